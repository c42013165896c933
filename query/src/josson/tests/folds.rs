//! A fold over an array's parts gives what the query gives on the whole array.

use fastrand::Rng;
use jinlay_core::{Context, Functions, Object, Result, Settings, Source, Text, Value};

use super::properties::{any_call, expand, pick, value};
use super::{compile, json, modes, shown};
use crate::{Fold, Folded, Query};

/// `P` is a path, `C` a condition and `N` a name.
const STEPS: [&str; 24] = [
    "N",
    "N",
    "N",
    "[C]*",
    "N[C]*",
    "[C]",
    "[2]",
    "map(N:P, N)",
    "size()",
    "sum()",
    "sum(P)",
    "avg(P)",
    "count(P)",
    "max()",
    "min(P)",
    "first()",
    "last()",
    "findByMax(P)",
    "findByMin(N)",
    "group(N).map(N, x:elements.size())",
    "group(key:P).map(key, x:elements.sum(P), y:+elements.N.max(), z:P)",
    "group(N:P, N:P).map(N, x:N.first().N, y:N[C]*.size())",
    "group(N).map(x:elements.group(N).map(N, y:elements.avg(N)))",
    "group(N, N).map(N:, x:N)",
];

fn in_parts(
    fold: &Fold<'_>,
    parts: &[&[Value]],
    context: &Context<'_>,
) -> Result<Result<Value, String>> {
    let mut folded = Folded::default();
    for part in parts {
        fold.add(&mut folded, &fold.map(part.to_vec().into(), &(), context)?, &(), context)?;
    }
    Ok(fold
        .finish(folded, &(), context)?
        .map(|(value, _)| value)
        .map_err(|it| it.map(|it| it.message().to_owned()).unwrap_or_default()))
}

#[test]
fn folding_the_parts_gives_the_result_for_the_whole() {
    let modes = modes().map(|mode| Settings { fixed_now: Some(Default::default()), ..mode });
    let (mut rng, mut with_value) = (Rng::with_seed(41), 0);
    for round in 0..4500 {
        let (start, keys): (&str, &[&str]) = match rng.u8(..4) {
            0 => ("?", &[]),
            1 => (pick(&mut rng, &["a[C]*", "a[C]", "a[1]"]), &["a"]),
            _ => ("a.b", &["a", "b"]),
        };
        let mut text = expand(&mut rng, start, 1);
        for _ in 0..rng.u8(..4) {
            let (step, depth) = (pick(&mut rng, &STEPS), rng.usize(1..5) / 4 + 1);
            let step = if rng.u8(..4) == 0 {
                any_call(&mut rng, 1)
            } else {
                expand(&mut rng, step, depth)
            };
            text = format!("{text}.{step}");
        }
        let (settings, keys) = (&modes[round % 2], keys.iter().map(|key| Text::from(*key)));
        let (context, keys) = (Context::new(settings), keys.collect::<Vec<_>>());
        let query = Query::compile(&Source::new("query", &text), &Functions::default(), settings);
        let Ok(query) = query else { continue };
        let Some(fold) = query.fold(&keys) else { continue };
        let elements: Vec<Value> = (0..rng.u8(..12)).map(|_| value(&mut rng, 2)).collect();
        let wrap = |inner, key: &Text| Object::from_iter([(key.clone(), inner)]).into();
        let input = keys.iter().rfold(Value::from(elements.clone()), wrap);
        let parts: Vec<&[Value]> = elements.chunks(rng.usize(1..5)).collect();
        match (query.run(&input, &(), &context), in_parts(&fold, &parts, &context)) {
            // Of two errors, each may meet another first.
            (Err(_), Err(_)) => {}
            (whole, folded) => {
                with_value += usize::from(matches!(whole, Ok(Some(_))));
                assert_eq!(shown(folded.map(Result::ok)), shown(whole), "{text} on {input}");
            }
        }
    }
    assert!(with_value > 1200, "only {with_value} folds had a value");
}

#[test]
fn the_lack_of_a_value_is_explained_by_the_step_that_failed() {
    let (rows, settings) = (json(r#"[{"id": 1}, {"id": 2, "name": "x"}]"#), Settings::default());
    let parts: Vec<&[Value]> = rows.as_array().unwrap().chunks(1).collect();
    for (text, reason) in [
        ("rows[id = 2].nmae", "there is no `nmae`"),
        ("rows[id = 3].name", "`rows[id = 3]` matches nothing"),
    ] {
        let query = compile(text).unwrap();
        let folded =
            in_parts(&query.fold(&["rows".into()]).unwrap(), &parts, &Context::new(&settings));
        assert_eq!(folded.unwrap(), Err(reason.to_owned()));
    }
}

#[test]
fn a_query_that_keeps_the_array_as_it_is_has_no_fold() {
    let has_fold = |text| compile(text).unwrap().fold(&["rows".into()]).is_some();
    assert_eq!(["rows", "rows.sort(id)", "rows.id.sort()"].map(has_fold), [false, false, true]);
}
