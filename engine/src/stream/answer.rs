//! What a query gave for a whole input.

use jinlay_core::data::DataWriter;
use jinlay_core::{Error, Limits, Value, json};

/// The result of [`Query::run_file`](crate::Query::run_file), ready to be printed.
///
/// It holds what was built of the input too. A program that is about to end may
/// [`forget`](std::mem::forget) it, which is quicker than freeing a large document.
#[derive(Debug)]
pub struct Answer(Form);

#[derive(Debug)]
enum Form {
    Value {
        result: Value,
        _input: Value,
    },
    /// The input itself as compact JSON, in parts, and the limits that it was read with.
    Json(Vec<String>, Limits),
}

impl Answer {
    pub(super) fn of_value(result: Value, input: Value) -> Self {
        Self(Form::Value { result, _input: input })
    }

    pub(super) fn of_json(parts: Vec<String>, limits: Limits) -> Self {
        Self(Form::Json(parts, limits))
    }

    /// The result. Only a query [`with_compact_json`](crate::Query::with_compact_json) may not have built it.
    pub fn value(&self) -> Option<&Value> {
        match &self.0 {
            Form::Value { result, .. } => Some(result),
            Form::Json(..) => None,
        }
    }

    /// Prints the result, as [`DataWriter::write_pieces`] does.
    pub fn write_pieces<E: From<Error>>(
        &self,
        writer: &DataWriter,
        write: impl FnMut(&str) -> Result<(), E>,
    ) -> Result<(), E> {
        match &self.0 {
            Form::Value { result, .. } => writer.write_pieces(result, write),
            Form::Json(parts, _) if writer.writes_compact_json(false) => {
                parts.iter().map(String::as_str).chain(["\n"]).try_for_each(write)
            }
            Form::Json(parts, limits) => {
                writer.write_pieces(&json::parse_data("answer", &parts.concat(), limits)?, write)
            }
        }
    }
}

impl From<Value> for Answer {
    fn from(result: Value) -> Self {
        Self::of_value(result, Value::NULL)
    }
}
