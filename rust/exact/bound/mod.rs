//! A node's relaxation and its certificate.

mod bundle;
mod certificate;
mod master;
mod subproblem;

pub use bundle::{Bundle, Descent};
pub use certificate::{Certificate, running_best};
pub use subproblem::Subproblem;
