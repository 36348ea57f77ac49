//! The engine against a scalar statement of the same models.

mod cases;
mod derivatives;
mod fitting;
mod population;
mod propagation;
mod reference;
mod scoring;
