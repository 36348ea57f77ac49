//! Tasks on answers alone.

use crate::fields::{malformed, Fields};
use crate::reply::{list, matrix, positions, record, Reply};
use crate::runtime::{Session, LARGE};
use crate::value::Value;
use ltmrs_engine::responses::columns::Column;
use ltmrs_engine::responses::{patterns, sufficient};
use ltmrs_engine::{association, parallel, Error, Result};

/// The most cells in one cross-tabulation.
const MOST_CELLS: usize = 1 << 24;

fn column(x: Value<'_>) -> Option<Column<'_>> {
    x.flags().or_else(|| x.slice()).map(Column::Integer).or_else(|| x.slice().map(Column::Real))
}

/// The columns of a matrix or a list, and their common length.
fn columns<'a>(arguments: &Fields<'a>) -> Result<(Vec<Column<'a>>, usize)> {
    arguments.read("columns", |x| {
        if let Some(elements) = x.elements() {
            let found: Vec<Column<'_>> = elements.map(column).collect::<Option<_>>()?;
            let persons = found.first().map_or(0, Column::persons);
            return found
                .iter()
                .all(|column| column.persons() == persons)
                .then_some((found, persons));
        }
        let ((persons, count), whole) = (x.shape()?, column(x)?);
        let part = |j: usize| match whole {
            Column::Integer(x) => Column::Integer(&x[j * persons..][..persons]),
            Column::Real(x) => Column::Real(&x[j * persons..][..persons]),
        };
        Some(((0..count).map(part).collect(), persons))
    })
}

pub fn scan(arguments: &Fields, session: &Session) -> Result<Reply> {
    let ((columns, persons), limit) = (columns(arguments)?, arguments.count("limit")?);
    let (length, mut found) = (if arguments.flag("pack")? { persons } else { 0 }, Vec::new());
    let codes = matrix(length, columns.len(), |out| {
        let read = |(column, out): (&Column<'_>, &mut [u8])| {
            let tally = column.tally(limit);
            column.pack(&tally.values, out);
            Ok(tally)
        };
        let outs = out.chunks_mut(length.max(1)).chain(std::iter::repeat_with(Default::default));
        let jobs = columns.iter().zip(outs).collect();
        found = session.run(persons * columns.len(), |stop| parallel::map(stop, jobs, &read))?;
        Ok(())
    })?;
    let overflow: Vec<bool> = found.iter().map(|tally| tally.overflow).collect();
    let (values, counts): (Vec<_>, Vec<_>) =
        found.into_iter().map(|tally| (tally.values, tally.counts)).unzip();
    Ok(record([
        ("values", list(values)),
        ("counts", list(counts)),
        ("overflow", overflow.into()),
        ("codes", codes),
    ]))
}

pub fn pack(arguments: &Fields, session: &Session) -> Result<Reply> {
    let (columns, persons) = columns(arguments)?;
    let values = arguments.each("values", |own| own.numbers().filter(|own| own.len() < 256))?;
    if values.len() != columns.len() {
        return Err(malformed("values"));
    }
    let mut unseen = Vec::new();
    let codes = matrix(persons, columns.len(), |out| {
        let pack = |(j, out): (usize, &mut [u8])| Ok(columns[j].pack(&values[j], out));
        unseen = session.run(out.len(), |stop| {
            parallel::map(stop, out.chunks_mut(persons.max(1)).enumerate().collect(), &pack)
        })?;
        Ok(())
    })?;
    let unseen = unseen.iter().enumerate().find_map(|(column, row)| Some(vec![(*row)?, column]));
    Ok(record([("codes", codes), ("unseen", positions(&unseen.unwrap_or_default()))]))
}

pub fn patterns(arguments: &Fields, session: &Session) -> Result<Reply> {
    let codes = arguments.codes("codes")?;
    let found = session.run(codes.values.len(), |stop| patterns::distinct(codes, stop))?;
    let distinct = matrix(found.counts.len(), codes.columns, |out| {
        session.run(out.len(), |stop| found.write(codes, out, stop))
    })?;
    let index = if arguments.flag("index")? { positions(&found.index()) } else { Reply::Null };
    Ok(record([("codes", distinct), ("counts", found.counts.into()), ("index", index)]))
}

pub fn condense(arguments: &Fields, session: &Session) -> Result<Reply> {
    let (codes, weights) = (arguments.codes("codes")?, arguments.numbers("weights")?);
    if weights.len() != codes.persons {
        return Err(malformed("weights"));
    }
    let columns: Vec<&[u8]> = (0..codes.columns).map(|j| codes.column(j)).collect();
    let found =
        session.run(codes.values.len(), |stop| sufficient::condense(&columns, &weights, stop))?;
    let codes = matrix(found.weights.len(), codes.columns, |out| {
        out.copy_from_slice(&found.columns.concat());
        Ok(())
    })?;
    Ok(record([("codes", codes), ("counts", found.weights.into())]))
}

pub fn decode(arguments: &Fields, session: &Session) -> Result<Reply> {
    let (codes, first) = (arguments.codes("codes")?, arguments.numbers("first")?);
    let missing = <f64 as extendr_api::CanBeNA>::na();
    matrix(codes.persons, codes.columns, |out| {
        session.run(out.len(), |stop| codes.decode(&first, missing, out, stop))
    })
}

/// Applies `summary` to the cross-tabulation of each row of the matrix `sets`.
fn each_table<T: Send>(
    arguments: &Fields,
    session: &Session,
    summary: impl Fn(Vec<f64>, &[usize]) -> T + Sync,
) -> Result<Vec<T>> {
    let (codes, categories, weights) = (
        arguments.codes("codes")?,
        arguments.counts("categories")?,
        arguments.optional_numbers("weights")?,
    );
    let (sets, (count, _)) = (arguments.indices("sets")?, arguments.shape("sets")?);
    if sets.iter().any(|&column| column >= codes.columns.min(categories.len()))
        || weights.as_ref().is_some_and(|w| w.len() != codes.persons)
    {
        return Err(malformed("sets"));
    }
    session.run(LARGE, |stop| {
        let table = |set: usize| {
            let (columns, sizes): (Vec<_>, Vec<_>) = sets[set..]
                .iter()
                .step_by(count)
                .map(|&j| (codes.column(j), categories[j]))
                .unzip();
            if sizes.iter().fold(1, |cells: usize, &size| cells.saturating_mul(size)) > MOST_CELLS {
                return Err(Error::TooLarge(format!(
                    "A cross-tabulation can have at most {MOST_CELLS} cells."
                )));
            }
            Ok(summary(association::cross_counts(&columns, &sizes, weights.as_deref()), &sizes))
        };
        parallel::map(stop, (0..count).collect(), &table)
    })
}

pub fn cross_counts(arguments: &Fields, session: &Session) -> Result<Reply> {
    Ok(list(each_table(arguments, session, |table, _| table)?))
}

pub fn polychoric(arguments: &Fields, session: &Session) -> Result<Reply> {
    Ok(each_table(arguments, session, |table, sizes| association::polychoric(&table, sizes[0]))?
        .into())
}
