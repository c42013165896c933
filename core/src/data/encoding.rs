//! Bytes as text.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

/// The first bytes of a ZIP archive, such as a workbook.
pub(super) const ZIP: &[u8] = b"PK\x03\x04";

/// The first bytes of files that are given by mistake, what they are, and what to do.
const NOT_TEXT: [(&[u8], &str, &str); 6] = [
    (b"\xFF\xFE\0\0", "UTF-32", "save the file as UTF-8"),
    (b"\0\0\xFE\xFF", "UTF-32", "save the file as UTF-8"),
    (ZIP, "a workbook or ZIP archive", "save the sheet as CSV, or unpack the archive"),
    (b"\xD0\xCF\x11\xE0", "an old or encrypted Excel workbook", "save the sheet as CSV or .xlsx"),
    (b"\x1F\x8B", "a gzip file", "pipe it through `gzip -dc`"),
    (b"\x28\xB5\x2F\xFD", "a zstd file", "pipe it through `zstd -dc`"),
];

/// A character encoding. [`str::parse`] reads the names that browsers know, such as `latin1`,
/// `utf-16be`, `big5` and `shift_jis`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Encoding(pub(super) &'static encoding_rs::Encoding);

impl Encoding {
    /// UTF-8, with no falling back on Windows-1252.
    pub const UTF_8: Self = Self(UTF_8);
    /// Windows-1252, with no warning.
    pub const WINDOWS_1252: Self = Self(WINDOWS_1252);

    /// The encoding that the first bytes of a file show, or else the declared one, and the length of
    /// the byte-order mark.
    pub(super) fn of(start: &[u8], declared: Option<Self>) -> Result<(Option<Self>, usize)> {
        if let Some((_, kind, advice)) =
            NOT_TEXT.iter().find(|(magic, ..)| start.starts_with(magic))
        {
            return Err(Error::input(format!("{kind} cannot be read")).with_hint(*advice));
        }
        Ok(match (encoding_rs::Encoding::for_bom(start), declared, start) {
            (Some((marked, length)), ..) => (Some(Self(marked)), length),
            // No text has a NUL among its first characters, but UTF-16 has one in each ASCII letter.
            (_, None, [1..=255, 0, ..]) => (Some(Self(UTF_16LE)), 0),
            (_, None, [0, 1..=255, ..]) => (Some(Self(UTF_16BE)), 0),
            _ => (declared, 0),
        })
    }
}

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let spelled =
            name.to_ascii_lowercase().replace("utf16", "utf-16").replace("latin-", "latin");
        find(name).or_else(|| find(&spelled)).map(Self).ok_or_else(|| {
            Error::input(format!("unknown encoding `{name}`"))
                .with_hint("try utf-8, utf-16le, windows-1252, big5, gbk or shift_jis")
        })
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name())
    }
}

/// Text, and what its reader should be told about how it was decoded.
#[derive(Debug)]
pub struct Decoded<'a> {
    /// The text without its byte-order mark. Line ends are as they were.
    pub text: Cow<'a, str>,
    /// One line that names the file.
    pub warning: Option<String>,
}

pub(super) fn unreadable(name: &str, cause: &std::io::Error) -> Error {
    Error::unreadable(name, std::io::Error::new(cause.kind(), cause.to_string()))
}

/// Decodes the file `name`, borrowing it if it is UTF-8. A byte-order mark overrules `declared`.
pub fn decode<'a>(name: &str, bytes: &'a [u8], declared: Option<Encoding>) -> Result<Decoded<'a>> {
    let (known, mark) = Encoding::of(bytes, declared).map_err(|error| error.during(name))?;
    let bytes = &bytes[mark..];
    if let Some(other) = known.filter(|known| *known != Encoding::UTF_8) {
        return Ok(Decoded { text: transcode(name, bytes, other)?.into(), warning: None });
    }
    let charset = known.map_or_else(|| Charset::at_first_sight(bytes), Charset::Known);
    let warning = (charset == Charset::Legacy).then(|| legacy_warning(name));
    Ok(Decoded { text: charset.decode(name, bytes)?, warning })
}

