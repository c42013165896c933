//! Reading files as people save them, whole or as a stream of records, and writing results.

mod chunk;
mod comments;
mod csv;
mod encoding;
mod envelope;
mod hints;
mod input;
mod options;
mod reader;
mod records_path;
mod split;
mod stream;
mod taken;
#[cfg(test)]
mod tests;
#[cfg(feature = "toml")]
mod toml;
mod unpack;
mod value_scanner;
#[cfg(feature = "xlsx")]
mod workbook;
mod write;
#[cfg(feature = "yaml")]
mod yaml;

pub use chunk::{Chunk, Filling, Record};
pub use csv::{cell_values, is_iso_date};
pub use encoding::{Decoded, Encoding, decode};
pub use options::{DateOrder, DecimalMark, Format};
pub use reader::{Contents, DataReader};
pub use stream::Chunks;
pub use write::DataWriter;
pub(crate) use write::yaml::{
    is_printable as is_printable_in_yaml, suits_plain as suits_plain_yaml,
};
