//! Running a path on an array that arrives in parts, without ever holding the array.
//!
//! The path is cut in three. First come the steps that treat each element by itself, which run on each
//! part, on any thread. Then comes at most one step that sums the elements up, such as `sum` or `group`,
//! which is given the parts in order. The rest runs once, on its result.

mod groups;
mod reduce;

use std::borrow::Cow;

use jinlay_core::{Object, Result, Text, Value};

use super::inputs::Inputs;
use super::row::Body;
use super::run::Run;
use super::scope::Scope;
use super::select::function_for_property;
use super::tree::{Action, Condition, Mode, Name, Path, Select, Start, Step};
use reduce::{Reducer, Reduction};

/// How one path is cut.
pub(crate) struct Stages<'q> {
    path: &'q Path,
    /// The members that lead to the array.
    keys: Vec<Text>,
    /// The steps before this one run on each part.
    mapped_end: usize,
    reducer: Reducer<'q>,
}

/// What has come of the parts so far. It is `None` until a part has a value.
#[derive(Default)]
pub(crate) struct Progress(Option<Reduction>);

impl<'q> Stages<'q> {
    /// `None` unless the path sees nothing of its input but the array that `keys` lead to, and need not keep
    /// all of that.
    pub(crate) fn of(path: &'q Path, keys: &[Text]) -> Option<Self> {
        let steps = path.steps.as_slice();
        let sees_root = steps.iter().any(|step| !step.inputs().lacks(Inputs::ROOT));
        if sees_root || !matches!(path.start, Start::Item | Start::Whole | Start::Root) {
            return None;
        }
        let mut first = 0;
        for (at, key) in keys.iter().enumerate() {
            match &steps.get(at)?.action {
                Action::Name(Name::Fixed(name)) if name == key => first = at + 1,
                Action::Select(select)
                    if at + 1 == keys.len()
                        && matches!(&select.name, Some(Name::Fixed(name)) if name == key) => {}
                _ => return None,
            }
        }
        let mapped_end = first + steps[first..].iter().take_while(|it| is_per_element(it)).count();
        let is_at_key = mapped_end < keys.len();
        let reducer = Reducer::of(&steps[mapped_end..], is_at_key);
        if is_at_key && !matches!(reducer, Reducer::Find(..)) {
            return None;
        }
        // All of the array would be kept as it is, and reading it plainly does that with no copies.
        if mapped_end == first && matches!(reducer, Reducer::Collect) {
            return None;
        }
        Some(Self { path, keys: keys.to_vec(), mapped_end, reducer })
    }

    /// The input that has only these elements in its array.
    pub(crate) fn input_with(&self, elements: Value) -> Value {
        self.keys
            .iter()
            .rfold(elements, |inner, key| Object::from(vec![(key.clone(), inner)]).into())
    }

    /// Runs the first steps on a part. They give an array, or no value.
    pub(crate) fn map(&self, part: Value, run: &Run<'_>) -> Result<Option<Value>> {
        if self.mapped_end < self.keys.len() {
            return Ok(Some(part));
        }
        let input = self.input_with(part);
        let mapped = Scope::at_root(&input, run)?.evaluate_steps(self.path, 0..self.mapped_end)?;
        Ok(mapped.map(Cow::into_owned))
    }

    /// Adds the next part that [`map`](Self::map) gave a value for.
    pub(crate) fn add(&self, progress: &mut Progress, part: &Value, run: &Run<'_>) -> Result<()> {
        let scope = Scope::at_root(part, run)?;
        let reduction = progress.0.get_or_insert_with(|| self.reducer.start(&scope));
        self.at_reducer(self.reducer.add(reduction, &scope))
    }

    /// The value that the last steps start from.
    pub(crate) fn reduced(&self, progress: Progress, run: &Run<'_>) -> Result<Option<Value>> {
        let Some(reduction) = progress.0 else { return Ok(None) };
        self.at_reducer(self.reducer.finish(reduction, run))
    }

    /// Runs the last steps.
    pub(crate) fn conclude(&self, reduced: &Value, run: &Run<'_>) -> Result<Option<Value>> {
        let rest = self.mapped_end + self.reducer.steps()..self.path.steps.len();
        Ok(Scope::at_root(reduced, run)?.evaluate_steps(self.path, rest)?.map(Cow::into_owned))
    }

    fn at_reducer<T>(&self, outcome: Result<T>) -> Result<T> {
        let span = self.path.steps.get(self.mapped_end).map_or(self.path.span, |step| step.span);
        outcome.map_err(|error| error.at(span))
    }
}

/// Whether the step's result for an array is its results for the array's parts, one after another.
fn is_per_element(step: &Step) -> bool {
    // A part in which no element has a `length` must not warn that the array has none.
    let is_plain =
        |name: &Name| matches!(name, Name::Fixed(name) if function_for_property(name).is_none());
    sees_one_element(step)
        && match &step.action {
            Action::Name(name) => is_plain(name),
            Action::Select(select) => {
                select.mode == Mode::All && is_test(select) && select.name.iter().all(is_plain)
            }
            Action::Call(invocation) => {
                invocation.data.is_none()
                    && matches!(
                        invocation.row.body,
                        Body::Text(_) | Body::Scalar(_) | Body::Each(_)
                    )
            }
            _ => false,
        }
}

fn sees_one_element(step: &Step) -> bool {
    step.inner_inputs().is_within(Inputs::ITEM | Inputs::BINDINGS)
}

/// Whether a filter tests each element, and cannot turn out to be an index.
fn is_test(select: &Select) -> bool {
    match &select.condition {
        Some(Condition::Operand(path)) => matches!(path.start, Start::Item) && !path.is_bare_hole(),
        condition => condition.is_some(),
    }
}
