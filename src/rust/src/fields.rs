//! The named lists in which R gives its arguments.

use crate::value::{Element, Value};
use extendr_api::{Conversions, Function};
use extendr_ffi::SEXPTYPE;
use ltmrs_engine::responses::Codes;
use ltmrs_engine::{Error, Result};

pub fn malformed(name: &str) -> Error {
    Error::Invalid(format!("The engine was given a malformed `{name}`."))
}

pub struct Fields<'a>(Vec<(&'a str, Value<'a>)>);

impl<'a> Fields<'a> {
    pub fn new(list: Value<'a>) -> Result<Fields<'a>> {
        let elements = list.elements().ok_or_else(|| malformed("list"))?;
        Ok(Fields(list.names().map_or(Vec::new(), |names| names.zip(elements).collect())))
    }

    /// None if the field is absent or NULL.
    pub fn find(&self, name: &str) -> Option<Value<'a>> {
        let &(_, value) = self.0.iter().find(|(key, _)| *key == name)?;
        (!value.is(SEXPTYPE::NILSXP)).then_some(value)
    }

    /// What `reader` makes of a field that must be there.
    pub fn read<T>(&self, name: &str, reader: impl FnOnce(Value<'a>) -> Option<T>) -> Result<T> {
        self.find(name).and_then(reader).ok_or_else(|| malformed(name))
    }

    pub fn fields(&self, name: &str) -> Result<Fields<'a>> {
        self.read(name, |list| Fields::new(list).ok())
    }

    /// What `reader` makes of each element of a list.
    pub fn each<T>(&self, name: &str, reader: impl Fn(Value<'a>) -> Option<T>) -> Result<Vec<T>> {
        self.read(name, |list| list.elements()?.map(reader).collect())
    }

    /// A list of named lists.
    pub fn records(&self, name: &str) -> Result<Vec<Fields<'a>>> {
        self.each(name, |list| Fields::new(list).ok())
    }

    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        self.read(name, Value::numbers)
    }

    pub fn optional_numbers(&self, name: &str) -> Result<Option<Vec<f64>>> {
        self.find(name).map(|_| self.numbers(name)).transpose()
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        self.read(name, |value| single(value.numbers()?).filter(|x| !x.is_nan()))
    }

    /// Infinity gives the largest count.
    pub fn count(&self, name: &str) -> Result<usize> {
        Ok(self.number(name)? as usize)
    }

    pub fn counts(&self, name: &str) -> Result<Vec<usize>> {
        self.read(name, |value| value.numbers_as(|x| x as usize))
    }

    pub fn indices(&self, name: &str) -> Result<Vec<usize>> {
        self.read(name, Value::indices)
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        self.read(name, |value| single(value.flags()?).filter(|&&x| x != i32::MIN).map(|&x| x != 0))
    }

    pub fn texts(&self, name: &str) -> Result<impl Iterator<Item = &'a str>> {
        self.read(name, Value::texts)
    }

    pub fn text(&self, name: &str) -> Result<&'a str> {
        self.read(name, |value| single(value.texts()?))
    }

    /// A vector that is read in place.
    pub fn slice<T: Element>(&self, name: &str) -> Result<&'a [T]> {
        self.read(name, Value::slice)
    }

    pub fn shape(&self, name: &str) -> Result<(usize, usize)> {
        self.read(name, Value::shape)
    }

    pub fn codes(&self, name: &str) -> Result<Codes<'a>> {
        let (persons, columns) = self.shape(name)?;
        Codes::new(self.slice(name)?, persons, columns)
    }

    /// None unless the field is a function written in R.
    pub fn function(&self, name: &str) -> Option<Function> {
        self.find(name).filter(|value| value.is(SEXPTYPE::CLOSXP))?.owned().as_function()
    }
}

fn single<T>(values: impl IntoIterator<Item = T>) -> Option<T> {
    let mut values = values.into_iter();
    values.next().filter(|_| values.next().is_none())
}
