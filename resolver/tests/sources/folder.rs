use std::fs;
use std::time::Duration;

use jinlay_core::ErrorKind;
use tempfile::TempDir;

use crate::{found, open, refused, suite};

fn folder(files: &[(&str, &str)]) -> (TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let path = folder.path().display().to_string();
    (folder, path)
}

#[test]
fn passes_the_suite_as_json_and_json_lines() {
    let lines: String = suite::people().iter().map(|person| format!("{person}\n")).collect();
    for file in [("people.json", suite::PEOPLE), ("people.jsonl", &lines)] {
        let (_folder, path) = folder(&[file]);
        suite::check(open(&path));
    }
}

#[test]
fn reads_csv() {
    let (_folder, path) = folder(&[("shops.csv", "id;zip\r\n1;01234\r\n2;04321\r\n")]);
    assert_eq!(found(&open(&path), "shops ? {id: 2}"), r#"{"id":2,"zip":"04321"}"#);
}

#[test]
fn a_cell_is_found_however_its_column_was_typed() {
    let (_folder, path) = folder(&[
        (
            "texts.csv",
            "id;v\n1;01234\n2;90210\n3;1,234.5\n4;+1500,25\n5;25/12/2026\n6;True\n7;3.10\n8;03/04/2026\n",
        ),
        (
            "typed.csv",
            "id;day;n\n1;25/12/2026;12,5\n2;04/03/2026;1,250\n3;03/04/2026;1.250\n4;;2e3\n5;;120000\n",
        ),
    ]);
    let sources = open(&path);
    for (lookup, id) in [
        ("texts ? {v: 90210}", Some(2)),
        ("texts ? {v: 1234}", None),
        ("texts ? {v: 1234.5}", Some(3)),
        ("texts ? {v: 1500.25}", Some(4)),
        ("texts ? {v: '2026-12-25'}", Some(5)),
        ("texts ? {v: true}", Some(6)),
        ("texts ? {v: 3.1}", None),
        ("texts ? {v: '2026-04-03'}", None),
        ("typed ? {day: '25/12/2026'}", Some(1)),
        ("typed ? {day: '03/04/2026'}", Some(3)),
        ("typed ? {day: '04/03/2026'}", Some(2)),
        ("typed ? {n: '1,250'}", Some(2)),
        ("typed ? {n: '1.250'}", Some(3)),
        ("typed ? {n: '2e3'}", Some(4)),
        ("typed ? {n: '12E4'}", None),
    ] {
        let start = id.map_or("none".to_owned(), |id| format!("{{\"id\":{id},"));
        assert!(found(&sources, lookup).starts_with(&start), "{lookup}");
    }
}

#[test]
fn a_name_picks_the_source_and_otherwise_the_first_that_has_the_collection() {
    let (_one, one) = folder(&[("a.json", "[1]")]);
    let (_two, two) = folder(&[("a.json", "[2]"), ("b.json", "[3]")]);
    let sources = open(&one).with_source(&format!("crm={two}")).unwrap();
    let answers = ["a", "crm.a", "b", "c"].map(|name| found(&sources, &format!("{name} ? {{}}")));
    assert_eq!(answers, ["1", "2", "3", "none"]);
    assert!(sources.with_source(&format!("crm={one}")).is_err());
}

#[test]
fn a_broken_file_is_an_error_that_is_not_cached() {
    let (folder, path) = folder(&[("a.json", "[{\"id\": 1},\n{")]);
    let sources = open(&path).with_cache_expiry(Duration::ZERO);
    let error = refused(&sources, "a ? {id: 1}");
    assert_eq!(error.kind(), ErrorKind::Unavailable);
    assert!(error.to_string().contains("a.json:2"), "{error}");
    for text in [r#"{"id":1}"#, r#"{"id":1,"new":true}"#] {
        fs::write(folder.path().join("a.json"), format!("[{text}]")).unwrap();
        assert_eq!(found(&sources, "a ? {id: 1}"), text);
    }
}

#[test]
fn refuses_what_it_cannot_do() {
    let (_folder, path) = folder(&[]);
    for (text, named) in [
        ("../a ? {}", "leave the folder"),
        ("a ? SELECT 1", "SQL source"),
        ("a ? {n: {$size: 1}}", "$size"),
        ("a ? [{$project: {n: {$add: [1, 2]}}}]", "$add"),
        ("a ? [{$group: {_id: 1, n: {$stdDevPop: 1}}}]", "$stdDevPop"),
        ("a ? [{$project: {a: 1, b: 0}}]", "either keeps"),
        ("a ? [{$limit: 0}]", "from 1"),
    ] {
        assert!(refused(&open(&path), text).message().contains(named), "{text}");
    }
}

#[test]
fn a_pipeline_cannot_grow_without_bound() {
    let (_folder, path) = folder(&[("a.json", r#"[{"a":1}]"#)]);
    let doubling = "{$project: {a: ['$a', '$a']}},".repeat(60);
    assert_eq!(refused(&open(&path), &format!("a ? [{doubling}]")).kind(), ErrorKind::Limit);
}

#[test]
fn having_no_source_is_not_finding_nothing() {
    let none = jinlay_resolver::Sources::new(Default::default());
    assert_eq!(refused(&none, "a ? {}").kind(), ErrorKind::Unavailable);
}

#[test]
fn a_missing_file_is_reported_and_not_cached() {
    let (folder, path) = folder(&[("customers.json", "[1]")]);
    let (sources, warnings) = crate::listening(&path);
    assert_eq!(found(&sources, "custmers ? {}"), "none");
    assert!(warnings.try_recv().unwrap().contains("mean `customers`"));
    fs::write(folder.path().join("custmers.json"), "[2]").unwrap();
    assert_eq!(found(&sources, "custmers ? {}"), "2");
}
