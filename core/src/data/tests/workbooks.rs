use std::io::{Cursor, Write};

use super::*;
use crate::Limit;

/// The styles from 1 on.
const FORMATS: [&str; 5] = ["#,##0.00", "00000", "yyyy-mm-dd", "yyyy-mm-dd hh:mm", "hh:mm"];

/// A cell is text, or its own attributes and content after `@`.
fn sheet(rows: &[&[&str]]) -> String {
    let cell = |cell: &&str| match cell.strip_prefix('@') {
        Some(xml) => format!("<c {xml}</c>"),
        None => format!("<c t='inlineStr'><is><t>{cell}</t></is></c>"),
    };
    let row = |cells: &&[&str]| format!("<row>{}</row>", String::from_iter(cells.iter().map(cell)));
    format!(
        "<worksheet><sheetData>{}</sheetData></worksheet>",
        String::from_iter(rows.iter().map(row))
    )
}

fn workbook(sheets: &[(&str, String)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: &str| {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    };
    let [mut names, mut links, mut formats, mut styles]: [String; 4] = Default::default();
    for (id, (name, xml)) in sheets.iter().enumerate() {
        add(&format!("xl/worksheets/{id}.xml"), xml);
        names += &format!("<sheet name='{name}' sheetId='{id}' r:id='r{id}'/>");
        links += &format!(
            "<Relationship Id='r{id}' Type='{RELATIONS}/worksheet' Target='worksheets/{id}.xml'/>"
        );
    }
    for (id, code) in (200..).zip(FORMATS) {
        formats += &format!("<numFmt numFmtId='{id}' formatCode='{code}'/>");
        styles += &format!("<xf numFmtId='{id}'/>");
    }
    add(
        "_rels/.rels",
        &format!(
            "<Relationships><Relationship Id='r' Type='{RELATIONS}/officeDocument' Target='xl/workbook.xml'/></Relationships>"
        ),
    );
    add(
        "xl/workbook.xml",
        &format!("<workbook xmlns:r='{RELATIONS}'><sheets>{names}</sheets></workbook>"),
    );
    add("xl/_rels/workbook.xml.rels", &format!("<Relationships>{links}</Relationships>"));
    add(
        "xl/styles.xml",
        &format!(
            "<styleSheet><numFmts>{formats}</numFmts><cellXfs><xf numFmtId='0'/>{styles}</cellXfs></styleSheet>"
        ),
    );
    archive.finish().unwrap().into_inner()
}

const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

#[test]
fn cells_are_read_as_they_were_typed() {
    for (cell, expected, warning) in [
        ("12", r#""12""#, ""),
        ("@><v>3</v>", "3", ""),
        ("@><v>0.30000000000000004</v>", "0.3", ""),
        ("@s='1'><v>12.5</v>", "12.50", ""),
        ("@s='1'><v>100</v>", "100.00", ""),
        ("@s='1'><v>0.125</v>", "0.125", ""),
        ("@s='2'><v>1234</v>", r#""01234""#, ""),
        ("@s='3'><v>46085</v>", r#""2026-03-04""#, ""),
        ("@s='4'><v>46085</v>", r#""2026-03-04T00:00:00""#, ""),
        ("@s='5'><v>0.395833333333333</v>", r#""09:30:00""#, ""),
        ("@t='b'><v>0</v>", "false", ""),
        ("@t='e'><v>#N/A</v>", r##""#N/A""##, "#N/A"),
        ("@><f>1+1</f><v>2</v>", "2", ""),
        ("@><f>1+1</f>", r#""""#, "no saved result"),
    ] {
        let bytes = workbook(&[("One", sheet(&[&["k", "v"], &["x", cell]]))]);
        let (value, heard) = read_warned(DataReader::new(), "-", bytes);
        assert_eq!(value, format!(r#"[{{"k":"x","v":{expected}}}]"#));
        assert!(
            heard.len() == usize::from(!warning.is_empty()) && heard.concat().contains(warning),
            "{heard:?}"
        );
    }
}

#[test]
fn text_among_numbers_gets_a_warning() {
    let bytes = workbook(&[("One", sheet(&[&["n"], &["@><v>1</v>"], &["@><v>2</v>"], &["3,5"]]))]);
    let (_, heard) = read_warned(DataReader::new(), "a.xlsx", bytes);
    assert!(matches!(&heard[..], [one] if one.starts_with("a.xlsx:4: column `n`")), "{heard:?}");
}

#[test]
fn amounts_that_are_saved_as_text_get_a_warning() {
    let bytes =
        workbook(&[("One", sheet(&[&["zip", "due"], &["90210", "7"], &["10115", "3,50"]]))]);
    let (_, heard) = read_warned(DataReader::new(), "a.xlsx", &bytes);
    assert!(matches!(&heard[..], [one] if one.starts_with("a.xlsx:3: column `due`")), "{heard:?}");
    assert!(read_warned(DataReader::new().with_text_column("due"), "a.xlsx", &bytes).1.is_empty());
}

#[test]
fn a_sheet_is_chosen_and_has_its_header_found() {
    let stock = sheet(&[
        &["Stock"],
        &[],
        &["sku", "qty"],
        &["a", "@><v>1</v>"],
        &["b"],
        &["c", "@><v>2</v>"],
    ]);
    let bytes = workbook(&[("Notes", sheet(&[&["note"], &["hi"]])), ("Stock", stock)]);
    let (first, heard) = read_warned(DataReader::new(), "a.xlsx", &bytes);
    assert!(first == r#"[{"note":"hi"}]"# && heard[0].contains("`DataReader::with_sheet`"));
    for choice in ["stock", "2"] {
        let reader = DataReader::new().with_sheet(choice);
        let chunk = reader.chunks("a.xlsx", bytes.as_slice()).next().unwrap().unwrap();
        let records = chunk.records().map(|record| format!("{} {}", record.line(), record.raw()));
        assert_eq!(
            Vec::from_iter(records),
            [r#"4 {"sku":"a","qty":1}"#, r#"5 {"sku":"b","qty":null}"#, r#"6 {"sku":"c","qty":2}"#]
        );
    }
    let error = DataReader::new().with_sheet("3").read("a.xlsx", bytes.as_slice()).unwrap_err();
    assert_eq!(error.hint(), Some("its sheets are `Notes`, `Stock`"));
}

#[test]
fn a_workbook_that_is_cut_off_or_too_large_is_an_error() {
    let bytes = workbook(&[("One", sheet(&[&["a"], &[&"x".repeat(20_000)]]))]);
    assert!((0..bytes.len()).step_by(50).all(|length| read("a.xlsx", &bytes[..length]).is_err()));
    let reader = DataReader::new().with_limit(Limit::ValueSize, 10_000);
    assert_eq!(
        reader.read("a.xlsx", bytes.as_slice()).unwrap_err().limit(),
        Some(Limit::ValueSize)
    );
}
