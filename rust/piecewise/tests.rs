//! The lines against the value, and the rows against the lines.

use std::sync::Arc;

use fastrand::Rng;

use super::column::Column;
use super::envelope::Envelopes;
use super::outline::Outlines;
use super::piece::Piece;
use super::{Approximation, Lines, Node, Reach, Scope, shapes};
use crate::control::Control;
use crate::kernels::PlanState;
use crate::model::{Curve, Logs, Zone};
use crate::simd::{Isa, LOG_ZERO};
use crate::testing::{random_market, subsets};

fn portable() -> Isa {
    Isa::available()[0]
}

/// A zone of any shape, its lines and their tolerance, and the most that they lie below it.
fn random_outline(random: &mut Rng) -> (Reach, Outlines, (Lines, f64), f64) {
    let steep = 10f64.powf(random.f64() * 2.0 - 0.7);
    let curve = [
        Curve::Fixed,
        Curve::exponential(steep, 1.0),
        Curve::Ratio { half: steep },
        Curve::Logistic { slope: steep, midpoint: random.f64() * 6.0 },
    ][random.usize(..4)];
    let zone = Zone {
        demand: 10f64.powf(random.f64() * 4.0 - 1.0),
        weight: [0.0, 1.0][random.usize(..2)],
        start: curve.start(0.0),
        curve,
        nest: [1.0, 0.1 + 0.9 * random.f64()][random.usize(..2)],
    };
    let to = [-8.0, 1.0, 12.0, 6500.0][random.usize(..4)] + random.f64();
    let reach = Reach { zone, stretch: zone.convex_stretch(), from: LOG_ZERO, to };
    let tolerance = reach.potential() * 10f64.powf(-1.0 - 6.0 * random.f64());
    let lines = ([Lines::Chords, Lines::Tangents][random.usize(..2)], tolerance);
    let steps = [1, 30][random.usize(..2)];
    let piece = |span| Piece::new(&zone, span, tolerance, steps);
    let pieces = Arc::new(reach.spans(lines.0).map(|span| span.map(piece)));
    let outlines = Outlines::new([(&reach, &pieces)].into_iter(), lines, portable());
    (reach, outlines, lines, shapes::shortfall(&reach, &pieces))
}

/// A log total between the two, more often near the start.
fn random_total(random: &mut Rng, from: f64, to: f64) -> f64 {
    let start = from.max(to.min(0.0) - 30.0);
    start + (to - start) * random.f64().powi(random.i32(1..5))
}

#[test]
fn stored_and_even_steps_keep_the_tolerance_and_their_side() {
    let mut random = Rng::with_seed(4);
    for _ in 0..1500 {
        let (reach, outlines, (lines, tolerance), shortfall) = random_outline(&mut random);
        for (part, span) in reach.spans(lines).into_iter().enumerate() {
            let Some(span) = span else { continue };
            let above = part == 1 || lines == Lines::Tangents;
            let (side, most) = if above { (1.0, tolerance) } else { (-1.0, shortfall) };
            for _ in 0..300 {
                let at = random_total(&mut random, span.from, span.to);
                let value = reach.zone.at(at).0;
                let error = side * (outlines.lanes(0.0, 0).at(at).value - value);
                let noise = 1e-12 * (value + tolerance);
                assert!(-noise <= error && error <= most + noise, "{reach:?} {span:?} {at}");
            }
        }
    }
}

#[test]
fn the_lines_of_one_shape_are_those_through_the_fewest_breakpoints() {
    let (mut random, mut smooth) = (Rng::with_seed(5), 0);
    for _ in 0..200 {
        let (reach, _, (lines, _), _) = random_outline(&mut random);
        let lines = (lines, reach.potential() * 1e-3);
        let pieces = shapes::pieces(&[reach], lines, &Control::default()).unwrap();
        let outlines = Outlines::new([(&reach, &pieces[0])].into_iter(), lines, portable());
        if pieces[0].iter().flatten().any(|piece| piece.step == 0.0) {
            smooth += 1;
            continue;
        }
        for pair in reach.corners(lines.0, lines.1, 2000).unwrap().windows(2) {
            let at = random_total(&mut random, pair[0].log_total, pair[1].log_total);
            let error = outlines.lanes(0.0, 0).at(at).value - pair[0].chord(pair[1], at).value;
            assert!(error.abs() <= 1e-6 * lines.1, "{reach:?} {lines:?} {at}");
        }
    }
    assert!(smooth < 50);
}

