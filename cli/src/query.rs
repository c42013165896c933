//! `jinlay query`.

use std::io::Write;
use std::mem::ManuallyDrop;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use clap::{Args, ValueEnum};
use jinlay::data::{DataReader, DataWriter, Format};
use jinlay::stream::Answer;
use jinlay::{Engine, Error, ErrorKind, Object, Query, Source, Value};

use crate::input::{self, InputFlags};
use crate::outcome::{Failure, Outcome, say};
use crate::output::Output;
use crate::records;
use crate::result_format::ResultFlags;
use crate::variables::VariableFlags;

/// Query JSON with Josson or JSONPath
#[derive(Args)]
#[command(
    override_usage = "jinlay query [OPTIONS] <EXPR | -f FILE> [FILE]...",
    after_help = "Example:\n  jinlay query 'items[qty > 1]*.name' order.json"
)]
pub(crate) struct Flags {
    /// The query
    #[arg(value_name = "EXPR", required_unless_present = "from_file")]
    expression: Option<String>,
    /// Data files, each queried in turn [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Read the query from a file
    #[arg(short = 'f', long, value_name = "FILE")]
    from_file: Option<PathBuf>,
    /// The query's language
    #[arg(long, default_value = "josson")]
    lang: Language,
    /// Stream the records, and print each result on a line
    #[arg(long, conflicts_with_all = ["no_input", "trace"])]
    lines: bool,
    /// Threads for --lines and for a large file [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Read no input: query an empty object
    #[arg(short = 'n', long, alias = "null-input")]
    no_input: bool,
    /// Read the input as an array of lines of text; with -s, as one text
    #[arg(short = 'R', long, conflicts_with_all = ["input_format", "records"])]
    raw_input: bool,
    /// Query once, on one array of the values of all the files
    #[arg(short, long, conflicts_with = "lines")]
    slurp: bool,
    /// Exit with status 1 if the last result is false or null
    #[arg(short, long)]
    exit_status: bool,
    #[command(flatten)]
    variables: VariableFlags,
    /// Print the value after each step to standard error
    #[arg(long)]
    trace: bool,
    /// Write to this file, replacing it only on success
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    result: ResultFlags,
    #[command(flatten)]
    input: InputFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Language {
    Josson,
    Jsonpath,
}

pub(crate) fn run(engine: &Engine, flags: &Flags) -> Outcome {
    let query = flags.compile(engine)?;
    let files = flags.files()?;
    let output = Output::open(flags.output.as_deref())?;
    let writer = flags.result.writer(engine, flags.output.as_deref())?;
    let is_compact_json = writer.writes_compact_json(flags.lines) && !flags.exit_status;
    let mut run = Run {
        output,
        writer,
        reader: flags.reader(engine)?,
        query: query.with_compact_json(is_compact_json),
        flags,
        is_last_false: AtomicBool::new(false),
        failures: 0,
    };
    if flags.lines { run.stream(&files) } else { run.whole(&files) }?;
    run.output.finish()?;
    if run.failures > 0 {
        Err(Failure::SomeRecords)
    } else if flags.exit_status && run.is_last_false.into_inner() {
        Err(Failure::Reported(ErrorKind::Unresolved))
    } else {
        Ok(())
    }
}

impl Flags {
    fn compile(&self, engine: &Engine) -> Outcome<Query> {
        let source = match &self.from_file {
            Some(path) => {
                let file = self.input.read_source(path)?;
                let text = file.text();
                Source::new(
                    file.name(),
                    text.strip_suffix("\r\n").or(text.strip_suffix('\n')).unwrap_or(text),
                )
            }
            None => Source::new("query", self.expression.as_deref().unwrap_or_default()),
        };
        let query = match self.lang {
            Language::Josson => engine.query(source)?,
            Language::Jsonpath => engine.jsonpath(source)?,
        };
        let variables = self.variables.named_values();
        Ok(variables.fold(query, |query, (name, value)| query.with_variable(&name, value)))
    }

    fn reader(&self, engine: &Engine) -> Outcome<DataReader> {
        let reader = self.input.reader(engine)?;
        Ok(if self.raw_input { reader.with_format(Format::Lines) } else { reader })
    }

