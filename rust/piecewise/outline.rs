//! F for the zones of a block: chords, tangents or the value itself.

use super::column::Column;
use super::piece::{Piece, SHORTEST_STEP};
use super::point::Point;
use super::shapes::Pieces;
use super::{Lines, Reach};
use crate::model::{Curve, Domain, Zone};
use crate::simd::{Isa, Job, LOG_ZERO, Lanes, WIDEST};

/// Adding this and taking it away again rounds to a whole number.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// Lanes with no zone are worth nothing.
pub(super) struct Outlines {
    /// The instruction set of all work on these zones.
    pub isa: Isa,
    curve: Curve,
    nest: f64,
    lines: Lines,
    tolerance: f64,
    /// Demands, weights and starts.
    zones: [Column; 3],
    /// See [`Reach::edges`].
    pub edges: [Column; 4],
    /// For each piece, the last stored breakpoint.
    lasts: [Column; 3],
    /// For each piece, the even step from there on; zero for the value itself.
    steps: [Column; 3],
    /// Each zone's pieces, unless none stores more than one line.
    stored: Vec<Pieces>,
}

impl Outlines {
    pub fn new<'a>(
        zones: impl Iterator<Item = (&'a Reach, &'a Pieces)>,
        (lines, tolerance): (Lines, f64),
        isa: Isa,
    ) -> Self {
        let nowhere = Column([LOG_ZERO; WIDEST]);
        let mut made = Self {
            isa,
            curve: Curve::Fixed,
            nest: 1.0,
            lines,
            tolerance,
            zones: Default::default(),
            edges: [nowhere; 4],
            lasts: [nowhere; 3],
            steps: Default::default(),
            stored: Vec::new(),
        };
        for (lane, (reach, pieces)) in zones.enumerate() {
            let (Zone { demand, weight, start, curve, nest }, edges) = (reach.zone, reach.edges());
            (made.curve, made.nest) = (curve, nest);
            for (column, number) in made.zones.iter_mut().zip([demand, weight, start]) {
                column.0[lane] = number;
            }
            for (column, edge) in made.edges.iter_mut().zip(edges) {
                column.0[lane] = edge;
            }
            for (part, piece) in pieces.iter().enumerate() {
                let piece = piece.as_ref().filter(|_| edges[part] < edges[part + 1]);
                made.lasts[part].0[lane] = piece.map_or(edges[part], Piece::last);
                made.steps[part].0[lane] = piece.map_or(0.0, |piece| piece.step);
            }
            made.stored.push(pieces.clone());
        }
        if !made.stored.iter().flat_map(|pieces| pieces.iter().flatten()).any(Piece::needs_lookup) {
            made.stored = Vec::new();
        }
        made
    }

    /// The zones from `lane` on.
    #[inline(always)]
    pub fn lanes<L: Lanes>(&self, zero: L, lane: usize) -> Outline<'_, L> {
        let zone = Zone {
            demand: self.zones[0].get(zero, lane),
            weight: self.zones[1].get(zero, lane),
            start: self.zones[2].get(zero, lane),
            curve: self.curve,
            nest: self.nest,
        };
        Outline { all: self, zone, zero, lane }
    }

    #[inline(always)]
    pub fn prefetch<L: Lanes>(&self, lane: usize) {
        Column::prefetch::<L>(&self.zones, lane);
        Column::prefetch::<L>(&self.edges, lane);
        Column::prefetch::<L>(&self.lasts, lane);
        Column::prefetch::<L>(&self.steps, lane);
    }

    /// Turns the log totals from `lane` on into F and its slope. The code is long, and is compiled
    /// only once as a job of its own.
    #[inline(never)]
    fn evaluate(&self, terms: &mut [Column; 2], lane: usize) {
        self.isa.run(Evaluate { all: self, terms, lane });
    }

    /// Replaces the ends of each lane's line by the stored breakpoints around its total, where
    /// there are any.
    fn look_up(&self, lanes: std::ops::Range<usize>, totals: &Column, ends: &mut [Column; 2]) {
        for lane in lanes.start..lanes.end.min(self.stored.len()) {
            let total = totals.0[lane];
            let part = self.edges[1..3].iter().filter(|edge| edge.0[lane] <= total).count();
            let piece = self.stored[lane][part].as_ref();
            if let Some(piece) = piece.filter(|_| total < self.lasts[part].0[lane]) {
                [ends[0].0[lane], ends[1].0[lane]] = piece.around(total);
            }
        }
    }
}

struct Evaluate<'a> {
    all: &'a Outlines,
    terms: &'a mut [Column; 2],
    lane: usize,
}

