//! R values, read in place and without trusting their types.
//!
//! extendr enters each `Robj` in a large hash table, and a small fit would make hundreds. The
//! parts of a value live as long as it does, so they need no entry.

use extendr_api::{GetSexp, Robj};
use extendr_ffi::{
    R_DimSymbol, R_NamesSymbol, Rf_getAttrib, Rf_xlength, INTEGER, LOGICAL, RAW, REAL, R_CHAR,
    SEXP, SEXPTYPE, STRING_ELT, TYPEOF, VECTOR_ELT,
};
use std::marker::PhantomData;

/// What a plain vector of R holds.
pub trait Element: Copy {
    const TYPE: SEXPTYPE;
    /// Gives the first element of a vector of that type.
    const DATA: unsafe extern "C" fn(SEXP) -> *mut Self;
}

impl Element for f64 {
    const TYPE: SEXPTYPE = SEXPTYPE::REALSXP;
    const DATA: unsafe extern "C" fn(SEXP) -> *mut f64 = REAL;
}

impl Element for i32 {
    const TYPE: SEXPTYPE = SEXPTYPE::INTSXP;
    const DATA: unsafe extern "C" fn(SEXP) -> *mut i32 = INTEGER;
}

impl Element for u8 {
    const TYPE: SEXPTYPE = SEXPTYPE::RAWSXP;
    const DATA: unsafe extern "C" fn(SEXP) -> *mut u8 = RAW;
}

/// A protected value, or a part of one. The pointer keeps it on R's thread, and the lifetime keeps
/// its owner alive: the unsafe calls below rely on both, and check the type first.
#[derive(Clone, Copy)]
pub struct Value<'a>(SEXP, PhantomData<&'a Robj>);

impl<'a> Value<'a> {
    pub fn of(owner: &'a Robj) -> Value<'a> {
        // SAFETY: the value is only read.
        Value(unsafe { owner.get() }, PhantomData)
    }

    /// # Safety
    /// For R's thread, and a value that stays protected for the lifetime.
    pub unsafe fn protected(value: SEXP) -> Value<'a> {
        Value(value, PhantomData)
    }

    /// For extendr's functions and external pointers.
    pub fn owned(self) -> Robj {
        // SAFETY: see the type.
        unsafe { Robj::from_sexp(self.0) }
    }

    pub fn is(self, kind: SEXPTYPE) -> bool {
        // SAFETY: see the type.
        unsafe { TYPEOF(self.0) == kind }
    }

    fn length(self) -> usize {
        // SAFETY: see the type.
        unsafe { Rf_xlength(self.0) as usize }
    }

    /// # Safety
    /// `data` must give the elements of a vector of type `kind`.
    unsafe fn read<T>(self, kind: SEXPTYPE, data: impl Fn(SEXP) -> *const T) -> Option<&'a [T]> {
        // The address of an empty vector's elements need not be aligned.
        self.is(kind).then(|| match self.length() {
            0 => &[][..],
            length => std::slice::from_raw_parts(data(self.0), length),
        })
    }

    pub fn slice<T: Element>(self) -> Option<&'a [T]> {
        // SAFETY: an element's type and accessor belong together.
        unsafe { self.read(T::TYPE, |x| T::DATA(x)) }
    }

    /// A logical vector, with `i32::MIN` for NA.
    pub fn flags(self) -> Option<&'a [i32]> {
        // SAFETY: this is the accessor of logical vectors.
        unsafe { self.read(SEXPTYPE::LGLSXP, |x| LOGICAL(x)) }
    }

    /// The elements of a list.
    pub fn elements(self) -> Option<impl ExactSizeIterator<Item = Value<'a>>> {
        // SAFETY: the position is within the list.
        let element = move |at| Value(unsafe { VECTOR_ELT(self.0, at as isize) }, PhantomData);
        self.is(SEXPTYPE::VECSXP).then(|| (0..self.length()).map(element))
    }

    /// The elements of a character vector. One that is not UTF-8 is empty.
    pub fn texts(self) -> Option<impl ExactSizeIterator<Item = &'a str>> {
        // SAFETY: the position is within the vector, whose elements are strings of bytes.
        let bytes = move |at| unsafe {
            let text = Value(STRING_ELT(self.0, at as isize), PhantomData);
            text.read(SEXPTYPE::CHARSXP, |x| R_CHAR(x).cast::<u8>()).unwrap_or_default()
        };
        let text = move |at| std::str::from_utf8(bytes(at)).unwrap_or_default();
        self.is(SEXPTYPE::STRSXP).then(|| (0..self.length()).map(text))
    }

    /// The names of a list. Those of a pairlist would be made anew, and have no owner.
    pub fn names(self) -> Option<impl ExactSizeIterator<Item = &'a str>> {
        // SAFETY: a list holds its names.
        let names = || Value(unsafe { Rf_getAttrib(self.0, R_NamesSymbol) }, PhantomData);
        self.is(SEXPTYPE::VECSXP).then(names)?.texts()
    }

    /// The rows and columns of a matrix.
    pub fn shape(self) -> Option<(usize, usize)> {
        // SAFETY: a value holds its dimensions.
        let dim = Value(unsafe { Rf_getAttrib(self.0, R_DimSymbol) }, PhantomData);
        let &[rows, columns] = dim.slice::<i32>()? else { return None };
        let shape = (usize::try_from(rows).ok()?, usize::try_from(columns).ok()?);
        (shape.0 * shape.1 == self.length()).then_some(shape)
    }

    /// A copy of an integer or double vector, with each element passed through `convert`. NA is NaN.
    pub fn numbers_as<T>(self, convert: impl Fn(f64) -> T) -> Option<Vec<T>> {
        let widen = |&x: &i32| convert(if x == i32::MIN { f64::NAN } else { x.into() });
        match self.slice::<f64>() {
            Some(numbers) => Some(numbers.iter().map(|&x| convert(x)).collect()),
            None => Some(self.slice()?.iter().map(widen).collect()),
        }
    }

    pub fn numbers(self) -> Option<Vec<f64>> {
        self.numbers_as(|x| x)
    }

    /// R's positions, counted from 0.
    pub fn indices(self) -> Option<Vec<usize>> {
        let found = self.numbers_as(|x| (x as usize).wrapping_sub(1))?;
        (!found.contains(&usize::MAX)).then_some(found)
    }
}
