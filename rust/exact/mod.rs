use crate::{control::Control, model::Market, rules::Rules};
pub struct Goal {
    pub gap: f64,
    pub floor: f64,
}
pub struct Solution {
    pub plan: Option<Vec<usize>>,
    pub bound: f64,
    pub nodes: u64,
}
pub fn solve(_: &Market, _: &Rules, _: Goal, _: &Control) -> Solution {
    todo!()
}
pub fn any_plan(_: &Rules, _: &Control) -> Option<Vec<usize>> {
    todo!()
}
