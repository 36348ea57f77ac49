//! Reads R's values as Rust types, without trusting them.

use crate::jumps::guarded;
use extendr_api::prelude::{dim_symbol, names_symbol};
use extendr_api::prelude::{AsStrIter, List, Rbool, Rinternals, Robj, Rstr};
use extendr_api::{AsTypedSlice, Attributes, Conversions, Function, Length};
use ltmrs_engine::responses::Codes;
use ltmrs_engine::{Error, Result};
use std::marker::PhantomData;

pub trait FromR: Sized {
    /// `name` is that of the argument or field, for the error.
    fn from_r(value: &Robj, name: &str) -> Result<Self>;
}

pub fn malformed(name: &str) -> Error {
    Error::Invalid(format!("The engine was given a malformed `{name}`."))
}

/// An argument of type `T`, not yet read. extendr raises an R error when its own conversion fails,
/// whereas reading this one gives an error that travels as data.
pub struct Arg<T>(Robj, PhantomData<T>);

impl<T> From<&Robj> for Arg<T> {
    fn from(value: &Robj) -> Self {
        Arg(value.clone(), PhantomData)
    }
}

impl<T: FromR> Arg<T> {
    pub fn read(&self, name: &str) -> Result<T> {
        T::from_r(&self.0, name)
    }
}

/// Replaces each named [`Arg`] with its value, or returns the error.
macro_rules! read {
    ($($argument:ident),+) => {
        $(let $argument = $argument.read(stringify!($argument))?;)+
    };
}
pub(crate) use read;

/// The elements of a vector of that type. R makes those of a lazy vector such as `1:n` on the first
/// access, which can fail.
pub fn elements<'a, T>(value: &'a Robj) -> Result<Option<&'a [T]>>
where
    Robj: AsTypedSlice<'a, T>,
{
    guarded(|| value.as_typed_slice())
}

/// The rows and columns of a matrix.
pub fn shape(value: &Robj, name: &str) -> Result<(usize, usize)> {
    let dim = guarded(|| value.get_attrib(dim_symbol()))?;
    match Vec::<usize>::from_r(&dim.ok_or_else(|| malformed(name))?, name)?[..] {
        [rows, columns] if rows * columns == value.len() => Ok((rows, columns)),
        _ => Err(malformed(name)),
    }
}

fn single<T>(values: Vec<T>, name: &str) -> Result<T> {
    <[T; 1]>::try_from(values).map(|[value]| value).map_err(|_| malformed(name))
}

impl FromR for Robj {
    fn from_r(value: &Robj, _: &str) -> Result<Self> {
        guarded(|| value.clone())
    }
}

/// NULL, or an absent field, is None.
impl<T: FromR> FromR for Option<T> {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        (!value.is_null()).then(|| T::from_r(value, name)).transpose()
    }
}

/// An integer or double vector. NA is NaN.
impl FromR for Vec<f64> {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        if let Some(numbers) = elements::<f64>(value)? {
            return Ok(numbers.to_vec());
        }
        let widen = |&x: &i32| if x == i32::MIN { f64::NAN } else { x.into() };
        Ok(elements(value)?.ok_or_else(|| malformed(name))?.iter().map(widen).collect())
    }
}

/// Counts. NA is 0, and infinity is the largest count.
impl FromR for Vec<usize> {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        Ok(Vec::<f64>::from_r(value, name)?.into_iter().map(|x| x as usize).collect())
    }
}

impl FromR for Vec<bool> {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        let read = |flag: &Rbool| (flag.is_true() || flag.is_false()).then_some(flag.is_true());
        let flags = elements(value)?.and_then(|flags| flags.iter().map(read).collect());
        flags.ok_or_else(|| malformed(name))
    }
}

impl FromR for Vec<String> {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        elements::<Rstr>(value)?.ok_or_else(|| malformed(name))?;
        let texts = guarded(|| value.as_str_iter())?.into_iter().flatten();
        Ok(texts.map(|text| String::from_utf8_lossy(text.as_bytes()).into()).collect())
    }
}

