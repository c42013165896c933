//! The library's hints name its own options. The command's users need to hear of flags.

use std::borrow::Cow;

use jinlay::Limit;

/// What the library says, and what the command says in its place.
const PHRASES: &[(&str, &str)] = &[
    ("`DataReader::with_format(Format::Json)`", "--input-format json"),
    ("`DataReader::with_format(Format::Jsonc)`", "--input-format jsonc"),
    ("`DataReader::with_format(Format::JsonLines)`", "--input-format jsonl"),
    ("`DataReader::with_format`", "--input-format"),
    ("`DataReader::with_decimal_mark`", "--decimal-mark point or comma"),
    ("`DataReader::with_date_order`", "--date-order dmy or mdy"),
    ("`DataReader::with_header(false)`", "--no-header"),
    ("`DataReader::with_text_column`", "--text-columns"),
    ("`DataReader::with_separator`", "--separator"),
    ("`DataReader::with_encoding`", "--encoding"),
    ("`DataReader::with_records`", "--records"),
    ("`DataReader::with_sheet`", "--sheet"),
    ("`Query::run_each` reads them", "`query` reads them with --lines"),
    ("give each record a name with `Engine::batch`", "give each record a name with --as"),
    (
        "give `Render::finish` a data finder",
        "name one with --source, or give the render a data finder",
    ),
    ("`Sources::with_source`", "--source"),
    ("use `Engine::jsonpath`", "give --lang jsonpath"),
    ("`Compiler::with_trust_nested`", "--trust-nested"),
    ("`Compiler::with_delimiters` with", "--delimiters"),
    ("`Compiler::with_escape` with", "--escape"),
    ("`Compiler::with_translations`", "--messages"),
    ("`Loader::with_import_folder`", "--import-from"),
    ("`Extensions::with_http_executor` with", "--executor"),
];

/// Takes a whole report, since warnings and the errors of records come as text.
pub(crate) fn with_flags(text: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(text);
    if !text.contains("::") {
        return text;
    }
    let mut replace = |phrase: &str, flag: &str| {
        if text.contains(phrase) {
            text = text.replace(phrase, flag).into();
        }
    };
    for (phrase, flag) in PHRASES {
        replace(phrase, flag);
    }
    for limit in Limit::ALL {
        replace(&format!("`Limit::{limit:?}` sets"), &format!("--{} raises", limit.flag()));
    }
    text
}
