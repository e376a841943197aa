//! From arrays to tiles.

use std::sync::{Arc, OnceLock};

use super::utility::LARGEST_UTILITY;
use super::{
    BadUtility, Curve, Linear, MAX_WIDTH, Market, Plain, Stretch, Tile, Utility, Zone, locality,
    sharing,
};
use crate::simd::{Buffer, Isa, Job, LOG_ZERO, Lanes, WIDEST};

/// Stands for λ = 0: at 2⁻⁷⁰, W^λ is the best site's attraction to the last digit, and the kernels
/// for nests serve as they are. Dividing by a power of two keeps ties and makes none.
const VANISHING_NEST: f64 = 1.0 / (1u128 << 70) as f64;

impl Tile {
    /// Whether only a zone's best site of ours counts.
    #[inline(always)]
    pub fn is_best_site(&self) -> bool {
        self.nest == VANISHING_NEST
    }
}

/// One kind of customer. Each slice has an entry for every row of `utility`.
#[derive(Clone, Copy)]
pub struct Segment<'a> {
    /// v.
    pub utility: Utility<'a>,
    /// q ≥ 0.
    pub demand: &'a [f64],
    /// α ≥ 0.
    pub weight: &'a [f64],
    /// log U, finite.
    pub log_rivals: &'a [f64],
    /// The surplus with no site open: log U − reference.
    pub offset: &'a [f64],
    /// g, which must not be negative from `offset` on.
    pub curve: Curve,
    /// λ in [0, 1]. At 0 only a zone's best site of ours counts.
    pub nest: f64,
}

impl Segment<'_> {
    /// The market of this segment, with kernels for `isa`.
    ///
    /// # Errors
    /// The first utility that is NaN or too large.
    pub fn build(&self, isa: Isa) -> Result<Market, BadUtility> {
        if self.nest == 0.0 {
            return Self { nest: VANISHING_NEST, ..*self }.build(isa);
        }
        let (zones, sites) = self.utility.shape();
        let groups: Vec<Vec<u32>> = match self.utility {
            Utility::Dense { .. } => (0..zones as u32)
                .step_by(MAX_WIDTH)
                .map(|first| (first..zones as u32).take(MAX_WIDTH).collect())
                .collect(),
            Utility::Sparse { .. } => locality::group_rows(&self.utility),
        };
        let shared = self.shared_stretch();
        let (tiles, sound): (Vec<_>, Vec<_>) =
            sharing::map(groups, 8, |rows| self.tile(rows, isa, shared)).into_iter().unzip();
        if sound.contains(&false) {
            self.utility.check()?;
        }
        let baseline = self.weight.iter().zip(self.offset).map(|(a, t)| a * t).sum();
        Ok(Market::segment(tiles, sites, self.offset.to_vec(), baseline))
    }

    fn shared_stretch(&self) -> Option<Stretch<f64>> {
        if self.nest == VANISHING_NEST {
            return Some(Stretch { low: LOG_ZERO, high: LOG_ZERO });
        }
        let (curve, nest, &offset) = (self.curve, self.nest, self.offset.first()?);
        let zone = Zone { demand: 1.0, weight: 0.0, start: curve.start(offset), curve, nest };
        self.offset.iter().all(|&other| other == offset).then(|| zone.convex_stretch())
    }

    /// The tile of `rows`, and whether all its utilities were sound.
    fn tile(
        &self,
        rows: Vec<u32>,
        isa: Isa,
        shared_stretch: Option<Stretch<f64>>,
    ) -> (Arc<Tile>, bool) {
        let width = rows.len().next_multiple_of(WIDEST);
        let sites = self.sites_reaching(&rows);
        let mut zones = Buffer::filled(3 * width, 0.0);
        let mut log_rivals = vec![0.0; width];
        for (lane, &row) in rows.iter().enumerate() {
            let row = row as usize;
            zones[lane] = self.demand[row];
            zones[width + lane] = self.weight[row];
            zones[2 * width + lane] = self.curve.start(self.offset[row]);
            log_rivals[lane] = self.log_rivals[row];
        }
        let nest = self.nest;
        let stored = |logs| {
            let mut values = self.columns(&rows, &sites, width);
            let (peak, sound) =
                isa.run(Scale { values: &mut values, log_rivals: &log_rivals, nest, logs });
            (values, logs, peak, sound)
        };
        let (attraction, logs, peak, sound) = match stored(nest < 1.0) {
            (_, false, peak, _) if peak > Linear::LIMIT => stored(true),
            found => found,
        };
        let (curve, mut stretches) = (self.curve, OnceLock::new());
        if nest == VANISHING_NEST {
            // Under any rising curve, a best site adds the less the more sites are open.
            stretches = OnceLock::from(Buffer::filled(2 * width, LOG_ZERO));
        }
        let plain = Plain::of(&zones, rows.len(), peak).filter(|_| !logs);
        let tile = Tile {
            rows,
            width,
            sites,
            attraction,
            logs,
            zones,
            curve,
            nest,
            peak,
            plain,
            isa,
            shared_stretch,
            stretches,
        };
        (Arc::new(tile), sound)
    }

    /// The utilities of `rows`, in one column of `width` for each of `sites`.
    fn columns(&self, rows: &[u32], sites: &[u32], width: usize) -> Buffer {
        if let Utility::Dense { values, shape: (_, count @ 1..) } = self.utility {
            let values = &values[rows[0] as usize * count..][..rows.len() * count];
            return transposed(values, count, width);
        }
        let mut columns = Buffer::filled(sites.len() * width, f64::NEG_INFINITY);
        for (lane, &row) in rows.iter().enumerate() {
            let (listed, values) = self.utility.row(row as usize);
            let mut slot = 0;
            for (&site, &value) in listed.iter().zip(values) {
                while sites[slot] < site as u32 {
                    slot += 1;
                }
                columns[slot * width + lane] = value;
            }
        }
        columns
    }

    fn sites_reaching(&self, rows: &[u32]) -> Vec<u32> {
        let count = self.utility.shape().1;
        if let Utility::Dense { .. } = self.utility {
            return (0..count as u32).collect();
        }
        let mut sites: Vec<u32> = Vec::new();
        let mut seen = vec![0u64; count.div_ceil(64)];
        for &site in rows.iter().flat_map(|&row| self.utility.row(row as usize).0) {
            let (word, bit) = (&mut seen[site as usize / 64], 1 << (site % 64));
            if *word & bit == 0 {
                *word |= bit;
                sites.push(site as u32);
            }
        }
        sites.sort_unstable();
        sites
    }
}

