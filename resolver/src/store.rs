//! What each kind of source must do.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use jinlay_core::data::DataReader;
use jinlay_core::{Error, ErrorKind, Result, Settings, Value};
use jinlay_query::filter::Filter;
use jinlay_template::Lookup;

use crate::search::Search;

/// What one query runs under.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    /// Without the source's name.
    pub(crate) collection: &'a str,
    pub(crate) settings: &'a Settings,
    pub(crate) reader: &'a DataReader,
    pub(crate) timeout: Duration,
    /// When the look-ups were asked. What a store has learnt since then is up to date.
    #[cfg_attr(not(any(feature = "postgres", feature = "mongodb")), expect(dead_code))]
    pub(crate) asked: Instant,
}

/// Takes each document in turn, until it has seen enough.
pub(crate) type Visit<'a> = &'a mut (dyn FnMut(Value) -> Result<ControlFlow<()>> + Send);

/// What a store gives for a query on a collection that it does not have.
pub(crate) fn missing() -> Error {
    Error::unresolved("there is no such collection")
}

pub(crate) fn is_missing(error: &Error) -> bool {
    error.kind() == ErrorKind::Unresolved
}

/// Gives a filter as it must be to find what was meant in one collection.
pub(crate) type Adapter = Box<dyn Fn(Request, Filter) -> Filter>;

/// A place where documents are kept.
///
/// A fault of the store, rather than of the query, is `Unavailable` if it may soon be over. It is
/// `Input` if someone must mend it, as with a wrong password.
pub(crate) trait Store: Send + Sync {
    fn has_collection(&self, request: Request) -> Result<bool>;

    /// The names among which to look for one that was mistyped.
    fn collections(&self, _request: Request) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// Visits at least the documents that the search needs: each once, and those of any one
    /// look-up in the collection's order.
    fn scan(&self, request: Request, search: &Search, visit: Visit) -> Result<()>;

    /// How many look-ups that differ in several fields one search may have.
    fn most_tuples(&self) -> usize {
        usize::MAX
    }

    /// Whether the filter's documents can be found without reading all the others.
    fn is_indexed(&self, _request: Request, _filter: &Filter) -> Result<bool> {
        Ok(true)
    }

    /// What the filters on the collection must pass through, as the collection is now.
    fn adapter(&self, _request: Request) -> Adapter {
        Box::new(|_, filter| filter)
    }

    /// Whether the look-up is written in the store's own language.
    fn speaks(&self, _lookup: &Lookup) -> bool {
        false
    }

    /// Visits the results of a look-up that the store [`speaks`](Self::speaks).
    fn run(&self, _request: Request, _lookup: &Lookup, _visit: Visit) -> Result<()> {
        Err(Error::syntax("the source has no query language of its own"))
    }

    /// Whether a failure may be over in a moment.
    fn is_worth_retrying(&self) -> bool {
        true
    }
}
