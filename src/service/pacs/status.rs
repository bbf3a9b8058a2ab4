//! What the status that a PACS gives an instance means for a delivery, by the classes of PS3.7, Annex C.

/// Why results were not stored.
#[derive(Debug, PartialEq)]
pub(super) enum Setback {
    /// The PACS is away, busy or set up wrongly, and time or an operator will mend it.
    Unavailable(String),
    /// Something is wrong with these results.
    Refused(String),
}

/// Judges the Status of a C-STORE response.
pub(super) fn of_c_store(status: u16) -> Result<(), Setback> {
    match status {
        // Success, and the warnings, with which the instance is stored too.
        0x0000 | 0x0001 | 0x0107 | 0x0116 | 0xb000..=0xbfff => Ok(()),
        _ => of_failure(status, "the PACS answered with status"),
    }
}

/// Judges the code of an instance that is said to have failed. The code follows `preamble` in the message.
pub(super) fn of_failure(code: u16, preamble: &str) -> Result<(), Setback> {
    use Setback::{Refused, Unavailable};
    let (setback, meaning): (fn(String) -> Setback, _) = match code {
        // It has the instance from an attempt whose answer we never got. The second code is Azure's.
        0x0111 | 0xb00e => return Ok(()),
        // Azure's.
        0xb00f => (Unavailable, "the instance is being stored by another request"),
        // dcm4chee keeps these for rejected studies and conflicting patients, though they lie in the next range.
        0xa770..=0xa77f => (Refused, "the archive's rules refuse it"),
        0xa700..=0xa7ff | 0x0213 => (Unavailable, "out of resources"),
        0x0124 => (Unavailable, "not authorised"),
        0x0122 | 0xa800..=0xa8ff => (Refused, "the SOP class is not accepted"),
        0xa900..=0xa9ff => (Refused, "the data set does not match its SOP class"),
        0xc122 => (Refused, "the transfer syntax is not accepted"),
        0xc000..=0xcfff => (Refused, "it cannot understand the instance"),
        0x0110 => (Refused, "a failure in processing"),
        _ => (Refused, "a refusal"),
    };
    Err(setback(format!("{preamble} {code:#06x}: {meaning}")))
}

/// The outcome for several instances. Results are not given up while a part of them may still get through.
pub(super) fn worst(outcomes: impl IntoIterator<Item = Result<(), Setback>>) -> Result<(), Setback> {
    let setbacks = outcomes.into_iter().filter_map(Result::err);
    setbacks.min_by_key(|setback| matches!(setback, Setback::Refused(_))).map_or(Ok(()), Err)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_status_falls_in_its_class() {
        let having = |is: fn(Result<(), Setback>) -> bool| (0..=u16::MAX).filter(move |&code| is(of_c_store(code)));
        let stored = [0, 1, 0x107, 0x111, 0x116].into_iter().chain(0xb000..0xc000);
        assert!(having(|outcome| outcome.is_ok()).eq(stored));
        let passing = [0x124, 0x213].into_iter().chain(0xa700..0xa770).chain(0xa780..0xa800);
        assert!(having(|outcome| matches!(outcome, Err(Setback::Unavailable(_)))).eq(passing));
    }

    #[test]
    fn a_passing_fault_outranks_a_refusal_in_any_order() {
        for codes in [[0, 0xc000, 0xa700], [0xa700, 0xc000, 0]] {
            assert!(matches!(worst(codes.map(of_c_store)), Err(Setback::Unavailable(_))));
        }
    }
}
