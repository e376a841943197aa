//! Travel times and a base map from an extract of OpenStreetMap.
//!
//! The times come from a chain of steps, which `map` runs: `pbf` and `extract` read the ways that
//! `access` and a `profile` allow, `network` cuts them into edges, `components` finds the parts that
//! are cut off, `snap` joins points to edges, and `turns` makes the `graph` that `search` runs on.
//! `table` collects the times between two lists of points. `router` keeps the map for one place at
//! a time, and `catchment` draws the areas in reach of a place, with `contour`.

// OpenStreetMap is a name, not code.
#![allow(clippy::doc_markdown)]

mod access;
mod basemap;
mod catchment;
mod components;
mod contour;
mod csv;
mod extract;
mod geometry;
mod graph;
mod job;
mod labels;
mod map;
mod network;
mod pbf;
mod profile;
mod router;
mod search;
mod shapes;
mod snap;
mod table;
mod tags;
mod turns;

pub use access::Mode;
pub use basemap::{Basemap, Layer, PlaceName, basemap};
pub use catchment::catchments;
pub use contour::Polygon;
pub use csv::cost_rows;
pub use job::{Fault, Job, Meter, Stage};
pub use labels::{Label, labels};
pub use profile::Profile;
pub use router::Router;
pub use table::{Request, Table, travel_times};

#[cfg(test)]
mod tests;
