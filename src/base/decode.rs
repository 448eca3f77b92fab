//! Making a [`Source`] of whatever an editor saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::error::{Error, Result};
use super::limits;
use super::source::{Source, is_blank};

impl Source {
    pub fn new(name: impl Into<String>, text: &str) -> Result<Arc<Self>> {
        let name = name.into();
        check_size(&name, text.len() as u64)?;
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
        let mut text = if text.is_ascii() && !text.as_bytes().contains(&b'\r') {
            text.to_owned()
        } else {
            text.replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n")
        };
        if !text.is_ascii() {
            // Word processors turn the `-` before a type into a dash, which would pass for a name.
            text = text.replace(|c| matches!(c, '\u{2010}'..='\u{2015}' | '\u{2212}'), "-");
            // macOS may save `é` as `e` and an accent, which must name the same object.
            if !is_nfc(&text) {
                text = text.nfc().collect();
            }
        }
        Ok(Arc::new(Self { name, text }))
    }

    pub fn read(path: &Path) -> Result<Arc<Self>> {
        let name = path.display().to_string();
        let unreadable = |cause| Error::input(format!("cannot read {name}: {cause}"));
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        check_size(&name, size)?;
        let mut bytes = Vec::with_capacity(size as usize + 1);
        // A pipe has no size to check beforehand.
        file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        check_size(&name, bytes.len() as u64)?;
        if bytes.starts_with(b"{\\rtf") {
            return Err(Error::input(format!("{name} is rich text")).help("save it as plain text"));
        }
        let text = decode(bytes);
        if text.chars().take(1024).filter(|&c| c.is_control() && !is_blank(c)).count() > 32 {
            return Err(Error::input(format!("{name} is not a text file"))
                .help("unpack it if it is compressed, or save it as plain text"));
        }
        Self::new(name, &text)
    }
}

fn check_size(name: &str, bytes: u64) -> Result<()> {
    if bytes > limits::FILE_BYTES {
        let limit = limits::FILE_BYTES >> 20;
        return Err(Error::unsupported(format!(
            "{name} exceeds the file size limit of {limit} MB"
        )));
    }
    Ok(())
}

fn decode(bytes: Vec<u8>) -> String {
    let utf32 = |word: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter().map(|&unit| char::from_u32(word(unit)));
        units.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    // Without a byte-order mark, the zero bytes of the first ASCII character tell the width.
    let wide: &Encoding = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => return utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => return utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => UTF_16BE,
        _ => return String::from_utf8(bytes).unwrap_or_else(|error| legacy(error.as_bytes())),
    };
    wide.decode_without_bom_handling(&bytes).0.into_owned()
}

/// Line by line, as one Latin-1 comment may sit in a file that is otherwise UTF-8.
fn legacy(bytes: &[u8]) -> String {
    let line = |line| match std::str::from_utf8(line) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode(line).0,
    };
    bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r').map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "(at café)\n";
        let marked = format!("\u{feff}{text}");
        let mut saved = vec![marked.clone().into_bytes(), b"(at caf\xe9)\r\n".to_vec()];
        for text in [text, &marked] {
            saved.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            saved.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            saved.push(text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
            saved.push(text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect());
        }
        for bytes in saved {
            assert_eq!(Source::new("", &decode(bytes)).unwrap().text, text);
        }
    }
}
