//! Answers laid out for a model, and held by R between tasks.

use crate::fields::{malformed, Fields};
use crate::reply::{matrix, Reply};
use crate::runtime::{Session, LARGE};
use crate::specs;
use extendr_api::ExternalPtr;
use ltmrs_engine::fit::Shard;
use ltmrs_engine::parallel::{self, Stop};
use ltmrs_engine::quadrature::Rule;
use ltmrs_engine::responses::{Codes, Sample};
use ltmrs_engine::Result;

/// R holds one only for the length of a call; fits never do.
pub struct Loaded {
    pub shard: Shard,
    /// The rows of each group, unless there is one group.
    rows: Option<Vec<Vec<usize>>>,
    persons: usize,
}

impl Loaded {
    pub fn of(arguments: &Fields) -> Result<ExternalPtr<Loaded>> {
        arguments.read("data", |data| {
            let handle = ExternalPtr::<Loaded>::try_from(data.owned()).ok()?;
            handle.try_addr().is_ok().then_some(handle)
        })
    }

    /// The size, for [`Session::run`], of a pass over the persons.
    pub fn pass_size(&self, rule: Rule, factors: usize) -> usize {
        if rule.centre().is_some() {
            return LARGE;
        }
        let lookups = |sample: &Sample| sample.rows.values().len() + 20 * sample.cells.count();
        let lookups: usize = self.shard.samples.iter().map(lookups).sum();
        (lookups as f64 * rule.size(factors) / 4.0) as usize
    }

    fn row(&self, group: usize, person: usize) -> usize {
        self.rows.as_ref().map_or(person, |rows| rows[group][person])
    }

    fn set_weights(&mut self, weights: Option<Vec<f64>>) -> Result<()> {
        if weights.as_ref().is_some_and(|weights| weights.len() != self.persons) {
            return Err(malformed("weights"));
        }
        let Some(rows) = &self.rows else { return self.shard.samples[0].set_weights(weights) };
        self.shard.samples.iter_mut().zip(rows).try_for_each(|(sample, rows)| {
            sample
                .set_weights(weights.as_ref().map(|all| rows.iter().map(|&row| all[row]).collect()))
        })
    }

    /// One matrix in the order of the input's rows, from each group's `width` values a person.
    pub fn by_row(&self, groups: &[Vec<f64>], width: usize) -> Result<Reply> {
        matrix(self.persons, width, |out| {
            for (group, values) in groups.iter().enumerate() {
                for (person, values) in values.chunks(width.max(1)).enumerate() {
                    let own = out[self.row(group, person)..].iter_mut().step_by(self.persons);
                    own.zip(values).for_each(|(out, &value)| *out = value);
                }
            }
            Ok(())
        })
    }
}

enum Answers<'a> {
    Wide(Codes<'a>),
    Long { person: &'a [i32], column: &'a [i32], code: &'a [u8] },
}

impl Answers<'_> {
    /// The answers of `rows`, or of all `persons`, to the items in `columns`.
    fn sample(
        &self,
        persons: usize,
        rows: Option<&[usize]>,
        columns: &[usize],
        categories: &[usize],
        breaks: &[usize],
        stop: &Stop,
    ) -> Result<Sample> {
        match (self, rows) {
            (Answers::Wide(codes), _) if columns.iter().any(|&column| column >= codes.columns) => {
                Err(malformed("column"))
            }
            (Answers::Wide(codes), None) => Sample::wide(
                &columns.iter().map(|&j| codes.column(j)).collect::<Vec<_>>(),
                persons,
                categories,
                breaks,
                stop,
            ),
            (Answers::Wide(codes), Some(rows)) => {
                let own: Vec<Vec<u8>> = columns
                    .iter()
                    .map(|&j| rows.iter().map(|&row| codes.column(j)[row]).collect())
                    .collect();
                Sample::wide(
                    &own.iter().map(Vec::as_slice).collect::<Vec<_>>(),
                    rows.len(),
                    categories,
                    breaks,
                    stop,
                )
            }
            (&Answers::Long { person, column, code }, _) => {
                let all: Vec<usize> = (0..persons).collect();
                let rows = rows.unwrap_or(&all);
                let (person_at, item_at) = (inverse(rows), inverse(columns));
                let find = |places: &[Option<usize>], position: i32| {
                    *places.get(usize::try_from(position).ok()?.checked_sub(1)?)?
                };
                let answers = person.iter().zip(column).zip(code);
                let own = answers.filter_map(|((&who, &what), &code)| {
                    Some((find(&person_at, who)?, find(&item_at, what)?, code))
                });
                Sample::long(own, rows.len(), categories)
            }
        }
    }
}

/// The position in `members` of each number.
fn inverse(members: &[usize]) -> Vec<Option<usize>> {
    let mut places = vec![None; members.iter().max().map_or(0, |most| most + 1)];
    members.iter().enumerate().for_each(|(at, &member)| places[member] = Some(at));
    places
}

pub fn load(arguments: &Fields, session: &Session) -> Result<Reply> {
    let model = specs::structure(arguments)?;
    let columns = arguments.fields("model")?.fields("items")?.indices("column")?;
    let long = arguments.fields("codes").ok();
    let (answers, persons) = match &long {
        Some(long) => (
            Answers::Long {
                person: long.slice("person")?,
                column: long.slice("column")?,
                code: long.slice("code")?,
            },
            long.count("persons")?,
        ),
        None => (Answers::Wide(arguments.codes("codes")?), arguments.shape("codes")?.0),
    };
    let mut rows = None;
    if model.groups.len() > 1 {
        let groups = arguments.indices("group")?;
        if groups.len() != persons || groups.iter().any(|&group| group >= model.groups.len()) {
            return Err(malformed("group"));
        }
        let rows = rows.insert(vec![Vec::new(); model.groups.len()]);
        groups.iter().enumerate().for_each(|(row, &group)| rows[group].push(row));
    }
    let sample = |(group, items): (usize, &Vec<usize>), stop: &Stop| {
        let (columns, categories): (Vec<_>, Vec<_>) =
            items.iter().map(|&item| (columns[item], model.items[item].categories)).unzip();
        let specific = model.specific_in(group);
        let breaks: Vec<usize> =
            (1..items.len()).filter(|&at| specific[at] != specific[at - 1]).collect();
        answers.sample(
            persons,
            rows.as_ref().map(|rows| &rows[group][..]),
            &columns,
            &categories,
            &breaks,
            stop,
        )
    };
    let size = if long.is_some() { LARGE } else { persons * columns.len() };
    let groups = model.groups.iter().enumerate().collect();
    let samples =
        session.run(size, |stop| parallel::map(stop, groups, &|group| sample(group, stop)))?;
    let mut loaded = Loaded { shard: Shard::new(samples), rows, persons };
    loaded.set_weights(arguments.optional_numbers("weights")?)?;
    Ok(Reply::Made(ExternalPtr::new(loaded).into()))
}