/// What to make of bytes that are not UTF-8.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Charset {
    /// Nothing but ASCII has come so far.
    Unsettled,
    /// They are an error: the file is UTF-8, or was transcoded to it from this encoding.
    Known(Encoding),
    /// They are Windows-1252.
    Legacy,
}

impl Charset {
    /// Goes by the first character outside ASCII, so that a file is read alike streamed or whole.
    pub(super) fn at_first_sight(bytes: &[u8]) -> Self {
        let rest = &bytes[encoding_rs::Encoding::ascii_valid_up_to(bytes)..];
        match rest[..rest.len().min(4)].utf8_chunks().next() {
            None => Self::Unsettled,
            Some(first) if first.valid().is_empty() => Self::Legacy,
            Some(_) => Self::Known(Encoding::UTF_8),
        }
    }

    #[inline]
    pub(super) fn decode<'a>(self, name: &str, bytes: &'a [u8]) -> Result<Cow<'a, str>> {
        match (simdutf8::basic::from_utf8(bytes), self) {
            (Ok(text), _) => Ok(text.into()),
            (_, Self::Known(encoding)) => Err(undecodable(name, bytes, encoding)),
            _ => decode_legacy(name, bytes).map(Cow::from),
        }
    }
}

/// Decodes as Windows-1252 the lines that are not UTF-8. Sparing the others means that one damaged
/// line of a UTF-8 file does not garble the rest.
fn decode_legacy(name: &str, bytes: &[u8]) -> Result<String> {
    let mut text = String::with_capacity(bytes.len());
    for (index, line) in bytes.split_inclusive(|byte| *byte == b'\n').enumerate() {
        // Windows-1252 leaves five bytes unassigned, and nobody writes `ÿþ`.
        let is_other = || {
            line.iter().any(|byte| matches!(byte, 0 | 0x81 | 0x8D | 0x8F | 0x90 | 0x9D))
                || line.windows(2).any(|pair| matches!(pair, [0xFE | 0xFF, 0xFE | 0xFF]))
        };
        match str::from_utf8(line) {
            Ok(line) => text.push_str(line),
            Err(_) if is_other() => {
                return Err(undecodable(name, line, "UTF-8 or Windows-1252").below_lines(index));
            }
            Err(_) if is_partly_utf8(line) => {
                for chunk in line.utf8_chunks() {
                    text.extend([chunk.valid(), &from_windows_1252(chunk.invalid())]);
                }
            }
            Err(_) => text.push_str(&from_windows_1252(line)),
        }
    }
    Ok(text)
}

fn from_windows_1252(bytes: &[u8]) -> Cow<'_, str> {
    WINDOWS_1252.decode_without_bom_handling(bytes).0
}

/// Windows-1252 looks like UTF-8 by chance, as in `ß“`, but neither often nor as an accented letter.
fn is_partly_utf8(line: &[u8]) -> bool {
    let wide =
        || line.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii());
    let strays: usize = line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    wide().count() > strays || wide().any(|c| matches!(c, 'À'..='ÿ'))
}

pub(super) fn legacy_warning(name: &str) -> String {
    format!(
        "{name} is not UTF-8, so it is read as Windows-1252; `DataReader::with_encoding` settles it"
    )
}

fn undecodable(name: &str, bytes: &[u8], encoding: impl fmt::Display) -> Error {
    let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    malformed(name, valid, encoding)
}

fn malformed(name: &str, text_before: &str, encoding: impl fmt::Display) -> Error {
    Error::input(format!("bytes that are not {encoding}"))
        .at(text_before.len()..text_before.len())
        .in_text(name, text_before)
        .with_hint("`DataReader::with_encoding` names the file's encoding")
}

fn transcode(name: &str, bytes: &[u8], encoding: Encoding) -> Result<String> {
    let mut decoder = encoding.0.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or(0));
    match decoder.decode_to_string_without_replacement(bytes, &mut text, true) {
        (DecoderResult::InputEmpty, _) => Ok(text),
        _ => Err(malformed(name, &text, encoding)),
    }
}
