//! Finds the place in a model of each *slot*: an element of the `coefficients` of an ltm-shaped fit.

use crate::fields::Fields;
use crate::reply::{optional_positions, positions, record, Reply};
use crate::runtime::Session;
use crate::specs::{self, name_of, ROLES};
use crate::value::Value;
use ltmrs_engine::items::{Family, Item};
use ltmrs_engine::model::{Meaning, Model, Role};
use ltmrs_engine::{Error, Result};

struct Slot {
    item: usize,
    role: Role,
    /// The step of an intercept, or the term of a slope.
    within: usize,
    stored: f64,
}

/// These arguments come straight from a `field` of the user's fit.
fn damaged(field: &str) -> Error {
    Error::Invalid(format!(
        "This fit has an unusable `${field}`, which may have been edited. Fit the model again."
    ))
}

/// A row for each item: any guessing value, the intercept, and the slope of each of `terms`.
fn of_matrix(matrix: Value<'_>, family: Family, terms: &[usize]) -> Option<Vec<Slot>> {
    let guess = matches!(family, Family::Asymptote(_)).then_some((Role::Guess, 0));
    let slopes = terms.iter().map(|&term| (Role::Slope, term));
    let columns: Vec<_> = guess.into_iter().chain([(Role::Intercept, 0)]).chain(slopes).collect();
    let (items, _) = matrix.shape().filter(|&(_, count)| count >= columns.len())?;
    let slot = |(at, stored): (usize, f64)| {
        let (role, within) = columns[at / items];
        Slot { item: at % items, role, within, stored }
    };
    Some(matrix.numbers()?.into_iter().take(items * columns.len()).enumerate().map(slot).collect())
}

/// A vector for each item: its intercepts and then its slope.
fn of_list(list: Value<'_>) -> Option<Vec<Slot>> {
    let mut slots = Vec::new();
    for (item, own) in list.elements()?.enumerate() {
        // An item that is all NA may be logical.
        let mut own = own.numbers().or_else(|| Some(vec![f64::NAN; own.flags()?.len()]))?;
        let slope = Slot { item, role: Role::Slope, within: 0, stored: own.pop()? };
        let intercept = |(within, stored)| Slot { item, role: Role::Intercept, within, stored };
        slots.extend(own.into_iter().enumerate().map(intercept).chain([slope]));
    }
    Some(slots)
}

/// The number of categories of each item, or 1 if it was not fitted and so has NA.
fn categories(slots: &[Slot]) -> Vec<usize> {
    let mut counts = vec![1; slots.last().map_or(0, |slot| slot.item + 1)];
    slots.iter().for_each(|slot| counts[slot.item] += usize::from(slot.role == Role::Intercept));
    slots.iter().filter(|slot| slot.stored.is_nan()).for_each(|slot| counts[slot.item] = 1);
    counts
}

/// The free parameter of each slot that has a place among the `values`, in ltm's order. A `common`
/// slope comes last, and is fixed if it is so for any item.
fn free_parameters(
    slots: &[Slot],
    values: &[Option<usize>],
    fixed: &[usize],
    common: bool,
) -> Result<Vec<Option<usize>>> {
    let mut is_free: Vec<bool> = values.iter().map(Option::is_some).collect();
    for &at in fixed {
        *is_free.get_mut(at).ok_or_else(|| damaged("constraint"))? = false;
    }
    let is_common = |at: usize| common && slots[at].role == Role::Slope;
    let (mut free, mut count) = (vec![None; slots.len()], 0);
    for at in (0..slots.len()).filter(|&at| is_free[at] && !is_common(at)) {
        free[at] = Some(count);
        count += 1;
    }
    if !fixed.iter().any(|&at| is_common(at)) {
        let slopes = (0..slots.len()).filter(|&at| is_free[at] && is_common(at));
        slopes.for_each(|at| free[at] = Some(count));
    }
    Ok(free)
}

/// The entries of the map in the order of the values, and the first value of each free parameter.
fn ties(values: &[Option<usize>], free: &[Option<usize>]) -> Reply {
    let mut pairs: Vec<_> = values.iter().zip(free).filter_map(|(&a, &b)| a.zip(b)).collect();
    pairs.sort_unstable();
    let mut pivot = vec![0; free.iter().flatten().max().map_or(0, |last| last + 1)];
    pairs.iter().rev().for_each(|&(value, free)| pivot[free] = value);
    let (value, free): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
    record([("value", positions(&value)), ("free", positions(&free)), ("pivot", positions(&pivot))])
}

pub fn slots(arguments: &Fields, _: &Session) -> Result<Reply> {
    let (family, given) =
        (Family::named(arguments.text("family")?, "logit")?, arguments.fields("terms")?);
    let (terms, slopes) = (specs::terms(&given)?, given.indices("term")?);
    if slopes.iter().any(|&term| term >= terms.count()) {
        return Err(damaged("coefficients"));
    }
    let slots = arguments
        .find("coefficients")
        .and_then(|x| of_list(x).or_else(|| of_matrix(x, family, &slopes)))
        .ok_or_else(|| damaged("coefficients"))?;

    let mut counts = categories(&slots);
    let columns: Vec<usize> = (0..counts.len()).filter(|&item| counts[item] > 1).collect();
    counts.retain(|&count| count > 1);
    let items = counts.iter().map(|&count| Item::new(family, count)).collect::<Result<_>>()?;
    let model = Model::new(items, terms, vec![(0..columns.len()).collect()])?;

    let layout = model.layout();
    let place = |slot: &Slot| {
        let mut own = model.span(columns.binary_search(&slot.item).ok()?);
        Some(own.find(|&at| layout[at].role == slot.role)? + slot.within)
    };
    let places: Vec<Option<usize>> = slots.iter().map(place).collect();
    let mut values: Vec<f64> = layout.iter().map(Meaning::neutral).collect();
    for (slot, place) in slots.iter().zip(&places) {
        place.iter().for_each(|&at| values[at] = slot.stored);
    }
    let given = arguments.indices("fixed").ok().zip(arguments.flag("common").ok());
    let (fixed, common) = given.ok_or_else(|| damaged("constraint"))?;
    let free = free_parameters(&slots, &places, &fixed, common)?;

    let numbers =
        |field: fn(&Slot) -> usize| optional_positions(slots.iter().map(|slot| Some(field(slot))));
    Ok(record([
        ("column", positions(&columns)),
        ("categories", Reply::Integers(counts.iter().map(|&count| count as i32).collect())),
        ("laid_out", specs::laid_out(&layout, values)),
        ("ties", ties(&places, &free)),
        (
            "slots",
            record([
                ("item", numbers(|slot| slot.item)),
                (
                    "role",
                    Reply::Texts(slots.iter().map(|slot| name_of(slot.role, &ROLES)).collect()),
                ),
                ("within", numbers(|slot| slot.within)),
                ("value", optional_positions(places)),
                ("free", optional_positions(free)),
            ]),
        ),
    ]))
}
