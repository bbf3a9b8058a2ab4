//! The transfer syntaxes that are read.

use dicom_dictionary_std::uids;

/// In the order of their UIDs.
#[expect(deprecated, reason = "big endian is retired, and old archives still hold it")]
pub(crate) const TRANSFER_SYNTAXES: [&str; 16] = [
    uids::IMPLICIT_VR_LITTLE_ENDIAN,
    uids::EXPLICIT_VR_LITTLE_ENDIAN,
    uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN,
    uids::EXPLICIT_VR_BIG_ENDIAN,
    uids::JPEG_BASELINE8_BIT,
    uids::JPEG_EXTENDED12_BIT,
    uids::JPEG_LOSSLESS,
    uids::JPEG_LOSSLESS_SV1,
    uids::JPEGLS_LOSSLESS,
    uids::JPEGLS_NEAR_LOSSLESS,
    uids::JPEG2000_LOSSLESS,
    uids::JPEG2000,
    uids::HTJ2K_LOSSLESS,
    uids::HTJ2K_LOSSLESS_RPCL,
    uids::HTJ2K,
    uids::RLE_LOSSLESS,
];

/// Whether fragments under this label are worth a look. The retired processes of JPEG are, since many can be decoded.
pub(super) fn may_hold_known_fragments(syntax: &str) -> bool {
    let jpeg_process = syntax.strip_prefix("1.2.840.10008.1.2.4.").and_then(|number| number.parse::<u32>().ok());
    (TRANSFER_SYNTAXES.contains(&syntax) && syntax != uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN)
        || jpeg_process.is_some_and(|process| (50..=91).contains(&process))
}
