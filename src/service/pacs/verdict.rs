//! What a PACS's answer to STOW-RS means for a delivery. Only numbers are taken from it, as its text may name a patient.

use reqwest::StatusCode;
use serde_json::Value;

use super::status::{self, Setback};

pub(super) fn verdict(status: StatusCode, body: &[u8]) -> Result<(), Setback> {
    let answered = format!("the PACS answered {status}");
    let failures = failure_reasons(body);
    let start = body.trim_ascii_start().get(..5).unwrap_or_default().to_ascii_lowercase();
    match (status.as_u16(), failures.is_empty()) {
        (200..=299, _) if start == b"<!doc" || start == b"<html" => {
            Err(Setback::Unavailable(format!("{answered} with a web page; check --pacs-url and the credentials")))
        }
        (200..=299 | 400 | 409, false) => {
            let preamble = format!("{answered}, with failure reason");
            status::worst(failures.into_iter().map(|reason| status::of_failure(reason, &preamble)))
        }
        (200..=299, true) => Ok(()),
        (400 | 409 | 413 | 415 | 422, _) => Err(Setback::Refused(answered)),
        (401 | 403, _) => Err(Setback::Unavailable(format!("{answered}; check the credentials"))),
        (300..=399 | 404 | 405, _) => Err(Setback::Unavailable(format!("{answered}; check --pacs-url"))),
        _ => Err(Setback::Unavailable(answered)),
    }
}

/// The Failure Reason of each failed instance, or 0 where there is none to read.
fn failure_reasons(body: &[u8]) -> Vec<u16> {
    let Ok(receipt) = serde_json::from_slice::<Value>(body) else { return failure_reasons_in_xml(body) };
    let receipt = receipt.get(0).unwrap_or(&receipt);
    let failed = ["00081198", "0008119A"].into_iter().filter_map(|tag| receipt[tag]["Value"].as_array()).flatten();
    let number = |reason: &Value| reason.as_u64().or_else(|| reason.as_str()?.parse().ok())?.try_into().ok();
    failed.map(|item| number(&item["00081197"]["Value"][0]).unwrap_or(0)).collect()
}

/// Some archives answer in XML whatever is asked.
fn failure_reasons_in_xml(body: &[u8]) -> Vec<u16> {
    let first_text = |after_tag: &str| after_tag.split('>').nth(2)?.split('<').next()?.trim().parse().ok();
    String::from_utf8_lossy(body).split("tag=\"00081197\"").skip(1).map(|rest| first_text(rest).unwrap_or(0)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn judge(status: u16, body: &str) -> &'static str {
        match verdict(StatusCode::from_u16(status).unwrap(), body.as_bytes()) {
            Ok(()) => "delivered",
            Err(Setback::Unavailable(_)) => "unavailable",
            Err(Setback::Refused(_)) => "refused",
        }
    }

    fn failed(reason: u16) -> String {
        format!(r#"{{"00081198": {{"vr": "SQ", "Value": [{{"00081197": {{"vr": "US", "Value": [{reason}]}}}}]}}}}"#)
    }

    #[test]
    fn some_stored_is_not_delivered_but_a_warning_is() {
        assert_eq!(judge(202, &failed(0xc000)), "refused");
        assert_eq!(judge(202, &format!("[{}]", failed(0xa700))), "unavailable");
        assert_eq!(judge(202, r#"{"00081198": {"vr": "SQ"}}"#), "delivered");
        let xml = r#"<DicomAttribute tag="00081197" vr="US"> <Value number="1">42752</Value></DicomAttribute>"#;
        assert_eq!(judge(202, xml), "unavailable");
    }

    #[test]
    fn a_duplicate_was_delivered_before() {
        assert_eq!(judge(409, &failed(0x0111)), "delivered");
        assert_eq!(judge(409, &failed(0xb00e)), "delivered");
        assert_eq!(judge(409, ""), "refused");
    }

    #[test]
    fn the_ranges_of_vendors_are_told_from_the_standards() {
        assert_eq!(
            [0xa76f, 0xa770, 0xa77f, 0xa780].map(|code| judge(409, &failed(code))),
            ["unavailable", "refused", "refused", "unavailable"]
        );
        assert_eq!([0xb00f, 0xb006].map(|code| judge(409, &failed(code))), ["unavailable", "refused"]);
    }

    #[test]
    fn what_an_operator_can_mend_is_tried_again() {
        for status in [302, 401, 404, 429, 500, 503] {
            assert_eq!(judge(status, ""), "unavailable");
        }
        assert_eq!(judge(200, "\n<!DOCTYPE html><title>Sign in</title>"), "unavailable");
    }
}
