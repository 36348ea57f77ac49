//! Reads R values without trusting their types, and makes new ones.

use extendr_api::wrapper::symbol::dim_symbol;
use extendr_api::{
    rtype_to_sxp, AsTypedSlice, Attributes, Conversions, Length, List, Rinternals, Robj, Rtype,
};
use ltmrs_engine::responses::Codes;
use ltmrs_engine::{Error, Result};
use std::cell::OnceCell;

pub fn malformed(name: &str) -> Error {
    Error::Invalid(format!("The engine was given a malformed `{name}`."))
}

/// A named list. Its elements are fetched when first asked for, since extendr registers each.
pub struct Fields {
    list: List,
    elements: Vec<(&'static str, OnceCell<Option<Robj>>)>,
}

impl Fields {
    pub fn new(list: &Robj) -> Result<Fields> {
        let elements =
            list.names().into_iter().flatten().map(|name| (name, OnceCell::new())).collect();
        Ok(Fields { list: list.as_list().ok_or_else(|| malformed("list"))?, elements })
    }

    /// None if the field is absent or NULL.
    pub fn find(&self, name: &str) -> Option<&Robj> {
        let at = self.elements.iter().position(|(key, _)| *key == name)?;
        let fetch = || self.list.elt(at).ok().filter(|value| !value.is_null());
        self.elements[at].1.get_or_init(fetch).as_ref()
    }

    pub fn get(&self, name: &str) -> Result<&Robj> {
        self.find(name).ok_or_else(|| malformed(name))
    }

    pub fn fields(&self, name: &str) -> Result<Fields> {
        Fields::new(self.get(name)?)
    }

    pub fn list(&self, name: &str) -> Result<Vec<Robj>> {
        Ok(self.get(name)?.as_list().ok_or_else(|| malformed(name))?.values().collect())
    }

    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        numbers(self.get(name)?).ok_or_else(|| malformed(name))
    }

    pub fn optional_numbers(&self, name: &str) -> Result<Option<Vec<f64>>> {
        self.find(name).map(|_| self.numbers(name)).transpose()
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        single(self.numbers(name)?).filter(|x| !x.is_nan()).ok_or_else(|| malformed(name))
    }

    /// Infinity gives the largest count.
    pub fn count(&self, name: &str) -> Result<usize> {
        Ok(self.number(name)? as usize)
    }

    pub fn counts(&self, name: &str) -> Result<Vec<usize>> {
        Ok(self.numbers(name)?.into_iter().map(|x| x as usize).collect())
    }

    pub fn indices(&self, name: &str) -> Result<Vec<usize>> {
        indices(self.get(name)?).ok_or_else(|| malformed(name))
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        self.get(name)?.as_bool().ok_or_else(|| malformed(name))
    }

    pub fn texts(&self, name: &str) -> Result<Vec<&str>> {
        self.get(name)?.as_str_vector().ok_or_else(|| malformed(name))
    }

    pub fn text(&self, name: &str) -> Result<&str> {
        single(self.texts(name)?).ok_or_else(|| malformed(name))
    }

    /// A vector that is read in place.
    pub fn slice<'a, T>(&'a self, name: &str) -> Result<&'a [T]>
    where
        Robj: AsTypedSlice<'a, T>,
    {
        self.get(name)?.as_typed_slice().ok_or_else(|| malformed(name))
    }

    pub fn shape(&self, name: &str) -> Result<(usize, usize)> {
        shape(self.get(name)?).ok_or_else(|| malformed(name))
    }

    pub fn codes(&self, name: &str) -> Result<Codes<'_>> {
        let (persons, columns) = self.shape(name)?;
        Codes::new(self.slice(name)?, persons, columns)
    }
}

fn single<T>(mut values: Vec<T>) -> Option<T> {
    values.pop().filter(|_| values.is_empty())
}

/// A copy of an integer or double vector, with NaN for NA.
pub fn numbers(x: &Robj) -> Option<Vec<f64>> {
    let widen = |&x: &i32| if x == i32::MIN { f64::NAN } else { x.into() };
    x.as_real_vector().or_else(|| Some(x.as_integer_slice()?.iter().map(widen).collect()))
}

/// R's positions, counted from 0.
pub fn indices(x: &Robj) -> Option<Vec<usize>> {
    numbers(x)?.into_iter().map(|x| (x as usize).checked_sub(1)).collect()
}

pub fn shape(x: &Robj) -> Option<(usize, usize)> {
    match *numbers(&x.get_attrib(dim_symbol())?)? {
        [rows, columns] => {
            Some((rows as usize, columns as usize)).filter(|(a, b)| a * b == x.len())
        }
        _ => None,
    }
}

pub fn record<const N: usize>(fields: [(&str, Robj); N]) -> Robj {
    let names = fields.each_ref().map(|&(name, _)| name);
    let list = List::from_names_and_values(names, fields.map(|(_, value)| value));
    list.expect("each value has a name").into()
}

pub fn list(values: impl IntoIterator<Item = impl Into<Robj>>) -> Robj {
    List::from_values(values.into_iter().map(Into::into).collect::<Vec<Robj>>()).into()
}

pub fn with_shape(mut values: Robj, rows: usize, columns: usize) -> Result<Robj> {
    values.set_attrib(dim_symbol(), [rows as i32, columns as i32]).map_err(|_| malformed("dim"))?;
    Ok(values)
}

/// A double matrix, by columns, of which `fill` must write every element. Clearing it first would
/// leave all its page faults to one thread.
pub fn matrix(
    rows: usize,
    columns: usize,
    fill: impl FnOnce(&mut [f64]) -> Result<()>,
) -> Result<Robj> {
    let mut values = Robj::alloc_vector(rtype_to_sxp(Rtype::Doubles), rows * columns);
    fill(values.as_real_slice_mut().ok_or_else(|| malformed("matrix"))?)?;
    with_shape(values, rows, columns)
}

/// As [`matrix`], for codes.
pub fn code_matrix(
    rows: usize,
    columns: usize,
    fill: impl FnOnce(&mut [u8]) -> Result<()>,
) -> Result<Robj> {
    let mut values = Robj::alloc_vector(rtype_to_sxp(Rtype::Raw), rows * columns);
    fill(values.as_raw_slice_mut().ok_or_else(|| malformed("codes"))?)?;
    with_shape(values, rows, columns)
}

/// Positions counted from 0, as R's.
pub fn positions(values: &[usize]) -> Robj {
    values.iter().map(|&at| at as i32 + 1).collect::<Vec<i32>>().into()
}
