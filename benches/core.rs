//! The core's passes on a generated market of the size of `national`.
//!
//! `memory/read` streams as many bytes as `memory/cut`, on the same threads, so the two
//! throughputs show how near the main pass comes to the machine's bandwidth.

#![allow(missing_docs)]

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use footfall::control::Control;
use footfall::heuristics::greedy;
use footfall::kernels::{PlanState, Relaxation};
use footfall::model::{Curve, Market, Segment, Utility, Zone};
use footfall::piecewise::{Approximation, Lines, Node, Reach, Scope, breakpoints};
use footfall::problem::Rules;
use footfall::simd::{Buffer, Isa, Job, LOG_ZERO, Lanes};
use rayon::prelude::*;

const ZONES: usize = 85_395;
const SITES: usize = 59;
const BRIEF: Duration = Duration::from_millis(500);
const LOGISTIC: Curve = Curve::Logistic { slope: 5.0, midpoint: 4.0 };

fn curves() -> [(&'static str, Curve); 3] {
    [("fixed", Curve::Fixed), ("exponential", Curve::exponential(1.0, 1.0)), ("logistic", LOGISTIC)]
}

/// Zones and sites at random on a plane, with a competitor at every tenth site.
fn market(curve: Curve) -> Market {
    let mut random = fastrand::Rng::with_seed(0);
    let mut place = |_| [16.0 * random.f64(), 8.0 * random.f64()];
    let sites: Vec<_> = (0..SITES).map(&mut place).collect();
    let row = |[x, y]: [f64; 2]| sites.iter().map(move |site| -(site[0] - x).hypot(site[1] - y));
    let values: Vec<_> = (0..ZONES).map(place).flat_map(row).collect();
    let rivals = |row: &[f64]| row.iter().step_by(10).map(|v| v.exp()).sum::<f64>().ln();
    let segment = Segment {
        utility: Utility::Dense { values: &values, shape: (ZONES, SITES) },
        demand: &(0..ZONES).map(|zone| (zone * 7919 % 8000 + 1) as f64).collect::<Vec<_>>(),
        weight: &vec![1.0; ZONES],
        log_rivals: &values.chunks(SITES).map(rivals).collect::<Vec<_>>(),
        offset: &vec![0.0; ZONES],
        curve,
        nest: 1.0,
    };
    segment.build(Isa::best()).expect("the utilities are sound")
}

fn passes(criterion: &mut Criterion) {
    let sites: Vec<_> = (0..SITES).collect();
    for (name, curve) in curves() {
        let market = market(curve);
        let state = PlanState::new(&market, &[3, 17]);
        let mut group = criterion.benchmark_group(name);
        group.sample_size(20);
        group.bench_function("value", |bench| {
            bench.iter(|| PlanState::new(&market, &sites[..10]).value());
        });
        group.bench_function("gains", |bench| bench.iter(|| state.gains(&sites)));
        group.bench_function("lazy greedy", |bench| {
            bench.iter(|| {
                greedy(
                    &mut PlanState::new(&market, &[]),
                    &Rules::new(SITES, 10),
                    &Control::default(),
                );
            });
        });
    }
}

struct Sum<'a>(&'a [f64]);

impl Job for Sum<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) -> f64 {
        let mut sum = zero;
        for at in (0..self.0.len()).step_by(L::COUNT) {
            sum = sum + zero.load(self.0, at);
        }
        sum.sum()
    }
}

fn memory(criterion: &mut Criterion) {
    let market = market(Curve::Fixed);
    let mut relaxation = Relaxation::new(&market);
    relaxation.prepare(&[], &(0..SITES).collect::<Vec<_>>(), 10);
    let x: Vec<_> = (0..SITES).map(|site| if site % 3 == 0 { 0.5 } else { 0.0 }).collect();
    // A cut reads each attraction, and each site's gain alone.
    let numbers = Buffer::filled(2 * market.cells(), 1.0);
    let mut group = criterion.benchmark_group("memory");
    group.throughput(Throughput::Bytes(8 * numbers.len() as u64)).sample_size(30);
    group.bench_function("cut", |bench| bench.iter(|| relaxation.cut(&x)));
    group.bench_function("read", |bench| {
        bench.iter(|| {
            numbers.par_chunks(1 << 16).map(|part| Isa::best().run(Sum(part))).sum::<f64>()
        });
    });
}

/// The MILP methods' pass for rows, beside the exact search's cut at the same point. Each is timed
/// alone, and with the envelopes of a node that it has just come to.
fn rows(criterion: &mut Criterion) {
    let sites: Vec<_> = (0..SITES).collect();
    let x: Vec<_> = (0..SITES).map(|site| if site % 3 == 0 { 0.45 } else { 0.0 }).collect();
    let nodes = [
        Node { open: Vec::new(), free: sites.clone(), count: 9 },
        Node { open: vec![0], free: sites[1..].to_vec(), count: 8 },
    ];
    let control = Control::default();
    for (name, curve) in &curves()[1..] {
        let market = market(*curve);
        let mut group = criterion.benchmark_group(format!("rows/{name}"));
        group.sample_size(10).warm_up_time(BRIEF).measurement_time(3 * BRIEF);
        let mut relaxation = Relaxation::new(&market);
        relaxation.prepare(&[], &sites, 9);
        group.bench_function("exact cut", |bench| bench.iter(|| relaxation.cut(&x)));
        let mut turns = nodes.iter().cycle();
        group.bench_function("exact cut at a new node", |bench| {
            bench.iter(|| {
                let Node { open, free, count } = turns.next()?;
                relaxation.prepare(open, free, *count);
                Some(relaxation.cut(&x[open.len()..]))
            });
        });
        let scope = Scope::new(&market, &[], &sites, 9);
        let methods = [
            ("pia", Lines::Chords, 0.01),
            ("tla", Lines::Tangents, 0.01),
            ("oa", Lines::Chords, 0.0),
        ];
        for (method, lines, tolerance) in methods {
            let new = || Approximation::new(&scope, (lines, tolerance), 12, &control);
            let mut made = new().expect("nothing stops it");
            group.bench_function(method, |bench| bench.iter(|| made.rows(&nodes[0], &x, &control)));
            if method == "pia" {
                group.bench_function("pia at a new node", |bench| {
                    bench.iter(|| {
                        let node = turns.next()?;
                        made.rows(node, &x[node.open.len()..], &control)
                    });
                });
                group.bench_function("pia's breakpoints and groups", |bench| bench.iter(new));
            }
        }
    }
}

fn fewest_breakpoints(criterion: &mut Criterion) {
    let zone = Zone {
        demand: 1000.0,
        weight: 1.0,
        start: LOGISTIC.start(0.0),
        curve: LOGISTIC,
        nest: 1.0,
    };
    let reach = Reach { zone, stretch: zone.convex_stretch(), from: LOG_ZERO, to: 20.0 };
    criterion.bench_function("breakpoints", |bench| {
        bench.iter(|| breakpoints(black_box(&reach), Lines::Chords, 0.01, 100_000));
    });
}

criterion_group!(benches, passes, memory, rows, fewest_breakpoints);
criterion_main!(benches);
