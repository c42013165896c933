//! How Josson reads a value as a truth, a number or text.

use jinlay_core::{FloatStyle, Number, Text, Value, View};

/// Whether a value is `true`, a non-zero integer, the text `true` or a non-empty container.
#[inline]
pub fn is_truthy(value: &Value) -> bool {
    match value.view() {
        View::Null => false,
        View::Bool(boolean) => boolean,
        View::Number(number) => number.is_integer() && number.as_i64() != Some(0),
        View::Text(text) => trimmed(text) == "true",
        View::Array(elements) => !elements.is_empty(),
        View::Object(object) => !object.is_empty(),
    }
}

/// Whether a value is what is left when nothing is found: null, false, zero, or anything empty.
#[inline]
pub fn is_blank(value: &Value) -> bool {
    match value.view() {
        View::Number(number) => number.as_f64() == 0.0,
        View::Text(text) => text.is_empty(),
        _ => !is_truthy(value),
    }
}

/// Whether a value is a scalar other than null.
#[inline]
pub(crate) fn has_value(value: &Value) -> bool {
    !value.is_null() && !value.is_container()
}

/// Without spaces and control characters at either end, as Java trims.
#[inline]
pub(crate) fn trimmed(text: &str) -> &str {
    text.trim_matches(|c| c <= ' ')
}

/// The number that a text spells.
#[inline]
pub(crate) fn number_in(text: &str) -> Option<Number> {
    let text = trimmed(text);
    matches!(text.as_bytes().first()?, b'0'..=b'9' | b'+' | b'-' | b'.')
        .then(|| Number::parse(text))?
}

/// A number as it is, numeric text as its number, `true` as 1 and anything else as 0.
#[inline]
pub(crate) fn to_number(value: &Value) -> Number {
    match value.view() {
        View::Number(number) => number.clone(),
        View::Text(text) => number_in(text).unwrap_or_else(|| 0.into()),
        other => i64::from(matches!(other, View::Bool(true))).into(),
    }
}

/// As [`to_number`], without the fraction and clamped to 64 bits.
#[inline]
pub(crate) fn to_integer(value: &Value) -> i64 {
    let number = to_number(value);
    number.as_i64().unwrap_or_else(|| number.as_f64() as i64)
}

/// Text as it is, another scalar as JSON, and a container as nothing.
#[inline]
pub(crate) fn to_text(value: &Value, floats: FloatStyle) -> Text {
    match value.view() {
        View::Text(text) => text.clone(),
        View::Array(_) | View::Object(_) => Text::default(),
        _ => {
            let mut text = String::new();
            value.write_text(&mut text, floats);
            text.into()
        }
    }
}

/// A number as a float, unless that would lose digits.
pub(crate) fn to_float(number: &Number) -> Number {
    // A float keeps its spelling.
    let float = Number::from_f64(number.as_f64()).filter(|_| number.is_integer());
    float.filter(|float| float.compare(number).is_eq()).unwrap_or_else(|| number.clone())
}

/// An integer argument as a count, where a negative one is none.
pub(crate) fn count(integer: i64) -> usize {
    usize::try_from(integer.max(0)).unwrap_or(usize::MAX)
}

/// An integer argument as a position up to `length`, where a negative one counts from the end.
pub(crate) fn position(integer: i64, length: usize) -> usize {
    if integer < 0 {
        length.saturating_sub(count(integer.saturating_neg()))
    } else {
        count(integer).min(length)
    }
}
