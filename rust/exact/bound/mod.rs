//! A node's relaxation and its certificate.

mod bundle;
mod candidates;
mod certificate;
mod dense_ascent;
mod exclusions;
mod master;
mod projection;
mod subproblem;

pub use bundle::{Bundle, Descent};
pub use candidates::Candidates;
pub use certificate::Certificate;
pub use dense_ascent::DenseAscent;
pub use master::Master;
pub use projection::falling_root;
pub use subproblem::Subproblem;
