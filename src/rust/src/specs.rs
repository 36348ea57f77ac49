//! Models, rules and settings, between R's lists and the engine's types.

use crate::fields::{malformed, Fields};
use crate::reply::{optional_positions, record, Reply};
use crate::runtime::Session;
use crate::value::Value;
use ltmrs_engine::fit::{Adapt, Integration, Plan, Problem, Request, MOST_QUASI};
use ltmrs_engine::items::{Family, Item, Terms};
use ltmrs_engine::likelihood::Order;
use ltmrs_engine::model::{Density, Map, Meaning, Model, Prior, Role};
use ltmrs_engine::optimize::{Stopping, Technique};
use ltmrs_engine::quadrature::{Centre, Rule};
use ltmrs_engine::Result;

pub const ORDERS: [(&str, Order); 5] = [
    ("value", Order::Value),
    ("gradient", Order::Gradient),
    ("blocks", Order::Blocks),
    ("hessian", Order::Hessian),
    ("sketch", Order::Sketch),
];
pub const ADAPTS: [(&str, Adapt); 3] =
    [("keep", Adapt::Keep), ("move", Adapt::Move), ("restart", Adapt::Restart)];
pub const ROLES: [(&str, Role); 7] = [
    ("slope", Role::Slope),
    ("intercept", Role::Intercept),
    ("guess", Role::Guess),
    ("ceiling", Role::Ceiling),
    ("mean", Role::Mean),
    ("variance", Role::Variance),
    ("covariance", Role::Covariance),
];
const TECHNIQUES: [(&str, Technique); 5] = [
    ("auto", Technique::Auto),
    ("newton", Technique::Newton),
    ("quasi-newton", Technique::QuasiNewton),
    ("conjugate-gradient", Technique::ConjugateGradient),
    ("em", Technique::Em),
];

pub fn choice<T: Copy>(fields: &Fields, name: &str, choices: &[(&str, T)]) -> Result<T> {
    let text = fields.text(name)?;
    choices
        .iter()
        .find(|(key, _)| *key == text)
        .map(|&(_, value)| value)
        .ok_or_else(|| malformed(name))
}

