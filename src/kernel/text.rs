//! Text as people type and save it.

use encoding_rs::{Encoding, UTF_8};
use unicode_normalization::UnicodeNormalization;

use super::Malformed;

/// The one form in which usernames and addresses are compared.
pub fn fold(text: &str) -> String {
    text.trim().to_lowercase().nfc().collect()
}

/// At most `limit` characters of a text that a stranger sent.
pub fn clip(text: &str, limit: usize) -> String {
    text.chars().take(limit).collect()
}

/// With a capital and a full stop.
pub fn sentence(text: &str) -> String {
    let mut rest = text.chars();
    format!("{}{}.", rest.next().unwrap_or_default().to_uppercase(), rest.as_str())
}

pub fn read_file(path: &std::path::Path) -> Result<String, Malformed> {
    decode(&std::fs::read(path).map_err(|error| Malformed(format!("cannot be read: {error}")))?)
}

/// Reads a file as editors save them: UTF-8, or UTF-16 with a byte-order mark, and any line ending.
fn decode(bytes: &[u8]) -> Result<String, Malformed> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    match text.find(|c| c == '\0' || (damaged && c == char::REPLACEMENT_CHARACTER)) {
        Some(at) => {
            Err(Malformed(format!("line {} is not UTF-8; save the file as UTF-8", line_at(&text, at))))
        }
        None => Ok(text),
    }
}

/// The line, counted from 1, that holds a byte offset.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|byte| *byte == b'\n').count()
}

/// Keeps a spreadsheet from running a CSV cell as a formula, by putting an apostrophe before it.
pub fn inert_cell(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_legacy_code_page_is_refused_by_line() {
        assert_eq!(decode(b"a\nb\xe9\n").unwrap_err().0, "line 2 is not UTF-8; save the file as UTF-8");
    }

    proptest! {
        #![proptest_config(crate::kernel::seeded())]

        #[test]
        fn marked_encodings_give_the_same_text(text in "[a-zé漢🚪\n]{0,20}") {
            let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
            let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
            prop_assert_eq!(&decode(windows.as_bytes()).unwrap(), &text);
            prop_assert_eq!(&decode(&utf16).unwrap(), &text);
        }

        #[test]
        fn folding_ignores_case_composition_and_padding(text in "[a-zéüñ.]{1,12}") {
            let typed: String = format!(" {} ", text.to_uppercase()).nfd().collect();
            prop_assert_eq!(fold(&typed), text);
        }
    }
}
