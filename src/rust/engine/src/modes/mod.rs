//! The trait that maximises one person's posterior or likelihood.

mod newton;
mod pieces;

pub use newton::Search;
pub use pieces::Pieces;
