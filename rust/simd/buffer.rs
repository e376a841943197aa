//! Doubles that start on a cache line, so that no vector load straddles two.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};
use prefetch_index::prefetch_index;

use super::Lanes;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([f64; 8]);

/// An aligned slice of doubles.
#[derive(Clone, Debug, Default)]
pub struct Buffer(Vec<Line>);

impl Buffer {
    /// `len` copies of `value`, with `len` rounded up to whole cache lines.
    pub fn filled(len: usize, value: f64) -> Self {
        Self(vec![Line([value; 8]); len.div_ceil(8)])
    }

    /// Room for `len` values, to be filled by [`Buffer::extend`].
    pub fn with_capacity(len: usize) -> Self {
        Self(Vec::with_capacity(len.div_ceil(8)))
    }

    /// Becomes a copy of `other`, in its own memory.
    pub fn copy_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }

    /// Adds whole cache lines at the end.
    #[inline]
    pub fn extend(&mut self, lines: impl Iterator<Item = [f64; 8]>) {
        self.0.extend(lines.map(Line));
    }

    /// Starts fetching the lanes at `at`, which may lie past the end.
    #[inline(always)]
    pub fn prefetch<L: Lanes>(&self, at: usize) {
        for line in 0..L::COUNT.div_ceil(8) {
            prefetch_index(&self.0, at / 8 + line);
        }
    }
}

impl Deref for Buffer {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
