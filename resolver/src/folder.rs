//! A folder with one file for each collection.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::SystemTime;

use hashbrown::HashMap;
use jinlay_core::data::Format;
use jinlay_core::{Error, ErrorKind, Result, Value};
use jinlay_query::filter::Filter;

use crate::cells::{Spellings, Table};
use crate::index::Indexes;
use crate::search::Search;
use crate::store::{Adapter, Request, Store, Visit, missing};

/// In order of preference. Any other format or spelling comes after them.
const EXTENSIONS: [&str; 5] = ["json", "jsonl", "ndjson", "csv", "tsv"];

pub(crate) struct Folder {
    path: PathBuf,
    collections: Mutex<HashMap<String, Arc<Collection>>>,
}

/// A file is read again when this changes.
#[derive(PartialEq)]
struct Version {
    path: PathBuf,
    modified: Option<SystemTime>,
    length: u64,
}

impl Version {
    fn of(path: PathBuf) -> Result<Option<Self>> {
        match path.metadata() {
            Ok(file) => Ok(Some(Self { path, modified: file.modified().ok(), length: file.len() })),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Error::unavailable(error.to_string())),
        }
    }
}

struct Collection {
    version: Version,
    content: OnceLock<Result<Value>>,
    indexes: Indexes,
    spellings: Spellings,
}

impl Folder {
    pub(crate) fn new(path: PathBuf) -> Self {
        Self { path, collections: Mutex::default() }
    }

    fn locate(&self, name: &str) -> Result<Option<Version>> {
        if name.contains(['/', '\\', ':', '\0']) {
            return Err(Error::syntax(format!("the collection `{name}` would leave the folder")));
        }
        let usual =
            EXTENSIONS.iter().map(|extension| self.path.join(format!("{name}.{extension}")));
        // The file that was found before spares a listing of the folder.
        let known = self.lock().get(name).map(|known| known.version.path.clone());
        for path in usual.chain(known) {
            if let Some(version) = Version::of(path)? {
                return Ok(Some(version));
            }
        }
        let files = self.files()?.into_iter();
        let path = files.filter(|(collection, _)| collection == name).map(|(_, path)| path).min();
        path.map_or(Ok(None), Version::of)
    }

    /// Each data file of any format, with the name of its collection.
    fn files(&self) -> Result<Vec<(String, PathBuf)>> {
        let entries = self.path.read_dir().map_err(|cause| match cause.kind() {
            std::io::ErrorKind::NotFound => Error::unavailable("it is gone"),
            _ => Error::unavailable(cause.to_string()),
        })?;
        let named = |path: PathBuf| {
            Format::for_path(&path)?;
            let (stem, last) = path.file_name()?.to_str()?.rsplit_once('.')?;
            let is_compressed = last.parse::<Format>().is_err();
            let name = if is_compressed { stem.rsplit_once('.')?.0 } else { stem };
            Some((name.to_owned(), path))
        };
        Ok(entries.filter_map(|entry| named(entry.ok()?.path())).collect())
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<String, Arc<Collection>>> {
        self.collections.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn collection(&self, name: &str) -> Result<Option<Arc<Collection>>> {
        let Some(version) = self.locate(name)? else { return Ok(None) };
        let mut collections = self.lock();
        if collections.get(name).is_none_or(|known| known.version != version) {
            collections.insert(name.to_owned(), Arc::new(Collection::unread(version)));
        }
        Ok(collections.get(name).cloned())
    }

    fn forget(&self, name: &str) {
        self.lock().remove(name);
    }
}

impl Store for Folder {
    fn has_collection(&self, request: Request) -> Result<bool> {
        Ok(self.locate(request.collection)?.is_some())
    }

    fn collections(&self, _: Request) -> Result<Vec<String>> {
        Ok(self.files()?.into_iter().map(|(name, _)| name).collect())
    }

    fn scan(&self, request: Request, search: &Search, visit: Visit) -> Result<()> {
        let Some(collection) = self.collection(request.collection)? else { return Err(missing()) };
        let documents =
            collection.documents(request).inspect_err(|_| self.forget(request.collection))?;
        for position in collection.indexes.candidates(documents, &search.filter()) {
            if visit(documents[position].clone())?.is_break() {
                break;
            }
        }
        Ok(())
    }

    fn adapter(&self, request: Request) -> Adapter {
        // A fault is left for the scan to report.
        match self.collection(request.collection) {
            Ok(Some(collection)) if collection.is_table() => {
                Box::new(move |request, filter| collection.however_typed(request, filter))
            }
            _ => Box::new(|_, filter| filter),
        }
    }

    fn is_worth_retrying(&self) -> bool {
        false
    }
}

impl Collection {
    fn unread(version: Version) -> Self {
        let (content, indexes, spellings) = Default::default();
        Self { version, content, indexes, spellings }
    }

    fn is_table(&self) -> bool {
        matches!(
            Format::for_path(&self.version.path),
            Some(Format::Csv | Format::Tsv | Format::Xlsx)
        )
    }

    fn however_typed(&self, request: Request, filter: Filter) -> Filter {
        let Ok(rows) = self.documents(request) else { return filter };
        let read_as_text = &|| {
            let reader = request.reader.clone().with_text_column("*").on_warning(|_| {});
            reader.read_file(&self.version.path).ok()
        };
        Table { rows, spellings: &self.spellings, read_as_text }.however_typed(filter)
    }

    fn documents(&self, request: Request) -> Result<&[Value]> {
        let read = || request.reader.read_file(&self.version.path);
        match self.content.get_or_init(read) {
            Ok(content) => Ok(content.as_array().unwrap_or(std::slice::from_ref(content))),
            Err(error) => Err(error.clone().with_kind(ErrorKind::Unavailable)),
        }
    }
}
