//! What zones are worth under a plan.

mod customers;
mod evaluate;
mod flows;
mod integer_curve;
mod leads;
mod loads;
mod plan_state;
mod power_sums;
mod replacements;
mod trade_areas;
mod zone_value;

pub use evaluate::{Evaluation, evaluate};
pub(super) use integer_curve::IntegerCurve;
pub use loads::Loads;
pub use plan_state::PlanState;
pub(super) use plan_state::{TileState, Workspace, total_of};
pub use power_sums::{PowerSums, Sample, sample_totals};
pub use zone_value::ZoneValue;