pub fn name_of<T: PartialEq>(value: T, choices: &[(&'static str, T)]) -> &'static str {
    choices.iter().find(|(_, known)| *known == value).map_or("", |&(name, _)| name)
}

/// The model and its values.
pub fn model(arguments: &Fields) -> Result<(Model, Vec<f64>)> {
    Ok((structure(arguments)?, arguments.fields("model")?.numbers("values")?))
}

pub fn terms(fields: &Fields) -> Result<Terms> {
    let products = fields.indices("products")?;
    let (first, second) = products.split_at(products.len() / 2);
    Ok(Terms {
        factors: fields.count("factors")?,
        products: first.iter().copied().zip(second.iter().copied()).collect(),
    })
}

/// The model without its values.
pub fn structure(arguments: &Fields) -> Result<Model> {
    let fields = arguments.fields("model")?;
    let items = fields.fields("items")?;
    let kinds = items.texts("family")?.zip(items.texts("link")?).zip(items.counts("categories")?);
    let items = kinds
        .map(|((family, link), categories)| Item::new(Family::named(family, link)?, categories));
    let terms = terms(&fields)?;
    let mut model =
        Model::new(items.collect::<Result<_>>()?, terms, fields.each("groups", Value::indices)?)?;
    if let Some(specific) = fields.optional_numbers("specific")? {
        model
            .nest(specific.into_iter().map(|factor| (factor as usize).checked_sub(1)).collect())?;
    }
    Ok(model)
}

pub fn layout(arguments: &Fields, _: &Session) -> Result<Reply> {
    let layout = structure(arguments)?.layout();
    Ok(laid_out(&layout, layout.iter().map(Meaning::neutral).collect()))
}

/// The last two fields of a model.
pub fn laid_out(layout: &[Meaning], values: Vec<f64>) -> Reply {
    let column =
        |field: fn(&Meaning) -> Option<usize>| optional_positions(layout.iter().map(field));
    let layout = record([
        ("role", Reply::Texts(layout.iter().map(|value| name_of(value.role, &ROLES)).collect())),
        ("item", column(|value| value.item)),
        ("step", column(|value| value.step)),
        ("term", column(|value| value.term)),
        ("other", column(|value| value.other)),
        ("group", column(|value| value.group)),
        ("slope", column(|value| value.slope)),
    ]);
    record([("layout", layout), ("values", values.into())])
}

pub fn map(arguments: &Fields) -> Result<Map> {
    let fields = arguments.fields("map")?;
    let entries = fields
        .indices("value")?
        .into_iter()
        .zip(fields.indices("free")?)
        .zip(fields.numbers("weight")?);
    let entries: Vec<_> = entries.map(|((value, free), weight)| (value, free, weight)).collect();
    Map::new(fields.numbers("offset")?, &entries, fields.numbers("lower")?.len())
}

pub fn priors(arguments: &Fields) -> Result<Vec<Prior>> {
    let prior = |fields: &Fields| {
        let index = |name: &str| fields.count(name)?.checked_sub(1).ok_or_else(|| malformed(name));
        Ok(Prior {
            density: Density::named(
                fields.text("density")?,
                fields.number("first")?,
                fields.number("second")?,
            )?,
            value: index("value")?,
            slope: fields.find("slope").map(|_| index("slope")).transpose()?,
        })
    };
    arguments.records("priors")?.iter().map(prior).collect()
}

pub fn rule(arguments: &Fields) -> Result<Rule> {
    let fields = arguments.fields("rule")?;
    Ok(match fields.text("method")? {
        "ghermite" => Rule::Hermite { points: fields.count("points")? },
        "mvaghermite" => Rule::Adaptive { points: fields.count("points")?, centre: Centre::Mean },
        "mcaghermite" => Rule::Adaptive { points: fields.count("points")?, centre: Centre::Mode },
        "lattice" => {
            Rule::Lattice { spacing: fields.number("spacing")?, radius: fields.number("radius")? }
        }
        "qmc" => Rule::Quasi { points: fields.count("points")? },
        "nested" => Rule::Nested {
            spacing: fields.number("spacing")?,
            radius: fields.number("radius")?,
            general: fields.count("general")?,
        },
        _ => return Err(malformed("rule")),
    })
}

pub fn rule_to_r(rule: Rule) -> Reply {
    let with_points = |method: &'static str, points: usize| {
        record([("method", method.into()), ("points", points.into())])
    };
    match rule {
        Rule::Hermite { points } => with_points("ghermite", points),
        Rule::Quasi { points } => with_points("qmc", points),
        Rule::Nested { spacing, radius, general } => record([
            ("method", "nested".into()),
            ("spacing", spacing.into()),
            ("radius", radius.into()),
            ("general", general.into()),
        ]),
        Rule::Adaptive { points, centre: Centre::Mean } => with_points("mvaghermite", points),
        Rule::Adaptive { points, centre: Centre::Mode } => with_points("mcaghermite", points),
        Rule::Lattice { spacing, radius } => record([
            ("method", "lattice".into()),
            ("spacing", spacing.into()),
            ("radius", radius.into()),
        ]),
    }
}

/// A request that stands alone.
pub fn request<'a>(arguments: &Fields, values: &'a [f64]) -> Result<Request<'a>> {
    Ok(Request { values, rule: rule(arguments)?, adapt: Adapt::Restart, order: Order::Value })
}

fn integration(arguments: &Fields) -> Result<Integration> {
    let fields = arguments.fields("rule")?;
    if fields.text("method")? != "auto" {
        return Ok(Integration::Fixed(rule(arguments)?));
    }
    let most_quasi = fields.find("points").map_or(Ok(MOST_QUASI), |_| fields.count("points"))?;
    Ok(Integration::Auto { tolerance: fields.number("tolerance")?, most_quasi })
}

/// The lower and upper bounds of the free parameters.
pub fn bounds(arguments: &Fields) -> Result<[Vec<f64>; 2]> {
    let map = arguments.fields("map")?;
    Ok([map.numbers("lower")?, map.numbers("upper")?])
}

pub fn plan(arguments: &Fields, problem: &Problem<'_>) -> Result<Plan> {
    let control = arguments.fields("control")?;
    let stopping = Stopping {
        gradient: control.number("gradient")?,
        relative_gain: control.number("relative_gain")?,
        value_change: control.number("value_change")?,
        relative_value_change: control.number("relative_value_change")?,
        parameter_change: control.number("parameter_change")?,
        relative_parameter_change: control.number("relative_parameter_change")?,
        required_gain: Some(control.number("required_gain")?).filter(|&gain| gain > 0.0),
        iterations: control.count("iterations")?,
        evaluations: control.count("evaluations")?,
    };
    let technique = choice(&control, "technique", &TECHNIQUES)?;
    Ok(Plan {
        integration: integration(arguments)?,
        settings: problem.settings(technique, stopping, bounds(arguments)?),
        hessian: control.flag("hessian")?,
        numerical: control.flag("numerical")?,
        blocks: control.flag("blocks")?,
        curvature: None,
    })
}
