//! Reading an input in pieces, on threads, gives what reading it whole gives.

use std::io::Cursor;
use std::num::NonZeroUsize;

use fastrand::Rng;
use jinlay_core::data::Format;
use jinlay_core::{Compat, Limit, Object, Result, Value};

use super::whole::Whole;
use super::{Answer, Records, copy, document};
use crate::{Engine, Query};

const NAMES: [&str; 3] = ["a", "b", "c"];
const SCALARS: [&str; 12] = [
    "null",
    "true",
    "0",
    "-0",
    "1",
    "1.50",
    "2e1",
    "0.1",
    r#""1""#,
    r#""x,]}""#,
    r#""\u00e9\"\\""#,
    r#""""#,
];
const QUERIES: [&str; 20] = [
    "?",
    "?",
    "a",
    "a.b",
    "a.b.c",
    "size()",
    "a.size()",
    "a[b]*",
    "a[b = 1]",
    "a[1]",
    "[c != 0]*.a.sum()",
    "a.avg(b)",
    "[a]",
    "[a = 1].[!b]",
    "a.group(b).map(b, n:elements.size(), most:elements.max(c))",
    "a.b.first()",
    "a.map(b, x:$.c)",
    "a.b.toText().join()",
    "a.b.get(..)",
    "map(n:a.size(), b)",
];

/// Keys repeat now and then.
fn any_text(rng: &mut Rng, depth: usize) -> String {
    let space = if rng.u8(..8) == 0 { "\t " } else { "" };
    let text = match if depth == 0 { 0 } else { rng.u8(..5) } {
        0 => SCALARS[rng.usize(..SCALARS.len())].to_owned(),
        1 | 2 => {
            let elements: Vec<_> = (0..rng.u8(..6)).map(|_| any_text(rng, depth - 1)).collect();
            format!("[{}]", elements.join(","))
        }
        _ => {
            let mut names = NAMES[rng.usize(..2) * rng.usize(..3)..].to_vec();
            if rng.u8(..12) == 0 {
                names.push("a");
            }
            let members =
                names.iter().map(|name| format!("\"{name}\":{}", any_text(rng, depth - 1)));
            format!("{{{}}}", members.collect::<Vec<_>>().join(","))
        }
    };
    format!("{space}{text}{space}")
}

fn damage(rng: &mut Rng, text: &mut String) {
    let start = rng.usize(..text.len());
    let pieces = ["", ",", "]", "}", "[", "{", "\"", ":", "1"];
    text.replace_range(start..start + rng.usize(..2), pieces[rng.usize(..pieces.len())]);
}

fn any_query(rng: &mut Rng, engine: &Engine) -> (&'static str, Query) {
    let text = QUERIES[rng.usize(..QUERIES.len())];
    (text, engine.query(text).unwrap().with_compact_json(rng.bool()))
}

/// The reason for no value may be told in other words.
fn shown(answer: Result<Answer>) -> String {
    match answer {
        Ok(answer) => {
            let writer = Engine::new().data_writer(Format::Json).unwrap().with_compact(true);
            let mut text = String::new();
            let append = |piece: &str| -> Result<()> {
                text.push_str(piece);
                Ok(())
            };
            answer.write_pieces(&writer, append).unwrap();
            text.strip_suffix('\n').unwrap().to_owned()
        }
        Err(error) if error.message().starts_with("no value") => "no value".to_owned(),
        Err(error) => error.to_string(),
    }
}

#[test]
fn a_document_in_pieces_gives_the_same_answer_or_error() {
    let (mut rng, mut in_pieces) = (Rng::with_seed(31), 0);
    let engines = [
        Engine::new(),
        Engine::new().with_compat(Compat::Josson15),
        Engine::new().with_limit(Limit::DataDepth, 3),
    ];
    for round in 0..3000 {
        let engine = &engines[round % 5 % 3];
        let ((source, query), reader) = (any_query(&mut rng, engine), engine.data_reader());
        let mut text = any_text(&mut rng, 4);
        if rng.u8(..4) == 0 {
            damage(&mut rng, &mut text);
        }
        let (threads, window) = (1 + usize::from(round % 10 == 0), rng.usize(2..100));
        let whole = Whole { query: &query, reader: &reader, name: "data", threads, window };
        let plain = reader.read("data", text.as_bytes()).and_then(|input| query.answer_on(input));
        let found = whole.of_document(Cursor::new(&text), 0);
        assert_eq!(shown(found), shown(plain), "{source} on {text} by {window}");
        in_pieces += usize::from(document::answer(&query, text.as_bytes(), 1, window).is_ok());
    }
    assert!(in_pieces > 1200, "only {in_pieces} documents were read in pieces");
}