    fn files(&self) -> Outcome<Vec<&Path>> {
        // With -f, the first operand is a file like the others.
        let first = self.from_file.as_ref().and(self.expression.as_ref()).map(Path::new);
        let files: Vec<&Path> =
            first.into_iter().chain(self.files.iter().map(PathBuf::as_path)).collect();
        match (files.first(), self.no_input) {
            (Some(file), true) => {
                Err(Failure::usage(format!("-n reads no input, but {} is given", file.display())))
            }
            (None, false) => Ok(vec![Path::new("-")]),
            _ => Ok(files),
        }
    }
}

fn print_trace(query: &Query, data: &Value) -> Outcome {
    for step in query.trace(data)? {
        match step.value() {
            Some(value) => say(format_args!("{} => {value}", step.text())),
            None => say(format_args!("{} => no value", step.text())),
        }
    }
    Ok(())
}

fn is_false(result: &Value) -> bool {
    result.is_null() || result.as_bool() == Some(false)
}

/// One run of a query over its files.
struct Run<'a> {
    flags: &'a Flags,
    query: Query,
    reader: DataReader,
    writer: DataWriter,
    output: Output,
    is_last_false: AtomicBool,
    failures: usize,
}

impl Run<'_> {
    fn whole(&mut self, files: &[&Path]) -> Outcome {
        if self.flags.no_input {
            return self.print(self.answer_on(&Object::new().into())?, true);
        }
        if self.flags.slurp {
            // As the last answer is, it is left for the system to take back.
            let values = ManuallyDrop::new(self.slurp(files)?);
            return self.print(self.answer_on(&values)?, true);
        }
        for (index, file) in files.iter().enumerate() {
            let (name, source) = input::open_file(file)?;
            let answer = if self.flags.trace {
                self.answer_on(&self.reader.read(&name, source)?)?
            } else {
                self.query.run_file(&self.reader, &name, source, self.flags.jobs)?
            };
            self.print(answer, index + 1 == files.len())?;
        }
        Ok(())
    }

    fn slurp(&self, files: &[&Path]) -> Outcome<Value> {
        let (mut values, mut text) = (Vec::new(), String::new());
        for file in files {
            let (name, source) = input::open(file)?;
            if self.flags.raw_input {
                text.push_str(&self.reader.read_text(&name, source)?);
            } else {
                values.extend(self.reader.read_values(&name, source)?);
            }
        }
        Ok(if self.flags.raw_input { text.into() } else { values.into() })
    }

    fn answer_on(&self, input: &Value) -> Outcome<Answer> {
        if self.flags.trace {
            print_trace(&self.query, input)?;
        }
        Ok(self.query.require(input)?.into())
    }

    fn print(&mut self, answer: Answer, is_last: bool) -> Outcome {
        *self.is_last_false.get_mut() = answer.value().is_some_and(is_false);
        let write = |text: &str| self.output.write_all(text.as_bytes()).map_err(Failure::from);
        answer.write_pieces(&self.writer, write)?;
        // The system takes the memory back faster than a walk over a large document would.
        if is_last {
            std::mem::forget(answer);
        }
        Ok(())
    }

    /// A record that gives no value prints nothing, so that a filter selects records.
    fn stream(&mut self, files: &[&Path]) -> Outcome {
        // Only on one thread is the last result the last to be written.
        let is_parallel = self.writer.is_parallel() && !self.flags.exit_status;
        let jobs = if is_parallel { self.flags.jobs } else { Some(NonZeroUsize::MIN) };
        let write = |result: &Value, out: &mut String| {
            if self.flags.exit_status {
                self.is_last_false.store(is_false(result), Ordering::Relaxed);
            }
            self.writer.write_record(result, out)
        };
        let (mut has_records, mut results) = (false, 0);
        // Unless a name or flag says otherwise, a line such as `[1, 2]` is one record.
        let reader = self.reader.clone().with_default_format(Format::JsonLines);
        for file in files {
            let records = records::open(&reader, file, jobs)?;
            self.query.run_each(records, write, |portion| -> Outcome {
                self.output.write_all(portion.text().as_bytes())?;
                for reject in portion.rejects() {
                    say(records::describe(reject, self.failures));
                    self.failures += 1;
                }
                has_records = true;
                results += portion.messages().len();
                Ok(())
            })?;
        }
        if (has_records || self.flags.exit_status) && results + self.failures == 0 {
            let error = Error::new(ErrorKind::Unresolved, "the query has no value for any record");
            // With no data, only how the query is written can earn a hint.
            let on_nothing = self.query.require(&Object::new().into()).err();
            return Err(match on_nothing.as_ref().and_then(Error::hint) {
                Some(hint) => error.with_hint(hint).into(),
                None => error.into(),
            });
        }
        Ok(())
    }
}