impl FromR for f64 {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        let number: f64 = single(Vec::from_r(value, name)?, name)?;
        (!number.is_nan()).then_some(number).ok_or_else(|| malformed(name))
    }
}

impl FromR for usize {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        Ok(f64::from_r(value, name)? as usize)
    }
}

impl FromR for bool {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        single(Vec::from_r(value, name)?, name)
    }
}

impl FromR for String {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        single(Vec::from_r(value, name)?, name)
    }
}

impl FromR for Function {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        guarded(|| value.as_function())?.ok_or_else(|| malformed(name))
    }
}

/// R's positions, counted from 0.
pub struct Positions(pub Vec<usize>);

impl FromR for Positions {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        let counted = Vec::<usize>::from_r(value, name)?.into_iter().map(|at| at.checked_sub(1));
        counted.collect::<Option<_>>().map(Positions).ok_or_else(|| malformed(name))
    }
}

/// A list whose elements have one type.
pub struct Each<T>(pub Vec<T>);

impl<T: FromR> FromR for Each<T> {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        let list = Fields::from_r(value, name)?;
        (0..value.len()).map(|at| list.at(at, name)).collect::<Result<_>>().map(Each)
    }
}

/// A named list.
pub struct Fields {
    list: List,
    names: Vec<String>,
}

impl FromR for Fields {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        let list = guarded(|| value.as_list())?.ok_or_else(|| malformed(name))?;
        let names = guarded(|| value.get_attrib(names_symbol()))?;
        let names = names.map_or(Ok(Vec::new()), |names| Vec::from_r(&names, name))?;
        Ok(Fields { list, names })
    }
}

impl Fields {
    fn at<T: FromR>(&self, at: usize, name: &str) -> Result<T> {
        T::from_r(&guarded(|| self.list.elt(at).unwrap_or_default())?, name)
    }

    /// An absent field is read as NULL.
    pub fn get<T: FromR>(&self, name: &str) -> Result<T> {
        self.at(self.names.iter().position(|key| key == name).unwrap_or(usize::MAX), name)
    }
}

/// A vector that may be large, and so is read where it lies.
pub struct InPlace<T>(Robj, PhantomData<T>);

impl<T> FromR for InPlace<T>
where
    Robj: for<'a> AsTypedSlice<'a, T>,
{
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        elements::<T>(value)?.ok_or_else(|| malformed(name))?;
        Ok(InPlace(Robj::from_r(value, name)?, PhantomData))
    }
}

impl<T> std::ops::Deref for InPlace<T>
where
    Robj: for<'a> AsTypedSlice<'a, T>,
{
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.0.as_typed_slice().unwrap_or_default()
    }
}

/// A matrix, by columns.
pub struct Matrix<V> {
    pub values: V,
    pub rows: usize,
    pub columns: usize,
}

impl<V: FromR> FromR for Matrix<V> {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        let (values, (rows, columns)) = (V::from_r(value, name)?, shape(value, name)?);
        Ok(Matrix { values, rows, columns })
    }
}

/// Persons by columns, as `R/engine.R` describes them.
pub type CodeMatrix = Matrix<InPlace<u8>>;

impl CodeMatrix {
    pub fn view(&self) -> Result<Codes<'_>> {
        Codes::new(&self.values, self.rows, self.columns)
    }
}

/// An enum whose members R names by strings.
pub trait Named: Copy + PartialEq + 'static {
    const NAMES: &'static [(&'static str, Self)];

    fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, known)| *known == self).map_or("", |&(name, _)| name)
    }
}

impl<T: Named> FromR for T {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        let text = String::from_r(value, name)?;
        let found = T::NAMES.iter().find(|(key, _)| *key == text);
        found.map(|&(_, member)| member).ok_or_else(|| malformed(name))
    }
}
