//! Travel times and a base map from an extract of OpenStreetMap.
//!
//! The times come from a chain of steps: `pbf` and `extract` read the ways that a `profile` may
//! use, `network` cuts them into edges, `components` finds the parts that are cut off, `snap` joins
//! points to edges, `turns` makes the `graph` that `search` runs on, and `table` collects the rows.

// OpenStreetMap is a name, not code.
#![allow(clippy::doc_markdown)]

mod basemap;
mod components;
mod csv;
mod extract;
mod geometry;
mod graph;
mod job;
mod labels;
mod network;
mod pbf;
mod profile;
mod search;
mod shapes;
mod snap;
mod table;
mod tags;
mod turns;

pub use basemap::{Basemap, Layer, PlaceName, basemap};
pub use csv::cost_rows;
pub use job::{Fault, Job, Meter, Stage};
pub use labels::{Label, labels};
pub use profile::{Mode, Profile};
pub use table::{Request, Table, travel_times};

#[cfg(test)]
mod tests;
