//! Arithmetic that is written once and runs on one number or on a vector of them.
//!
//! Code that is generic over [`Lanes`] must be `#[inline(always)]` and use no closures: a
//! function that is not inlined into [`Isa::run`] loses the instruction set and crawls.

mod buffer;
mod pack;

use std::ops::{Add, Div, Mul, Neg, Sub};

pub use buffer::Buffer;

/// Every [`Lanes::COUNT`] divides this, so arrays padded to it need no scalar remainder.
pub const WIDEST: usize = 16;

/// Stands for the logarithm of zero. It is finite so that differences never give NaN.
pub const LOG_ZERO: f64 = -1e30;

/// One or more doubles that are worked on together.
pub trait Lanes:
    Copy
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// One truth value for each lane.
    type Mask: Copy;
    /// The number of lanes.
    const COUNT: usize;

    /// `value` in every lane. `self` only proves that the instruction set is there.
    #[must_use]
    fn splat(self, value: f64) -> Self;
    /// The lanes that start at `values[at]`.
    #[must_use]
    fn load(self, values: &[f64], at: usize) -> Self;
    /// Writes the lanes from `values[at]` on.
    fn store(self, values: &mut [f64], at: usize);
    /// `self · factor + addend`, fused where that is fast.
    #[must_use]
    fn times_plus(self, factor: Self, addend: Self) -> Self;
    /// 1 / x, where every lane is from 1e-150 to 1e150.
    #[must_use]
    fn moderate_inverse(self) -> Self;
    /// The smaller in each lane.
    #[must_use]
    fn min(self, other: Self) -> Self;
    /// The larger in each lane.
    #[must_use]
    fn max(self, other: Self) -> Self;
    /// Where `self < other`.
    fn below(self, other: Self) -> Self::Mask;
    /// `self` where `mask` holds, else `other`.
    #[must_use]
    fn pick(self, mask: Self::Mask, other: Self) -> Self;
    /// Where both masks hold.
    fn both(self, first: Self::Mask, second: Self::Mask) -> Self::Mask;
    /// Whether `mask` holds in some lane.
    fn any(self, mask: Self::Mask) -> bool;
    /// The sum of the lanes.
    fn sum(self) -> f64;
    /// eˣ, with x capped at 709 so that it stays finite.
    #[must_use]
    fn exp(self) -> Self;
    /// eˣ and eˣ − 1, each to full relative precision.
    fn exp_and_m1(self) -> (Self, Self);
    /// log x, or [`LOG_ZERO`] below the smallest normal number.
    #[must_use]
    fn log(self) -> Self;
    /// log(1 + x) for x ≥ 0.
    #[must_use]
    fn log_1p(self) -> Self;
}

const LARGEST_EXPONENT: f64 = 709.0;

/// The portable path. It uses the standard library's functions, so it also checks the vector ones.
impl Lanes for f64 {
    type Mask = bool;
    const COUNT: usize = 1;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn load(self, values: &[f64], at: usize) -> Self {
        values[at]
    }
    #[inline(always)]
    fn store(self, values: &mut [f64], at: usize) {
        values[at] = self;
    }
    #[inline(always)]
    fn times_plus(self, factor: Self, addend: Self) -> Self {
        self * factor + addend
    }
    #[inline(always)]
    fn moderate_inverse(self) -> Self {
        1.0 / self
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        f64::min(self, other)
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        f64::max(self, other)
    }
    #[inline(always)]
    fn below(self, other: Self) -> bool {
        self < other
    }
    #[inline(always)]
    fn pick(self, mask: bool, other: Self) -> Self {
        if mask { self } else { other }
    }
    #[inline(always)]
    fn both(self, first: bool, second: bool) -> bool {
        first && second
    }
    #[inline(always)]
    fn any(self, mask: bool) -> bool {
        mask
    }
    #[inline(always)]
    fn sum(self) -> f64 {
        self
    }
    #[inline(always)]
    fn exp(self) -> Self {
        f64::exp(f64::min(self, LARGEST_EXPONENT))
    }
    #[inline(always)]
    fn exp_and_m1(self) -> (Self, Self) {
        (Lanes::exp(self), f64::min(self, LARGEST_EXPONENT).exp_m1())
    }
    #[inline(always)]
    fn log(self) -> Self {
        if self < f64::MIN_POSITIVE { LOG_ZERO } else { self.ln() }
    }
    #[inline(always)]
    fn log_1p(self) -> Self {
        self.ln_1p()
    }
}

/// Work that can run on any lanes.
pub trait Job {
    /// What the work returns.
    type Output;
    /// Does the work. `zero` holds zeros.
    fn run<L: Lanes>(self, zero: L) -> Self::Output;
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct Isa(pulp::Arch);

impl Isa {
    /// The fastest one.
    pub fn best() -> Self {
        Self(pulp::Arch::new())
    }

    /// All of them, the portable one first.
    pub fn available() -> Vec<Self> {
        let mut all = vec![Self(pulp::Arch::Scalar), Self::best()];
        #[cfg(target_arch = "x86_64")]
        all.extend(pulp::x86::V3::try_new().map(|avx2| Self(pulp::Arch::V3(avx2))));
        all.dedup_by_key(|isa| std::mem::discriminant(&isa.0));
        all
    }

    /// Runs `job` compiled for this instruction set.
    pub fn run<J: Job>(self, job: J) -> J::Output {
        self.0.dispatch(Dispatch(job))
    }
}

struct Dispatch<J>(J);

impl<J: Job> pulp::WithSimd for Dispatch<J> {
    type Output = J::Output;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) -> J::Output {
        if const { S::F64_LANES == 1 } {
            self.0.run(0.0)
        } else {
            self.0.run(pack::Pack::zero(simd))
        }
    }
}
