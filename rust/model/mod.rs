//! The model: expansion curves, a zone's value, its curvature, and the market's storage.
//!
//! Everything is scaled by the zone's competitors. With U their attraction and λ the nest scale,
//! a site's *attraction* is V = (eᵛ / U)^(1/λ), and a plan's *total* W is the sum of V over its
//! sites. A zone's *value* f(W) is Ψ less what Ψ is with no site open.

mod build;
mod curvature;
mod curve;
mod domain;
mod locality;
mod market;
mod precision;
mod sharing;
mod subset;
mod tile;
mod utility;
mod with_rivals;
mod zone;

pub use build::Segment;
pub use curvature::Stretch;
pub use curve::Curve;
pub use domain::{Domain, Linear, Logs};
pub use market::Market;
pub use sharing::alone;
pub use subset::ZoneAt;
pub use tile::{MAX_WIDTH, Plain, Tile, TileJob};
pub use utility::{BadUtility, Utility};
pub use zone::{Choice, Zone};
