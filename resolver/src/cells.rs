//! Looking a cell up in a table, whose column may have been typed differently from the cell's own.

use hashbrown::{HashMap, HashSet};
use jinlay_core::data::{cell_values, is_iso_date};
use jinlay_core::{Text, Value, View, deeper};
use jinlay_query::filter::{Filter, Key, Path, Test};

use crate::index::Built;

/// What has been learnt of how a table's cells are written, for each column that was asked for.
#[derive(Default)]
pub(crate) struct Spellings {
    /// Cells that stayed text, by the JSON of their value if that reads otherwise: `1,234.5` by `1234.5`.
    of_text_cells: Built<Path, HashMap<String, HashSet<Text>>>,
    /// The value that the column gave to each cell with two readings, such as `03/04/2026`.
    of_ambiguous_cells: Built<Path, HashMap<Text, Value>>,
}

pub(crate) struct Table<'a> {
    pub(crate) rows: &'a [Value],
    pub(crate) spellings: &'a Spellings,
    /// Reads the rows again with no column typed, which few look-ups need.
    pub(crate) read_as_text: &'a dyn Fn() -> Option<Value>,
}

impl Table<'_> {
    /// The filter with each of its equalities holding for the same cell of any type.
    pub(crate) fn however_typed(&self, filter: Filter) -> Filter {
        let each =
            |parts: Vec<Filter>| parts.into_iter().map(|part| self.however_typed(part)).collect();
        deeper(|| match filter {
            Filter::All(parts) => Filter::All(each(parts)),
            Filter::Any(parts) => Filter::Any(each(parts)),
            Filter::Not(part) => Filter::Not(Box::new(self.however_typed(*part))),
            Filter::Field(column, Test::In(keys)) => {
                let others: Vec<_> =
                    keys.iter().flat_map(|Key(value)| self.other_types(&column, value)).collect();
                Filter::Field(column, Test::among(keys.into_iter().map(|key| key.0).chain(others)))
            }
            other => other,
        })
    }

    /// What the cell that gave `value` may have become in `column`.
    fn other_types(&self, column: &Path, value: &Value) -> Vec<Value> {
        match value.view() {
            View::Bool(_) | View::Number(_) => {
                let json = value.to_string();
                let mut cells = self.text_cells(column, &json);
                cells.push(json.into());
                cells
            }
            View::Text(date) if is_iso_date(date) => self.text_cells(column, &value.to_string()),
            View::Text(cell) => match cell_values(cell) {
                readings if readings.len() < 2 => readings,
                _ => Vec::from_iter(self.ambiguous_cell(column, cell)),
            },
            _ => Vec::new(),
        }
    }

    fn text_cells(&self, column: &Path, json: &str) -> Vec<Value> {
        let by_json = self.spellings.of_text_cells.get(column, || {
            let mut by_json: HashMap<String, HashSet<Text>> = HashMap::new();
            for cell in self.rows.iter().filter_map(|row| column.value(row)) {
                if let Some(text) = cell.as_text()
                    && let [reading] = &cell_values(text)[..]
                    && let json = reading.to_string()
                    && json != text.as_str()
                {
                    by_json.entry(json).or_default().insert(text.clone());
                }
            }
            by_json
        });
        by_json.get(json).into_iter().flatten().cloned().map(Value::from).collect()
    }

    fn ambiguous_cell(&self, column: &Path, cell: &Text) -> Option<Value> {
        let by_text = self.spellings.of_ambiguous_cells.get(column, || {
            let written = (self.read_as_text)().unwrap_or(Value::NULL);
            let text_and_value = |(written, row): (&Value, &Value)| {
                let (text, value) = (column.value(written)?.as_text()?.clone(), column.value(row)?);
                let readings = cell_values(&text);
                // The file may have changed since it was first read.
                (readings.len() > 1 && readings.contains(&value)).then_some((text, value))
            };
            let rows = written.as_array().unwrap_or_default().iter().zip(self.rows);
            rows.filter_map(text_and_value).collect()
        });
        by_text.get(cell).cloned()
    }
}