#[test]
fn a_sound_document_needs_no_second_reading() {
    let rows: Value = (0..50).map(|n| Object::from_iter([("id", n), ("of", n % 3)])).collect();
    let text = format!(
        "\u{feff}{:#}\n",
        Value::from(Object::from_iter([("a", rows.clone()), ("b", rows)]))
    );
    let query = Engine::new().query("b[of = 1]*.id.sum()").unwrap();
    for window in 2..80 {
        assert_eq!(shown(document::answer(&query, text.as_bytes(), 2, window).unwrap()), "425.0");
        let parts = copy::compact(text.as_bytes(), &Default::default(), 2, window).unwrap();
        assert_eq!(parts.concat(), text[3..].replace([' ', '\n'], ""));
    }
}

#[test]
fn a_copied_answer_goes_by_the_writer_that_prints_it() {
    let engine = Engine::new();
    let query = engine.query("?").unwrap().with_compact_json(true);
    let answer = query.run_in_pieces(&engine.data_reader(), br#"[{"a": 1.50}]"#, 4).unwrap();
    let mut text = String::new();
    let append = |piece: &str| -> Result<()> {
        text.push_str(piece);
        Ok(())
    };
    answer.write_pieces(&engine.data_writer(Format::Csv).unwrap(), append).unwrap();
    assert_eq!((answer.value(), text.as_str()), (None, "a\n1.50\n"));
}

#[test]
fn records_taken_as_one_array_give_the_same_answer_or_error() {
    let (mut rng, engine) = (Rng::with_seed(32), Engine::new());
    let reader = engine.data_reader().with_format(Format::JsonLines);
    for _ in 0..600 {
        let (source, query) = any_query(&mut rng, &engine);
        let mut text: String = (0..rng.u8(1..9)).map(|_| any_text(&mut rng, 3) + "\n").collect();
        if rng.u8(..6) == 0 {
            damage(&mut rng, &mut text);
        }
        let whole = Whole { query: &query, reader: &reader, name: "data", threads: 1, window: 0 };
        let plain = reader.read("data", text.as_bytes()).and_then(|input| query.answer_on(input));
        assert_eq!(shown(whole.of_records(text.as_bytes())), shown(plain), "{source} on {text}");
    }
}

#[test]
fn testing_first_and_copying_give_what_building_and_printing_give() {
    let (mut rng, engine) = (Rng::with_seed(33), Engine::new());
    let reader = engine.data_reader().with_format(Format::JsonLines);
    for source in ["?", "[a = 1]", "[a.size() > 1]*.[b]", "[? = a]", "[1]", "[a].b"] {
        let lines = (0..400).map(|_| {
            let mut line = any_text(&mut rng, 3);
            if rng.u8(..8) == 0 {
                damage(&mut rng, &mut line);
            }
            line + "\n"
        });
        let text = "0\n".to_owned() + &lines.collect::<String>();
        let run = |query: Query| {
            let records =
                Records::new(&reader, "data", text.as_bytes()).with_jobs(NonZeroUsize::MIN);
            let (mut out, mut rejects) = (String::new(), Vec::new());
            let write = |result: &Value, out: &mut String| {
                out.push_str(&format!("{result}\n"));
                Ok(())
            };
            let ran: Result<()> = query.run_each(records, write, |portion| {
                out.push_str(portion.text());
                rejects.extend(portion.rejects().iter().map(|it| it.error().to_string()));
                Ok(())
            });
            (ran.is_ok(), out, rejects)
        };
        // A variable that is never used changes nothing, but that the query is no mere test.
        let plain =
            run(engine.query(format!("let($unused:1).{source}").trim_end_matches(".?")).unwrap());
        for copies in [false, true] {
            let fast = run(engine.query(source).unwrap().with_compact_json(copies));
            assert!(fast == plain, "{source} differs");
        }
    }
}
