//! The library as a program that depends on it sees it.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};

use jinlay::batch::{Batch, Layout};
use jinlay::stream::Records;
use jinlay::{DataFinder, Engine, Error, ErrorKind, Lookup, Query, Result, Template, Value};
use serde_json::json;

#[test]
fn programs_move_between_threads() {
    fn shared<T: Send + Sync + 'static>() {}
    fn movable<T: Send + 'static>() {}
    let _: [fn(); 7] = [
        shared::<Engine>,
        shared::<Query>,
        shared::<Template>,
        shared::<Batch>,
        shared::<Value>,
        shared::<Error>,
        movable::<jinlay::template::Render>,
    ];
    let query = Engine::new().query("size()").unwrap();
    assert_eq!(
        std::thread::spawn(move || query.run(&[1, 2])).join().unwrap().unwrap(),
        Some(2.into())
    );
}

#[test]
fn serde_types_go_in_and_come_out() {
    #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
    enum Shape {
        Dot,
        Circle(f32),
        Line(u8, u8),
        Box { side: u64, label: Option<char> },
    }
    let shapes = vec![
        Shape::Dot,
        Shape::Circle(0.1),
        Shape::Line(1, 2),
        Shape::Box { side: u64::MAX, label: None },
    ];
    let value = Value::from_serialize(&shapes).unwrap();
    assert_eq!(value.to_string(), serde_json::to_string(&shapes).unwrap());
    assert_eq!(value.to::<Vec<Shape>>().unwrap(), shapes);
    let query = Engine::new().query("Box.side").unwrap();
    assert_eq!(query.run(&shapes).unwrap(), Some(vec![u64::MAX].into()));
    assert_eq!(
        Value::from_serialize(&BTreeMap::from([(1, true)])).unwrap().to_string(),
        r#"{"1":true}"#
    );
    assert_eq!(
        Value::from_serialize(&BTreeMap::from([([1], true)])).unwrap_err().kind(),
        ErrorKind::Input
    );
}

#[test]
fn a_closure_checks_its_arguments() {
    let engine = Engine::new().with_function("half", |n: i64| (n % 2 == 0).then_some(n / 2));
    let render = |text: &str| engine.template(text)?.render(&());
    assert_eq!(render("<<half(4)>> <<half(3) ?: 'odd'>>").unwrap(), "2 odd");
    assert!(
        render("<<half('x')>>")
            .unwrap_err()
            .message()
            .contains("argument 1 of `half`: expected an integer, found text")
    );
    assert_eq!(engine.query("$half(1, 2)").unwrap_err().kind(), ErrorKind::Syntax);
}

#[cfg(all(feature = "nexl", feature = "nxsl", feature = "jsonscript", feature = "handlebars"))]
#[test]
fn one_function_serves_every_language() -> Result<()> {
    use jinlay::{Object, Source};
    let engine = Engine::new().with_function("shout", |text: String| text.to_uppercase());
    let (data, loud) = (Object::from_iter([("x", "a")]), Value::from("A"));
    let value = Value::from(data.clone());
    assert_eq!(engine.query("x.shout()")?.require(&value)?, loud);
    assert_eq!(engine.template("<<shout(x)>>")?.render(&value)?, "A");
    assert_eq!(engine.template(Source::new("t.hbs", "{{shout x}}"))?.render(&value)?, "A");
    assert_eq!(engine.nxsl("return shout('a');")?.runner().run()?, loud);
    assert_eq!(
        engine
            .nexl("${x|shout()}")?
            .evaluate(&engine.nexl_loader().object(&data), &Object::new())?,
        Some(loud.clone())
    );
    let script = engine.jsonscript(r#"{"$call": "shout", "$args": "a"}"#, &Default::default())?;
    assert_eq!(script.run_blocking(&Value::NULL)?, Some(loud));
    Ok(())
}

#[test]
fn a_render_has_its_own_locale() -> Result<()> {
    let template = Engine::new().template("<<n->formatNumber('0.0')>>")?;
    let data = json!({"n": 1.5});
    assert_eq!(template.start(&data)?.with_locale("de")?.resume()?.as_deref(), Some("1,5"));
    assert_eq!(template.render(&data)?, "1.5");
    Ok(())
}

/// Answers `{id: N}` with `{next: N + 1}`, and is down for one id.
struct Counter {
    group_sizes: Mutex<Vec<usize>>,
    failing_id: i64,
}

impl DataFinder for Counter {
    fn find(&self, lookup: &Lookup) -> Result<Option<Value>> {
        match lookup.query()?.get("id").and_then(Value::as_i64).unwrap() {
            id if id == self.failing_id => Err(Error::new(ErrorKind::Unavailable, "down")),
            id => Ok(Some(json!({"next": id + 1}).into())),
        }
    }

    fn find_all(&self, lookups: &[Lookup]) -> Vec<Result<Option<Value>>> {
        self.group_sizes.lock().unwrap().push(lookups.len());
        lookups.iter().map(|lookup| self.find(lookup)).collect()
    }
}

fn chained_batch(failing_id: i64) -> (Batch, Arc<Counter>) {
    let dictionary =
        HashMap::from([("first", "c ? {id: <<r>>}"), ("second", "c ? {id: <<first->next>>}")]);
    let engine = Engine::new();
    let template = engine
        .template_compiler()
        .with_dictionary(dictionary)
        .compile("<<r = 0 ? 'none' : second->next>>;");
    let finder = Arc::new(Counter { group_sizes: Mutex::default(), failing_id });
    (
        engine
            .batch("r")
            .with_finder(finder.clone())
            .with_part("t.txt", template.unwrap())
            .unwrap(),
        finder,
    )
}

fn run(batch: &Batch, input: &str) -> (String, Result<()>) {
    let mut text = String::new();
    let ending = batch.run(
        Records::new(&Engine::new().data_reader(), "in.jsonl", input.as_bytes()),
        |portion| {
            assert!(portion.rejects().is_empty());
            text.extend(portion.messages().map(|message| message.text()));
            Ok(())
        },
    );
    (text, ending)
}

#[test]
fn a_batch_asks_once_a_round_and_keeps_its_order() {
    let (batch, finder) = chained_batch(-1);
    assert_eq!(run(&batch, "0\n10\n0\n20\n30\n").0, "none;12;none;22;32;");
    assert_eq!(*finder.group_sizes.lock().unwrap(), [3, 3]);
}

#[test]
fn a_source_that_is_down_stops_a_batch_and_rejects_nothing() {
    let (batch, _) = chained_batch(20);
    let (text, ending) = run(&batch, "10\n20\n30\n");
    let error = ending.unwrap_err();
    assert_eq!(
        (text.as_str(), error.kind(), error.message()),
        ("12;", ErrorKind::Unavailable, "stopped before record 2: down")
    );

    let records: [(Value, &[u8]); 3] =
        [("a".into(), b"20"), ("b".into(), b"{"), ("c".into(), b"30")];
    let messages = batch.with_layout(Layout::JsonLine).render_json(records);
    let messages: Vec<_> =
        messages.into_iter().map(|message| message.map_err(|error| error.kind())).collect();
    assert_eq!(
        messages,
        [
            Err(ErrorKind::Unavailable),
            Err(ErrorKind::Input),
            Ok("{\"id\":\"c\",\"t\":\"32;\"}\n".to_owned())
        ]
    );
}
