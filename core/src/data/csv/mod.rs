//! CSV and TSV, as spreadsheets and people write them.
//!
//! Separator, header and the reading of each column are settled by a sample of the first rows. The
//! sample depends on the bytes alone, so a table gives the same values however it arrives.

mod cells;
mod column;
mod date;
pub(super) mod head_row;
pub(super) mod header;
mod layout;
mod number;
mod rows;
mod table;

pub(super) use cells::as_separator;
pub use column::cell_values;
#[cfg(feature = "xlsx")]
pub(super) use column::mark_shown_by;
pub use date::is_iso_date;
#[cfg(feature = "yaml")]
pub(super) use number::TELEPHONE_DIGITS;
pub(super) use rows::{RowScanner, Sampler};
pub(super) use table::Table;
