use std::io::Read;
use std::sync::{Arc, Mutex};

use super::*;
use crate::{Result, Value};

#[cfg(all(feature = "yaml", feature = "toml"))]
mod documents;
#[cfg(all(feature = "gzip", feature = "zstd"))]
mod packed;
mod streams;
mod tables;
#[cfg(feature = "xlsx")]
mod workbooks;

fn json(text: &str) -> Value {
    text.parse().unwrap()
}

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Value> {
    DataReader::new().read(name, bytes.as_ref())
}

/// The value as JSON, which shows the order of keys, and the warnings.
#[track_caller]
fn read_warned(reader: DataReader, name: &str, bytes: impl AsRef<[u8]>) -> (String, Vec<String>) {
    let warnings = Arc::new(Mutex::new(Vec::new()));
    let heard = warnings.clone();
    let reader = reader.on_warning(move |warning| heard.lock().unwrap().push(warning.to_owned()));
    let value = reader.read(name, bytes.as_ref()).unwrap();
    let warnings = warnings.lock().unwrap().clone();
    (value.to_string(), warnings)
}

fn writer(format: Format) -> DataWriter {
    DataWriter::new(format, Default::default(), Default::default()).unwrap()
}

fn written(format: Format, value: &Value) -> String {
    let mut out = String::new();
    writer(format).write(value, &mut out).unwrap();
    out
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// Hands over a few bytes at a time, as a slow pipe does.
struct Trickle<'a>(&'a [u8], fastrand::Rng);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(&mut buffer[..self.1.usize(1..7)])
    }
}

fn random_text(random: &mut fastrand::Rng, pieces: &[&str], most: usize) -> String {
    (0..random.usize(..=most)).map(|_| pieces[random.usize(..pieces.len())]).collect()
}

#[test]
fn every_encoding_gives_the_clean_result() {
    for (name, text) in
        [("a.json", "[{\"a\":\"é€\"}]"), ("a.jsonl", "{\"a\":\"é€\"}\r\n"), ("a.CSV", "a\r\né€")]
    {
        let marked = format!("\u{feff}{text}");
        let clean = (r#"[{"a":"é€"}]"#.to_owned(), Vec::new());
        for bytes in [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
        ] {
            assert_eq!(read_warned(DataReader::new(), name, &bytes), clean);
            let trickled =
                DataReader::new().read(name, Trickle(&bytes, fastrand::Rng::with_seed(1)));
            assert_eq!(trickled.unwrap().to_string(), clean.0);
        }
        let legacy = encoding_rs::WINDOWS_1252.encode(text).0;
        let (value, warnings) = read_warned(DataReader::new(), name, &legacy);
        assert_eq!((value, warnings.len()), (clean.0.clone(), 1));
        let declared = DataReader::new().with_encoding("latin-1".parse().unwrap());
        assert_eq!(read_warned(declared, name, &legacy), clean);
    }
}

#[test]
fn undecodable_bytes_are_refused_with_their_place() {
    let error = |name, bytes: &[u8]| read(name, bytes).unwrap_err().to_string();
    assert!(
        error("a.json", b"[\"\xc3\xa9\",\n \"\xe9\"]")
            .starts_with("a.json:2:3: bytes that are not UTF-8")
    );
    assert!(error("a.csv", b"n\n\xe9\n\x8f").contains("not UTF-8 or Windows-1252"));
    assert!(
        error("a.json", b"\xff\xfe1\0\n\0\0\xd8")
            .starts_with("a.json:2:1: bytes that are not UTF-16LE")
    );
    assert!(
        error("a.jsonl", b"\xff\xfe1\0\n\0\0\xd8")
            .starts_with("a.jsonl:2:1: bytes that are not UTF-16LE")
    );
    assert!(error("a.csv", b"PK\x03\x04").contains("save the sheet as CSV"));
}

#[test]
fn comments_and_trailing_commas_warn_once_unless_the_name_allows_them() {
    let text = "/* é */ [{\"a\": \"//\\\",]\", // \"\n \"b\": [1,],}, /**/ 2,\n] // end";
    for (name, warnings) in [("a.json", 1), ("a.jsonc", 0)] {
        let (value, heard) = read_warned(DataReader::new(), name, text);
        assert_eq!((value.as_str(), heard.len()), (r#"[{"a":"//\",]","b":[1]},2]"#, warnings));
    }
    assert!(read("a.json", "// é\n[1 2]").unwrap_err().to_string().starts_with("a.json:2:4"));
    assert!(
        ["[,]", "[1,,]", "{\"a\":,}", "[1/2]"].iter().all(|text| read("a.json", text).is_err())
    );
}

#[test]
fn a_stray_byte_does_not_garble_the_utf8_beside_it() {
    assert_eq!(read("a.json", b"\"Zo\xeb M\xc3\xbcller\"").unwrap(), "Zoë Müller".into());
    assert_eq!(read("a.json", b"\"\x84Gru\xdf\x93\"").unwrap(), "„Gruß“".into());
}

#[test]
fn accidents_of_copying_are_named() {
    for (name, text, cause) in [
        ("a.json", "```json\n{}\n```", "code fence"),
        ("a.csv", "```\na,b\n1,2\n```", "code fence"),
        ("a.jsonl", "{}\r,{}\r", "carriage return"),
        ("a.jsonl", "1\n[NaN]", "NaN"),
        ("a.json", "{\n\"a\":\u{a0}1}", "no-break space"),
        ("a.json", "{“a”: 1}", "typographic"),
        ("a.txt", "a,b", "`DataReader::with_format`"),
    ] {
        assert!(read(name, text).unwrap_err().hint().unwrap().contains(cause), "{text}");
    }
}

#[test]
fn indentation_counts_against_the_limit_on_output() {
    let deep = (0..900).fold(Value::from(vec![0; 200_000]), |inner, _| Value::from(vec![inner]));
    for format in [Format::Json, Format::Yaml] {
        let error = writer(format).write(&deep, &mut String::new()).unwrap_err();
        assert_eq!(error.limit(), Some(crate::Limit::Output));
    }
    assert!(writer(Format::Json).with_compact(true).write(&deep, &mut String::new()).is_ok());
}

#[test]
fn colours_each_token_of_json() {
    let mut out = String::from("1 ");
    let value = json(r#"{"a\\":["b\":",-1,null]}"#);
    writer(Format::Json).with_color(true).write_record(&value, &mut out).unwrap();
    assert_eq!(
        out.trim_end().replace('\x1b', "^"),
        r#"1 {^[1;34m"a\\"^[0m:[^[32m"b\":"^[0m,^[36m-1^[0m,^[35mnull^[0m]}"#
    );
}
