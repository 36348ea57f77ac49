//! Models, rules and settings, between R's lists and the engine's types.

use crate::fields::{malformed, Fields};
use crate::reply::{record, Reply};
use crate::runtime::Session;
use crate::value::Value;
use ltmrs_engine::fit::{judge, Adapt, Integration, Plan, Problem, Request};
use ltmrs_engine::items::{Family, Item, Terms};
use ltmrs_engine::likelihood::{Order, MOST_DENSE};
use ltmrs_engine::model::{Density, Map, Meaning, Model, Prior, Role};
use ltmrs_engine::optimize::{Settings, Stopping, Technique};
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
const ROLES: [(&str, Role); 7] = [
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

/// The model without its values.
pub fn structure(arguments: &Fields) -> Result<Model> {
    let fields = arguments.fields("model")?;
    let items = fields.fields("items")?;
    let kinds = items.texts("family")?.zip(items.texts("link")?).zip(items.counts("categories")?);
    let items = kinds
        .map(|((family, link), categories)| Item::new(Family::named(family, link)?, categories));
    let products = fields.indices("products")?;
    let (first, second) = products.split_at(products.len() / 2);
    let terms = Terms {
        factors: fields.count("factors")?,
        products: first.iter().copied().zip(second.iter().copied()).collect(),
    };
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
    let column = |field: fn(&Meaning) -> Option<usize>| {
        let position = |meaning| field(meaning).map_or(i32::MIN, |at| at as i32 + 1);
        Reply::Integers(layout.iter().map(position).collect())
    };
    Ok(record([
        ("role", Reply::Texts(layout.iter().map(|value| name_of(value.role, &ROLES)).collect())),
        ("item", column(|value| value.item)),
        ("step", column(|value| value.step)),
        ("term", column(|value| value.term)),
        ("other", column(|value| value.other)),
        ("group", column(|value| value.group)),
        ("slope", column(|value| value.slope)),
    ]))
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

fn integration(arguments: &Fields, model: &Model, values: &[f64]) -> Result<Integration> {
    let fields = arguments.fields("rule")?;
    let automatic = || {
        let most_quasi = fields.find("points").map_or(Ok(1_024), |_| fields.count("points"))?;
        Ok(Integration::Auto { tolerance: fields.number("tolerance")?, most_quasi })
    };
    match fields.text("method")? {
        "auto" => automatic(),
        "judge" => judge::rule(model, values, fields.number("share")?)?
            .map_or_else(automatic, |rule| Ok(Integration::Fixed(rule))),
        _ => Ok(Integration::Fixed(rule(arguments)?)),
    }
}

/// `values` are the model's own, by which the rule may be chosen.
pub fn plan(arguments: &Fields, problem: &Problem<'_>, values: &[f64]) -> Result<Plan> {
    let (control, map) = (arguments.fields("control")?, arguments.fields("map")?);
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
        integration: integration(arguments, problem.model, values)?,
        settings: Settings {
            technique,
            stopping,
            lower: map.numbers("lower")?,
            upper: map.numbers("upper")?,
            dense: problem.dense_order() <= MOST_DENSE,
        },
        hessian: control.flag("hessian")?,
        numerical: control.flag("numerical")?,
        blocks: control.flag("blocks")?,
        curvature: control.optional_numbers("curvature")?,
    })
}