#[test]
fn every_tangent_of_an_envelope_clears_the_lines_and_the_bridge_is_tight() {
    let (mut random, mut bridged) = (Rng::with_seed(6), 0);
    for _ in 0..3000 {
        let (reach, outlines, ..) = random_outline(&mut random);
        let inside = random_total(&mut random, LOG_ZERO, reach.to);
        let from = [LOG_ZERO, inside][random.usize(..2)];
        let to = [reach.to, random_total(&mut random, inside, reach.to)][random.usize(..2)];
        let (mut envelopes, range) = (Envelopes::default(), [from, to].map(|end| Column([end; _])));
        envelopes.renew(&outlines, &range, 0, true);
        if !envelopes.any(0.0, 0) {
            continue;
        }
        bridged += 1;
        let outline = outlines.lanes(0.0, 0);
        let near = (reach.stretch.high + 8.0 / reach.zone.nest).min(to);
        let mut points = vec![outline.at(from), outline.at(to)];
        points.extend((0..60).map(|_| outline.at(random_total(&mut random, from, to))));
        let start = from.max(near - 30.0);
        points
            .extend((0..400).map(|at| outline.at(start + (near - start) * f64::from(at) / 400.0)));
        let rise = points[1].value - points[0].value;
        for mut touch in points.iter().step_by(9).copied().filter(|at| at.log_total > LOG_ZERO) {
            let on_bridge = envelopes.covers(touch.log_total, 0);
            if on_bridge {
                (touch.value, touch.slope) = envelopes.bridge::<_, Logs>(touch.log_total, 0);
            }
            // A slope that has underflowed says nothing about totals that much larger.
            let in_range = points.iter().filter(|at| at.log_total < touch.log_total + 600.0);
            let lowest = in_range.map(|&at| touch.clearance(at)).fold(f64::MAX, f64::min);
            assert!(
                lowest >= -1e-10 * touch.value - 1e-15 * rise,
                "{reach:?} {from} {to} {touch:?} {lowest}"
            );
            assert!(lowest <= 1e-2 * rise + 1e-9 * touch.value, "{reach:?} {from} {to} {touch:?}");
        }
    }
    assert!(bridged > 500);
}

/// The groups' rows together, at a point.
fn height(rows: &[Vec<f64>], x: &[f64]) -> f64 {
    let terms = rows.iter().flat_map(|row| row.iter().zip(x.iter().chain(&[1.0])));
    terms.map(|(weight, x)| weight * x).sum()
}

#[test]
fn rows_bound_the_lines_on_every_plan_of_their_node() {
    let control = Control::default();
    for (seed, isa) in (0..400).zip(Isa::available().into_iter().cycle()) {
        let mut random = Rng::with_seed(seed);
        let zones = [1, 3, 40][random.usize(..3)];
        let market = random_market(seed, zones, 8, isa);
        let (required, most) = (&[7][..random.usize(..2)], random.usize(1..6));
        let mut sites: Vec<_> = (0..7).collect();
        let scope = Scope::new(&market, required, &sites, most);
        let tolerance = scope.potential * [0.0, 1e-9, 1e-5, 1e-2][random.usize(..4)];
        let kind = [Lines::Chords, Lines::Tangents][random.usize(..2)];
        let mut lines = Approximation::new(&scope, (kind, tolerance), 3, &control).unwrap();
        // One node after another, so that envelopes are kept, narrowed and widened.
        for _ in 0..6 {
            random.shuffle(&mut sites);
            let (open, rest) = sites.split_at(random.usize(..most));
            let free = rest[..rest.len() - random.usize(..2)].to_vec();
            let node = Node { open: open.to_vec(), free, count: most - open.len() };
            let x: Vec<_> =
                node.free.iter().map(|_| [0.0, 1.0, random.f64()][random.usize(..3)]).collect();
            let rows = lines.rows(&node, &x, &control).unwrap();
            for chosen in subsets(&node.free).filter(|chosen| chosen.len() <= node.count) {
                let plan = Node { open: [open, &chosen].concat(), free: Vec::new(), count: 0 };
                let gain = height(&lines.rows(&plan, &[], &control).unwrap(), &[]);
                let value = PlanState::new(&market, &[&plan.open, required].concat()).value();
                let (error, noise) = (gain - (value - scope.value), 1e-9 * (value + gain) + 1e-280);
                assert!(-lines.shortfall - 1e-280 <= error, "seed {seed}");
                assert!(error <= zones as f64 * tolerance + noise, "seed {seed}");
                let x: Vec<_> =
                    node.free.iter().map(|site| f64::from(chosen.contains(site))).collect();
                assert!(height(&rows, &x) >= gain - noise / 10.0, "seed {seed}");
                if node.count == 1 || seed % 4 == 0 {
                    let own = height(&lines.rows(&node, &x, &control).unwrap(), &x);
                    assert!(own <= gain + noise, "seed {seed}");
                }
            }
        }
    }
}
