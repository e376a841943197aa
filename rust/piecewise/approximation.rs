//! A whole market under chords, tangents or its own curves, and the rows that describe it.

use std::marker::PhantomData;

use rayon::prelude::*;

use super::block::Block;
use super::groups::groups;
use super::rows::{AddRow, Pass, Slots};
use super::{Lines, Scope, shapes};
use crate::control::Control;
use crate::model::{Linear, Logs};

/// What a row allows for rounding, beyond the market's own: a short chord's slope is less exact.
const MARGIN: f64 = 1e-10;
/// The blocks of one task. It never depends on the thread count, and so neither does any sum.
const BLOCKS_PER_TASK: usize = 128;

/// Some of a scope's plans. Sites are positions among the scope's free ones, each named once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    /// The sites that are open.
    pub open: Vec<usize>,
    /// Those that may open.
    pub free: Vec<usize>,
    /// How many of them at most. With the open ones, that is within the scope's count.
    pub count: usize,
}

/// The zones that a free site can move, in groups of similar ones.
pub struct Approximation {
    groups: Vec<Vec<Block>>,
    /// The node that every envelope fits.
    fitted: Option<Node>,
    sites: usize,
    margin: f64,
    /// The most by which the approximation can understate a plan's objective.
    pub shortfall: f64,
}

#[derive(Clone, Copy)]
enum Role {
    Open,
    /// With its place in the row, and its x.
    Free(usize, f64),
    Closed,
}

impl Approximation {
    /// `lines` within a tolerance of every zone's value, or at zero the value itself, in about
    /// `count` groups. `None` if stopped.
    pub fn new(
        scope: &Scope,
        lines: (Lines, f64),
        count: usize,
        control: &Control,
    ) -> Option<Self> {
        let members = groups(scope, count, control)?;
        let reaches: Vec<_> = members.iter().flatten().map(|member| member.reach).collect();
        let pieces = shapes::pieces(&reaches, lines, control)?;
        let mut shortfall = 0.0;
        if lines.0 == Lines::Chords {
            let each =
                reaches.par_iter().zip(&pieces).map(|zone| shapes::shortfall(zone.0, zone.1));
            shortfall = each.collect::<Vec<_>>().iter().sum();
        }
        let mut pieces = pieces.iter();
        let zones: Vec<Vec<_>> =
            members.iter().map(|group| group.iter().zip(&mut pieces).collect()).collect();
        let blocks =
            |zones: &Vec<_>| (!control.should_stop()).then(|| Block::all(scope, zones, lines));
        Some(Self {
            groups: zones.par_iter().map(blocks).collect::<Option<_>>()?,
            fitted: None,
            sites: scope.free,
            margin: MARGIN + scope.rounding,
            shortfall,
        })
    }

    /// The number of groups.
    pub fn groups(&self) -> usize {
        self.groups.len()
    }

    /// For each group, the deepest row at `x`, which has an entry from 0 to 1 for each of the
    /// node's free sites: their weights, then the constant. On the node's plans it bounds the
    /// group's gain over the scope's open sites. `None` if stopped.
    pub fn rows(&mut self, node: &Node, x: &[f64], control: &Control) -> Option<Vec<Vec<f64>>> {
        let shrink = (node.count as f64 / x.iter().sum::<f64>()).min(1.0);
        let mut roles = vec![Role::Closed; self.sites];
        for &site in &node.open {
            roles[site] = Role::Open;
        }
        for (place, (&site, x)) in node.free.iter().zip(x).enumerate() {
            roles[site] = Role::Free(place, shrink * x);
        }
        // A pass that is stopped leaves the envelopes mixed. One for a single site uses none.
        let moved = node.count > 1 && self.fitted.take().as_ref() != Some(node);
        let pass = Pass { count: node.count, moved, margin: self.margin };
        let width = node.free.len() + 1;
        let group_row = |blocks: &mut Vec<Block>| {
            let task = |blocks| (!control.should_stop()).then(|| row(blocks, &roles, width, pass));
            let parts: Vec<_> =
                blocks.par_chunks_mut(BLOCKS_PER_TASK).map(task).collect::<Option<_>>()?;
            Some((0..width).map(|at| parts.iter().map(|part| part[at]).sum()).collect())
        };
        let rows = self.groups.par_iter_mut().map(group_row).collect::<Option<_>>()?;
        if node.count > 1 {
            self.fitted = Some(node.clone());
        }
        Some(rows)
    }
}

/// The sum of some blocks' rows.
fn row(mut blocks: &mut [Block], roles: &[Role], width: usize, pass: Pass) -> Vec<f64> {
    let (mut row, mut constant) = (vec![0.0; width], 0.0);
    let (mut slots, mut listed_all) = (Slots::default(), false);
    while let Some((block, rest)) = blocks.split_first_mut() {
        let lists_all = block.sites.len() == roles.len();
        if !(lists_all && listed_all) {
            assign(&mut slots, &block.sites, roles);
        }
        listed_all = lists_all;
        let isa = block.outlines.isa;
        let (next, slots, weights) = (rest.first(), &slots, &mut row[..]);
        constant += if block.logs {
            isa.run(AddRow { block, next, slots, pass, weights, domain: PhantomData::<Logs> })
        } else {
            isa.run(AddRow { block, next, slots, pass, weights, domain: PhantomData::<Linear> })
        };
        blocks = rest;
    }
    row[width - 1] = constant;
    row
}

fn assign(slots: &mut Slots, sites: &[u32], roles: &[Role]) {
    slots.open.clear();
    slots.free.clear();
    slots.support.clear();
    for (slot, &site) in sites.iter().enumerate() {
        match roles[site as usize] {
            Role::Open => slots.open.push(slot),
            Role::Free(place, x) => {
                slots.free.push((slot, place, x));
                slots.support.extend((x > 0.0).then_some((slot, x)));
            }
            Role::Closed => {}
        }
    }
}
