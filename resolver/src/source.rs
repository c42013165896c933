//! One source: turns look-ups into as few queries as it can.

use std::ops::ControlFlow;

use hashbrown::HashMap;
use jinlay_core::{Error, ErrorKind, Result, Text, Value};
use jinlay_query::filter::Filter;
use jinlay_template::Lookup;

use crate::found::Found;
use crate::group::{Group, Member, Shape, equalities};
use crate::pipeline::Pipeline;
use crate::search::Search;
use crate::session::Session;
use crate::store::{Adapter, Request, Store, is_missing};

/// Keeps a query's list of values well within what databases accept.
const LARGEST_GROUP: usize = 2000;
/// Reading this many documents in vain costs less than one more query.
const WASTE_PER_MEMBER: usize = 16;
/// Each time-out is a long wait, so a slow group is cut into more than two.
const PARTS_OF_A_SLOW_GROUP: usize = 8;

pub(crate) type Answer = Result<Option<Value>>;

pub(crate) struct Answers {
    /// In the order of the look-ups.
    pub(crate) each: Vec<Answer>,
    /// If so, the look-ups that it left without an answer have found nothing.
    pub(crate) is_collection_missing: bool,
}

enum Plan {
    Grouped(Filter),
    Pipeline(Pipeline),
    Native,
}

/// Look-ups on one collection, and what each has found.
struct Round<'a, 's> {
    session: &'a mut Session<'s>,
    request: Request<'a>,
    adapter: Adapter,
    found: Vec<Result<Vec<Value>>>,
    is_collection_missing: bool,
    /// The statements that the source cannot prepare.
    broken: HashMap<&'a [Text], Error>,
}

/// Answers look-ups on one collection.
pub(crate) fn answer(session: &mut Session, request: Request, lookups: &[&Lookup]) -> Answers {
    let found = vec![Ok(Vec::new()); lookups.len()];
    let (adapter, broken) = (session.source.store.adapter(request), HashMap::new());
    let mut round =
        Round { session, request, adapter, found, is_collection_missing: false, broken };
    let mut groups: HashMap<Shape, Vec<Member>> = HashMap::new();
    for (position, lookup) in lookups.iter().enumerate() {
        let found = match round.plan(lookup) {
            Ok(Plan::Grouped(filter)) => {
                let member = Member { position, filter, wants_many: lookup.wants_many() };
                groups.entry(Shape::of(&member)).or_default().push(member);
                continue;
            }
            Ok(_) if round.is_collection_missing => continue,
            Ok(Plan::Pipeline(pipeline)) => round.pipe(&pipeline),
            Ok(Plan::Native) => round.run_native(lookup),
            Err(error) => Err(error),
        };
        round.settle(position, found);
    }
    for (shape, members) in &groups {
        let members: Vec<_> = members.iter().collect();
        round.find_in_parts(shape, &members, LARGEST_GROUP);
        members.iter().for_each(|member| round.warn_of_null(lookups[member.position], member));
    }
    round.into_answers(lookups)
}