impl Job for Evaluate<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self { all, terms, lane } = self;
        let point = all.lanes(zero, lane).on_lines(terms[0].get(zero, lane));
        terms[0].set(point.value, lane);
        terms[1].set(point.slope, lane);
    }
}

/// F in each lane.
#[derive(Clone, Copy)]
pub(super) struct Outline<'a, L> {
    all: &'a Outlines,
    pub zone: Zone<L>,
    zero: L,
    lane: usize,
}

impl<L: Lanes> Outline<'_, L> {
    /// One of [`Reach::edges`].
    #[inline(always)]
    pub fn edge(&self, number: usize) -> L {
        self.all.edges[number].get(self.zero, self.lane)
    }

    /// F and its slope at a stored total. Unless `exact`, a little more than F, at a third of the
    /// cost; then the total must lie on a concave piece, unless it may be `anywhere`.
    #[inline(always)]
    pub fn at_stored<D: Domain>(&self, total: L, exact: bool, anywhere: bool) -> (L, L) {
        if exact && self.all.tolerance > 0.0 {
            let point = self.at(D::to_log(total));
            return (point.value, point.slope);
        }
        let (value, slope) = self.zone.value_and_slope(D::choice(&self.zone, total));
        let raised = value + self.all.tolerance;
        match (self.all.lines, anywhere) {
            (Lines::Tangents, _) => (raised, slope),
            (Lines::Chords, true) => (raised.pick(self.edge(1).below(self.edge(2)), value), slope),
            (Lines::Chords, false) => (value, slope),
        }
    }

    /// F. At an inflection, the slope is that to the right.
    #[inline(always)]
    pub fn at(&self, log_total: L) -> Point<L> {
        let (zero, lane) = (self.zero, self.lane);
        let mut terms = [Column::default(); 2];
        terms[0].set(log_total, lane);
        self.all.evaluate(&mut terms, lane);
        Point { log_total, value: terms[0].get(zero, lane), slope: terms[1].get(zero, lane) }
    }

    #[inline(always)]
    fn on_lines(&self, log_total: L) -> Point<L> {
        let Self { all, ref zone, zero, lane } = *self;
        if all.tolerance == 0.0 {
            return Point::on(zone, log_total);
        }
        let at = log_total.max(self.edge(0)).min(self.edge(3));
        let before = [at.below(self.edge(1)), at.below(self.edge(2))];
        let (last, step) = (self.of_piece(&all.lasts, before), self.of_piece(&all.steps, before));

        let taken = ((at - last) / step.max(zero.splat(SHORTEST_STEP)) - 0.5 + ROUNDER) - ROUNDER;
        let (stored, taken) = (at.below(last), taken.max(zero));
        let mut left = self.of_piece(&all.edges, before).pick(stored, taken.times_plus(step, last));
        let mut right = last.pick(stored, (taken + 1.0).times_plus(step, last));
        if !all.stored.is_empty() && zero.any(stored) {
            let (mut totals, mut ends) = (Column::default(), [Column::default(); 2]);
            totals.set(at, lane);
            ends[0].set(left, lane);
            ends[1].set(right, lane);
            all.look_up(lane..lane + L::COUNT, &totals, &mut ends);
            (left, right) = (ends[0].get(zero, lane), ends[1].get(zero, lane));
        }
        let right = right.min(self.of_piece(&all.edges[1..], before));

        let short = (right - left).below(zero.splat(SHORTEST_STEP / 2.0));
        let (left, right) = (Point::on(zone, at.pick(short, left)), Point::on(zone, right));
        let mut found = left.chord(right, at);
        if all.lines == Lines::Tangents {
            let (first, second) = (left.tangent(at), right.tangent(at));
            // No tangent is drawn at the start of the range.
            let touches = self.edge(0).below(left.log_total);
            let tangent = first.pick(zero.both(touches, first.value.below(second.value)), second);
            // Far to the left of its touch a tangent's height is lost in rounding; a chord's is not.
            let tangent = Point { value: tangent.value.max(found.value), ..tangent };
            found = tangent.pick(before[0], found.pick(before[1], tangent));
        }
        Point { log_total, ..left.pick(short, found) }
    }

    /// One of three columns, by whether the total is `before` each inflection.
    #[inline(always)]
    fn of_piece(&self, columns: &[Column], before: [L::Mask; 2]) -> L {
        let (zero, lane) = (self.zero, self.lane);
        let later = columns[1].get(zero, lane).pick(before[1], columns[2].get(zero, lane));
        columns[0].get(zero, lane).pick(before[0], later)
    }
}
