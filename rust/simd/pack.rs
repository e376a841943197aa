//! Lanes in vector registers, with logarithms and exponentials good to a few units in the last
//! place. No maintained crate has these for an instruction set that is chosen at run time.

use std::f64::consts::{LN_2, LOG2_E};
use std::ops::{Add, Div, Mul, Neg, Sub};

use bytemuck::cast;
use pulp::Simd;

use super::{LARGEST_EXPONENT, LOG_ZERO, Lanes};

/// Two registers. The formulas are long chains, and a second chain fills the first one's stalls.
#[derive(Clone, Copy)]
pub struct Pack<S: Simd>(S, S::f64s, S::f64s);

/// Applies an operation of the instruction set to both registers.
macro_rules! twice {
    ($operation:ident, $first:expr $(, $other:expr)*) => {
        Pack(
            $first.0,
            $first.0.$operation($first.1 $(, $other.1)*),
            $first.0.$operation($first.2 $(, $other.2)*),
        )
    };
}

/// The same on the bits, read as unsigned integers, with one constant.
macro_rules! bitwise {
    ($operation:ident, $pack:expr, $constant:expr) => {{
        let (pack, constant) = ($pack, $constant);
        Pack(
            pack.0,
            cast(pack.0.$operation(cast(pack.1), constant)),
            cast(pack.0.$operation(cast(pack.2), constant)),
        )
    }};
}

macro_rules! operator {
    ($name:ident, $method:ident, $operation:ident) => {
        impl<S: Simd> $name for Pack<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                twice!($operation, self, other)
            }
        }
        impl<S: Simd> $name<f64> for Pack<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.splat(other))
            }
        }
    };
}

operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: Simd> Neg for Pack<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        twice!(neg_f64s, self)
    }
}

/// From 2²⁰ up, a whole number sits in the low bits of a double's upper half, where 32-bit shifts
/// (the only portable ones) move it to or from the exponent.
const UPPER_HALF_UNIT: f64 = 1_048_576.0;
const EXPONENT_BIAS: f64 = 1023.0;
const EXPONENT_BITS: u64 = 0x7ff << 52;
const FRACTION_BITS: u64 = (1 << 52) - 1;
/// Adding this and taking it away again rounds to a whole number.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
/// What `LN_2` misses of log 2.
const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;

/// Taylor coefficients of (eʳ − 1) / r, enough for |r| ≤ log(2) / 2.
const EXP_SERIES: [f64; 12] = {
    let mut series = [1.0; 12];
    let mut term = 1;
    while term < series.len() {
        series[term] = series[term - 1] / (term + 1) as f64;
        term += 1;
    }
    series
};

/// Taylor coefficients in s² of log((1 + s) / (1 − s)) / s, enough for |s| ≤ 0.172.
const LOG_SERIES: [f64; 10] = {
    let mut series = [0.0; 10];
    let mut term = 0;
    while term < series.len() {
        series[term] = 2.0 / (2 * term + 1) as f64;
        term += 1;
    }
    series
};

impl<S: Simd> Pack<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self(simd, simd.splat_f64s(0.0), simd.splat_f64s(0.0))
    }

    /// Two interleaved Horner chains over pairs of terms, a third as long as one chain would be.
    /// `N` is even.
    #[inline(always)]
    fn polynomial<const N: usize>(self, series: &[f64; N]) -> Self {
        let square = self * self;
        let fourth = square * square;
        let mut chains = [self; 2];
        for step in 0..N / 2 {
            let pair = N / 2 - 1 - step;
            let term =
                self.times_plus(self.splat(series[2 * pair + 1]), self.splat(series[2 * pair]));
            chains[pair % 2] =
                if step < 2 { term } else { chains[pair % 2].times_plus(fourth, term) };
        }
        chains[1].times_plus(square, chains[0])
    }

    /// 2ⁿ and eʳ − 1, where x = n log 2 + r. Below −709, 2ⁿ is zero.
    #[inline(always)]
    fn exp_parts(self) -> (Self, Self) {
        let x = self.max(self.splat(-709.1)).min(self.splat(LARGEST_EXPONENT));
        let n = x.times_plus(x.splat(LOG2_E), x.splat(ROUNDER)) - ROUNDER;
        let r = n.times_plus(x.splat(-LN_2_REST), n.times_plus(x.splat(-LN_2), x));
        let biased = n + (UPPER_HALF_UNIT + EXPONENT_BIAS);
        let power = bitwise!(wrapping_dyn_shl_u32s, biased, self.0.splat_u32s(20));
        (power, r * r.polynomial(&EXP_SERIES))
    }

    /// n and m − 1, where x = 2ⁿ m and m lies between √½ and √2. That holds for any bits, −0 too,
    /// so one lane cannot spoil the division that it shares with another.
    #[inline(always)]
    fn log_parts(self) -> (Self, Self) {
        let simd = self.0;
        let root_half = std::f64::consts::FRAC_1_SQRT_2.to_bits();
        let carried = bitwise!(add_u64s, self, simd.splat_u64s(1f64.to_bits() - root_half));
        let exponent = bitwise!(and_u64s, carried, simd.splat_u64s(EXPONENT_BITS));
        let lowered = bitwise!(wrapping_dyn_shr_u32s, exponent, simd.splat_u32s(20));
        let biased = bitwise!(or_u64s, lowered, simd.splat_u64s(UPPER_HALF_UNIT.to_bits()));
        let fraction = bitwise!(and_u64s, carried, simd.splat_u64s(FRACTION_BITS));
        let mantissa = bitwise!(add_u64s, fraction, simd.splat_u64s(root_half));
        (biased - (UPPER_HALF_UNIT + EXPONENT_BIAS), mantissa - 1.0)
    }

    /// n log 2 + log(1 + f).
    #[inline(always)]
    fn log_from_parts(n: Self, f: Self) -> Self {
        let s = f * (f + 2.0).moderate_inverse();
        s.times_plus((s * s).polynomial(&LOG_SERIES), n * LN_2)
    }
}

