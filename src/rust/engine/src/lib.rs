//! Marginal maximum likelihood for item response models. Nothing here knows R.
//!
//! A [`model::Model`] folds each group's latent distribution into its items, which leaves a
//! [`items::Test`] on a standard normal trait. [`likelihood`] integrates that test over the
//! persons of a [`responses::Sample`] with a rule from [`quadrature`]; [`fit`] carries the sums
//! back to the free parameters and hands them to [`optimize`].

pub mod association;
mod error;
pub mod fit;
pub mod item_fit;
pub mod items;
pub mod lanes;
pub mod likelihood;
pub mod linalg;
pub mod model;
pub mod optimize;
pub mod parallel;
pub mod quadrature;
pub mod responses;
pub mod scoring;

pub use error::{Error, Result};
