//! What goes back to R. It is put together in Rust and becomes one value (see `value.rs` for why).

use crate::value::Element;
use extendr_api::{GetSexp, Robj};
use extendr_ffi::{
    cetype_t, R_DimSymbol, R_NamesSymbol, R_NilValue, Rf_allocVector, Rf_mkCharLenCE, Rf_protect,
    Rf_setAttrib, Rf_unprotect, LOGICAL, SET_STRING_ELT, SET_VECTOR_ELT, SEXP, SEXPTYPE,
};
use ltmrs_engine::{Error, Result};

pub enum Reply {
    Null,
    Numbers(Vec<f64>),
    Integers(Vec<i32>),
    Flags(Vec<bool>),
    Texts(Vec<&'static str>),
    List(Vec<Reply>),
    Record(Vec<(&'static str, Reply)>),
    /// A vector with the rows and columns of a matrix.
    Shaped(Box<Reply>, [i32; 2]),
    Made(Robj),
}

macro_rules! reply_from {
    ($($type:ty: |$x:ident| $reply:expr;)*) => {$(
        impl From<$type> for Reply {
            fn from($x: $type) -> Reply {
                $reply
            }
        }
    )*};
}

reply_from! {
    f64: |x| Reply::Numbers(vec![x]);
    usize: |x| Reply::Integers(vec![x as i32]);
    Vec<f64>: |x| Reply::Numbers(x);
    Vec<i32>: |x| Reply::Integers(x);
    Vec<bool>: |x| Reply::Flags(x);
    &'static str: |x| Reply::Texts(vec![x]);
}

pub fn record<const N: usize>(fields: [(&'static str, Reply); N]) -> Reply {
    Reply::Record(fields.into())
}

pub fn list(values: impl IntoIterator<Item = impl Into<Reply>>) -> Reply {
    Reply::List(values.into_iter().map(Into::into).collect())
}

/// Positions counted from 0, as R's.
pub fn positions(values: &[usize]) -> Reply {
    optional_positions(values.iter().copied().map(Some))
}

/// As [`positions`], with NA for None.
pub fn optional_positions(values: impl IntoIterator<Item = Option<usize>>) -> Reply {
    Reply::Integers(values.into_iter().map(|at| at.map_or(i32::MIN, |at| at as i32 + 1)).collect())
}

/// `values` as a matrix, by columns.
pub fn with_shape(values: Vec<f64>, rows: usize, columns: usize) -> Result<Reply> {
    let shape = dimensions(rows, columns)?;
    assert_eq!(values.len(), rows * columns, "the values fill the matrix");
    Ok(Reply::Shaped(Box::new(values.into()), shape))
}

fn dimensions(rows: usize, columns: usize) -> Result<[i32; 2]> {
    let too_large = |_| Error::TooLarge(format!("R has no matrix of {rows} by {columns}."));
    Ok([rows.try_into().map_err(too_large)?, columns.try_into().map_err(too_large)?])
}

/// A matrix, by columns, that is written straight into R's memory. `fill` must write every element:
/// clearing it first would leave all its page faults to one thread.
pub fn matrix<T: Element>(
    rows: usize,
    columns: usize,
    fill: impl FnOnce(&mut [T]) -> Result<()>,
) -> Result<Reply> {
    let (shape, length) = (dimensions(rows, columns)?, rows * columns);
    // SAFETY: the vector is new, has the type of its elements, and is owned until they are written.
    // R leaves any bits in them, which are all valid numbers.
    let values = unsafe {
        let values = owned(Rf_allocVector(T::TYPE, length as isize));
        fill(elements(values.get(), length, T::DATA))?;
        values
    };
    Ok(Reply::Shaped(Box::new(Reply::Made(values)), shape))
}

/// extendr allocates on its first use, before it protects the value that it is given.
unsafe fn owned(value: SEXP) -> Robj {
    let owner = Robj::from_sexp(Rf_protect(value));
    Rf_unprotect(1);
    owner
}

/// # Safety
/// `data` must give the `length` elements of `vector`.
unsafe fn elements<'a, T>(
    vector: SEXP,
    length: usize,
    data: unsafe extern "C" fn(SEXP) -> *mut T,
) -> &'a mut [T] {
    // The address of an empty vector's elements need not be aligned.
    match length {
        0 => &mut [],
        _ => std::slice::from_raw_parts_mut(data(vector), length),
    }
}

/// A new vector, which is protected while `fill` may allocate.
unsafe fn vector(kind: SEXPTYPE, length: usize, fill: impl FnOnce(SEXP)) -> SEXP {
    let vector = Rf_protect(Rf_allocVector(kind, length as isize));
    fill(vector);
    Rf_unprotect(1);
    vector
}

unsafe fn copied<T: Element>(values: &[T]) -> SEXP {
    vector(T::TYPE, values.len(), |x| elements(x, values.len(), T::DATA).copy_from_slice(values))
}

/// # Safety
/// As for [`Reply::make`].
pub unsafe fn texts<'a>(values: impl ExactSizeIterator<Item = &'a str>) -> SEXP {
    vector(SEXPTYPE::STRSXP, values.len(), |x| {
        for (text, at) in values.zip(0..) {
            let text = Rf_mkCharLenCE(text.as_ptr().cast(), text.len() as i32, cetype_t::CE_UTF8);
            SET_STRING_ELT(x, at, text);
        }
    })
}

unsafe fn listed<'a>(values: impl ExactSizeIterator<Item = &'a Reply>) -> SEXP {
    vector(SEXPTYPE::VECSXP, values.len(), |x| {
        for (value, at) in values.zip(0..) {
            SET_VECTOR_ELT(x, at, value.make());
        }
    })
}

unsafe fn with_attribute(x: SEXP, name: SEXP, value: impl FnOnce() -> SEXP) -> SEXP {
    Rf_protect(x);
    Rf_setAttrib(x, name, Rf_protect(value()));
    Rf_unprotect(2);
    x
}

impl Reply {
    /// # Safety
    /// For R's thread. The result must be stored or protected before R next allocates.
    pub unsafe fn make(&self) -> SEXP {
        match self {
            Reply::Null => R_NilValue,
            Reply::Numbers(values) => copied(values),
            Reply::Integers(values) => copied(values),
            Reply::Flags(flags) => vector(SEXPTYPE::LGLSXP, flags.len(), |x| {
                let out = elements(x, flags.len(), LOGICAL);
                out.iter_mut().zip(flags).for_each(|(out, &flag)| *out = flag.into());
            }),
            Reply::Texts(values) => texts(values.iter().copied()),
            Reply::List(values) => listed(values.iter()),
            Reply::Record(fields) => {
                let names = || texts(fields.iter().map(|&(name, _)| name));
                with_attribute(listed(fields.iter().map(|(_, value)| value)), R_NamesSymbol, names)
            }
            Reply::Shaped(values, shape) => {
                with_attribute(values.make(), R_DimSymbol, || copied(shape))
            }
            Reply::Made(value) => value.get(),
        }
    }

    pub fn into_r(self) -> Robj {
        // SAFETY: a reply can hold an `Robj`, which keeps it on R's thread, and the new one protects
        // the result.
        unsafe { owned(self.make()) }
    }
}
