//! Text as people save it: any common encoding and line end.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, ErrorKind, Place};

/// The limit for a file that is read whole.
pub const MAX_FILE_BYTES: u64 = 64 << 20;

/// Whether a path ends in this extension, in any letter case.
pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// A file's text, with `\n` for every line end.
pub fn read_text(path: &Path) -> Result<String, Error> {
    read_names(path, &mut Vec::new())
}

/// The same for a file whose names reach the user: it warns if their code page had to be guessed.
pub fn read_names(path: &Path, warnings: &mut Vec<String>) -> Result<String, Error> {
    decode_names(&read_bytes(path)?, path, warnings)
}

/// A file's bytes, unless they are past the limit of 64 MiB.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    read_bytes_within(path, MAX_FILE_BYTES)
}

/// A file's bytes, unless they are more than `limit`.
pub fn read_bytes_within(path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
    let place = Place::file(path);
    let unreadable = |error: std::io::Error| unreadable(&place, format!("cannot be read: {error}"));
    let too_large = || {
        place.error(format!("the file is past the limit of {} MiB", limit >> 20)).of_kind(ErrorKind::Limit)
    };
    let file = File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > limit {
        return Err(too_large());
    }
    // A pipe has no length to ask for.
    let mut bytes = Vec::new();
    if file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > limit {
        return Err(too_large());
    }
    Ok(bytes)
}

fn unreadable(place: &Place, text: impl Into<String>) -> Error {
    place.error(text).of_kind(ErrorKind::Unreadable)
}

/// Decodes like [`decode_text`], and warns if the code page had to be guessed.
pub fn decode_names(bytes: &[u8], path: &Path, warnings: &mut Vec<String>) -> Result<String, Error> {
    let text = decode_text(bytes, path)?;
    if encoding(bytes).0 == WINDOWS_1252 {
        let (file, line) = (path.display(), line_at(&text, text.find(|c: char| !c.is_ascii()).unwrap_or(0)));
        warnings.push(format!(
            "{file}, line {line}: this is not UTF-8, so it is read as Windows-1252; if names look wrong, save it as UTF-8"
        ));
    }
    Ok(text)
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252.
pub fn decode_text(bytes: &[u8], origin: &Path) -> Result<String, Error> {
    let (encoding, mark) = encoding(bytes);
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    let text = text.ok_or_else(|| {
        unreadable(
            &Place::file(origin),
            format!("the file is not valid {}; save it as UTF-8", encoding.name()),
        )
    })?;
    let text = with_plain_line_ends(&text);
    match text.find('\0') {
        Some(offset) => {
            let place = Place::file(origin).line(line_at(&text, offset));
            Err(unreadable(&place, "the file is not text; from a spreadsheet, save it as CSV"))
        }
        None => Ok(text),
    }
}

/// Decodes what a program printed. This never fails, and no line's bytes spoil another line:
/// each is UTF-8 or else Windows-1252. NUL bytes and a terminal's colour codes are dropped.
pub fn decode_log(bytes: &[u8]) -> String {
    let (encoding, mark) = encoding(bytes);
    let bytes = &bytes[mark..];
    let text = if encoding == UTF_16LE || encoding == UTF_16BE {
        encoding.decode_without_bom_handling(bytes).0
    } else if let Ok(text) = str::from_utf8(bytes) {
        text.into()
    } else {
        let lines = bytes.split_inclusive(|byte| b"\r\n".contains(byte));
        let decode = |line| {
            str::from_utf8(line).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Into::into)
        };
        lines.map(decode).collect::<String>().into()
    };
    // A colour code is ESC, `[`, numbers and a letter.
    let mut pieces = text.split('\x1b');
    let start = pieces.next().unwrap_or_default().to_owned();
    let text = pieces.fold(start, |text, piece| {
        let rest = piece.strip_prefix('[').map(|code| code.trim_start_matches(|c| ('0'..='?').contains(&c)));
        text + rest.and_then(|rest| rest.strip_prefix(|c: char| c.is_ascii_alphabetic())).unwrap_or(piece)
    });
    with_plain_line_ends(&text.replace(['\0', '\u{feff}'], ""))
}

/// DOS editors end a file with Ctrl-Z, and a text-mode copy of CRLF doubles the CR.
fn with_plain_line_ends(text: &str) -> String {
    text.trim_end_matches('\x1a').replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

/// The line, counted from 1, of a byte of the text.
fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// The encoding, and the length of its byte-order mark.
fn encoding(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0))
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let start = bytes[..bytes.len().min(512)].as_chunks::<2>().0;
    let mostly = |zero: usize| {
        2 * start.iter().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() > start.len()
    };
    if mostly(1) {
        UTF_16LE
    } else if mostly(0) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}