impl<S: Simd> Lanes for Pack<S> {
    type Mask = (S::m64s, S::m64s);
    const COUNT: usize = 2 * S::F64_LANES;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self(self.0, self.0.splat_f64s(value), self.0.splat_f64s(value))
    }
    #[inline(always)]
    fn load(self, values: &[f64], at: usize) -> Self {
        let registers: &[S::f64s] = bytemuck::cast_slice(&values[at..][..Self::COUNT]);
        Self(self.0, registers[0], registers[1])
    }
    #[inline(always)]
    fn store(self, values: &mut [f64], at: usize) {
        let registers: &mut [S::f64s] = bytemuck::cast_slice_mut(&mut values[at..][..Self::COUNT]);
        (registers[0], registers[1]) = (self.1, self.2);
    }
    #[inline(always)]
    fn times_plus(self, factor: Self, addend: Self) -> Self {
        twice!(mul_add_f64s, self, factor, addend)
    }
    #[inline(always)]
    fn moderate_inverse(self) -> Self {
        // Division is the scarcest unit, and 1/a = b / ab lets both registers share one.
        let Self(simd, first, second) = self;
        let shared = simd.div_f64s(simd.splat_f64s(1.0), simd.mul_f64s(first, second));
        Self(simd, simd.mul_f64s(second, shared), simd.mul_f64s(first, shared))
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        twice!(min_f64s, self, other)
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        twice!(max_f64s, self, other)
    }
    #[inline(always)]
    fn below(self, other: Self) -> Self::Mask {
        (self.0.less_than_f64s(self.1, other.1), self.0.less_than_f64s(self.2, other.2))
    }
    #[inline(always)]
    fn pick(self, mask: Self::Mask, other: Self) -> Self {
        let simd = self.0;
        Self(
            simd,
            simd.select_f64s(mask.0, self.1, other.1),
            simd.select_f64s(mask.1, self.2, other.2),
        )
    }
    #[inline(always)]
    fn both(self, first: Self::Mask, second: Self::Mask) -> Self::Mask {
        (self.0.and_m64s(first.0, second.0), self.0.and_m64s(first.1, second.1))
    }
    #[inline(always)]
    fn any(self, mask: Self::Mask) -> bool {
        self.0.first_true_m64s(self.0.or_m64s(mask.0, mask.1)) < S::F64_LANES
    }
    #[inline(always)]
    fn sum(self) -> f64 {
        self.0.reduce_sum_f64s(self.0.add_f64s(self.1, self.2))
    }
    #[inline(always)]
    fn exp(self) -> Self {
        let (power, rest) = self.exp_parts();
        power.times_plus(rest, power)
    }
    #[inline(always)]
    fn exp_and_m1(self) -> (Self, Self) {
        let (power, rest) = self.exp_parts();
        (power.times_plus(rest, power), power.times_plus(rest, power - 1.0))
    }
    #[inline(always)]
    fn log(self) -> Self {
        let (n, f) = self.log_parts();
        let vanishing = self.below(self.splat(f64::MIN_POSITIVE));
        self.splat(LOG_ZERO).pick(vanishing, Self::log_from_parts(n, f))
    }
    #[inline(always)]
    fn log_1p(self) -> Self {
        let (n, f) = (self + 1.0).log_parts();
        // Adding 1 rounds a small x away, so x itself is used where no power of 2 came out.
        Self::log_from_parts(n, self.pick(n.below(n.splat(0.5)), f))
    }
}

#[cfg(test)]
mod tests {
    use crate::simd::{Isa, Job, Lanes, WIDEST};

    struct Functions<'a>(&'a [f64]);

    impl Job for Functions<'_> {
        type Output = [Vec<f64>; 4];

        #[inline(always)]
        fn run<L: Lanes>(self, zero: L) -> Self::Output {
            let mut results = [0; 4].map(|_| vec![0.0; self.0.len()]);
            for at in (0..self.0.len()).step_by(L::COUNT) {
                let x = zero.load(self.0, at);
                x.exp().store(&mut results[0], at);
                x.exp_and_m1().1.store(&mut results[1], at);
                x.max(-x).log().store(&mut results[2], at);
                x.max(-x).log_1p().store(&mut results[3], at);
            }
            results
        }
    }

    #[test]
    fn vector_functions_match_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut inputs = vec![0.0, 1.0, -1e30, 709.0, -745.0, 1e300];
        while inputs.len() < 10_000 * WIDEST {
            let scale = [1e-200, 1e-8, 1.0, 4.0, 1400.0][random.usize(..5)];
            inputs.push((random.f64() - 0.5) * scale);
        }
        let expected = Functions(&inputs).run(0.0);
        for isa in Isa::available() {
            for (found, wanted) in isa.run(Functions(&inputs)).iter().zip(&expected) {
                for ((found, wanted), x) in found.iter().zip(wanted).zip(&inputs) {
                    let allowed = 1.2e-15 * wanted.abs() + 1e-307;
                    assert!((found - wanted).abs() <= allowed, "{isa:?} at {x}: {found} {wanted}");
                }
            }
        }
    }
}
