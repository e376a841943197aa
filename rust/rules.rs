//! The former path of `problem`.

pub use crate::problem::*;