/// Rows of `count` utilities as columns, padded to `width`.
fn transposed(values: &[f64], count: usize, width: usize) -> Buffer {
    const LINE: usize = 8;
    let (whole, rest) = values.split_at(values.len() - values.len() % (LINE * count));
    let mut padded = rest.to_vec();
    padded.resize(width * count - whole.len(), f64::NEG_INFINITY);
    let mut columns = Buffer::with_capacity(count * width);
    for site in 0..count {
        for part in [whole, &padded] {
            let line = |rows: &[f64]| std::array::from_fn(|row| rows[row * count + site]);
            columns.extend(part.chunks_exact(LINE * count).map(line));
        }
    }
    columns
}

/// Turns utilities into attractions, or their `logs`. Returns the largest log attraction, and
/// whether every utility was sound.
struct Scale<'a> {
    values: &'a mut [f64],
    log_rivals: &'a [f64],
    nest: f64,
    logs: bool,
}

impl Job for Scale<'_> {
    type Output = (f64, bool);

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) -> Self::Output {
        let (mut peak, mut faults) = (zero.splat(LOG_ZERO), zero);
        for column in self.values.chunks_exact_mut(self.log_rivals.len()) {
            let rivals = self.log_rivals.chunks_exact(L::COUNT);
            for (lanes, rivals) in column.chunks_exact_mut(L::COUNT).zip(rivals) {
                let utility = zero.load(lanes, 0);
                let sound = utility.below(zero.splat(LARGEST_UTILITY.next_up()));
                faults = faults.pick(sound, zero.splat(1.0));
                let mut log = utility - zero.load(rivals, 0);
                if self.logs {
                    log = (log * (1.0 / self.nest)).max(zero.splat(LOG_ZERO));
                }
                peak = peak.max(log);
                (if self.logs { log } else { log.exp() }).store(lanes, 0);
            }
        }
        let mut peaks = [LOG_ZERO; WIDEST];
        peak.store(&mut peaks, 0);
        (peaks.into_iter().fold(LOG_ZERO, f64::max), faults.sum() == 0.0)
    }
}