impl<'a> Round<'a, '_> {
    fn plan(&self, lookup: &Lookup) -> Result<Plan> {
        let (is_spoken, settings) =
            (self.session.source.store.speaks(lookup), self.request.settings);
        if lookup.is_select() {
            let refusal = || Error::syntax("a written SELECT needs an SQL source");
            return is_spoken.then_some(Plan::Native).ok_or_else(refusal);
        }
        let query = lookup.query()?;
        let adapt = |filter| (self.adapter)(self.request, filter);
        let plan = match query.as_array() {
            Some(_) if is_spoken => Ok(Plan::Native),
            Some(stages) => Pipeline::compile(stages, settings)
                .map(|pipeline| Plan::Pipeline(pipeline.with_first_filter(adapt))),
            None => match Filter::compile(&query, settings) {
                // The store may know an operator that filters lack.
                Err(_) if is_spoken => Ok(Plan::Native),
                filter => filter.map(adapt).map(Plan::Grouped),
            },
        };
        plan.map_err(|error| {
            error.during(format_args!("in the query on `{}`", lookup.collection()))
        })
    }

    fn settle(&mut self, position: usize, found: Result<Vec<Value>>) {
        match found {
            Err(error) if is_missing(&error) => self.is_collection_missing = true,
            found => self.found[position] = found,
        }
    }

    fn find_in_parts(&mut self, shape: &Shape, members: &[&Member], size: usize) {
        members.chunks(size).for_each(|part| self.find_group(shape, part, WASTE_PER_MEMBER));
    }

    /// Asks for the members together, and in smaller groups where that costs too much or fails.
    fn find_group(&mut self, shape: &Shape, members: &[&Member], waste: usize) {
        if self.is_collection_missing {
            return;
        }
        let (request, count) = (self.request, members.len());
        let group = Group::new(shape, members, waste);
        let most_tuples = self.session.source.store.most_tuples();
        if group.differs_in_several_fields() && count > most_tuples {
            return self.find_in_parts(shape, members, most_tuples);
        }
        let find = |store: &dyn Store| group.find(store, request);
        let outcomes = match count {
            1 => self.session.query(request, find).map(Some),
            _ => self.session.query_unless_slow(request, find),
        };
        match outcomes {
            Ok(Some(outcomes)) => {
                let mut open = Vec::new();
                for (&member, outcome) in members.iter().zip(outcomes) {
                    match outcome {
                        Some(found) => self.settle(member.position, found),
                        None => open.push(member),
                    }
                }
                self.find_open(shape, &open, count, waste);
            }
            // One member alone shows whether the group is slow or the source is away.
            Ok(None) => {
                self.find_in_parts(shape, &members[..1], 1);
                self.find_in_parts(shape, &members[1..], count.div_ceil(PARTS_OF_A_SLOW_GROUP));
            }
            // The store refused some value, which must not fail the other look-ups.
            Err(error) if error.kind() == ErrorKind::Runtime && count > 1 => {
                self.find_in_parts(shape, members, count.div_ceil(2));
            }
            Err(error) => members.iter().for_each(|m| self.settle(m.position, Err(error.clone()))),
        }
    }

    /// Goes on with the members that a scan for `asked` of them did not reach.
    fn find_open(&mut self, shape: &Shape, open: &[&Member], asked: usize, waste: usize) {
        let Some(first) = open.first() else { return };
        if open.len() <= asked / 2 {
            return self.find_group(shape, open, waste);
        }
        // Many open members may be misses, which one more scan settles together.
        if waste == WASTE_PER_MEMBER {
            return self.find_group(shape, open, 2 * waste);
        }
        let request = self.request;
        match self.session.query(request, |store| store.is_indexed(request, &first.filter)) {
            // Each member alone would read the whole collection, so it is cheaper to read on.
            Ok(false) => self.find_group(shape, open, waste.saturating_mul(16)),
            _ => self.find_in_parts(shape, open, 1),
        }
    }

    fn pipe(&mut self, pipeline: &Pipeline) -> Result<Vec<Value>> {
        let (request, filter) = (self.request, pipeline.first_filter());
        let matched = self.session.query(request, |store| {
            let mut found = Found::new(true);
            store.scan(request, &Search::all(filter), &mut |document| {
                if !filter.matches(&document)? {
                    return Ok(ControlFlow::Continue(()));
                }
                found.add(document, &request.settings.limits)
            })?;
            Ok(found.documents)
        })?;
        pipeline.run(matched, request.settings)
    }

    fn run_native(&mut self, lookup: &'a Lookup) -> Result<Vec<Value>> {
        if let Some(error) = self.broken.get(lookup.fragments()) {
            return Err(error.clone());
        }
        let request = self.request;
        let found = self.session.query(request, |store| {
            let mut found = Found::new(lookup.wants_many());
            store.run(request, lookup, &mut |row| found.add(row, &request.settings.limits))?;
            Ok(found.documents)
        });
        if let Err(error) = &found
            && error.stops_run()
        {
            self.broken.insert(lookup.fragments(), error.clone());
        }
        found
    }

    /// A record without its key would otherwise get a stranger's document, in silence.
    fn warn_of_null(&self, lookup: &Lookup, member: &Member) {
        if lookup.values().iter().any(Value::is_null)
            && self.found[member.position].as_ref().is_ok_and(|found| !found.is_empty())
            && equalities(&member.filter).flat_map(|(_, keys)| keys).all(|key| key.0.is_null())
            && let Some((path, _)) = equalities(&member.filter).next()
        {
            self.request.settings.warnings.warn(format_args!(
                "a placeholder in a query on `{}` is null, and found a document that has no `{}`",
                lookup.collection(),
                path.as_str()
            ));
        }
    }

    fn into_answers(self, lookups: &[&Lookup]) -> Answers {
        let each = lookups.iter().zip(self.found).map(|(lookup, found)| Ok(lookup.answer(found?)));
        Answers { each: each.collect(), is_collection_missing: self.is_collection_missing }
    }
}
