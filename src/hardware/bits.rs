//! The bits of one cache line, which vector instructions treat at once.

use fearless_simd::{prelude::*, u64x8};

/// A bit for each of 512 sites.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(align(64))]
pub(crate) struct Bits(pub(crate) [u64; 8]);

impl Bits {
    pub(crate) const SITES: usize = 512;

    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S) -> u64x8<S> {
        u64x8::load_array(simd, self.0)
    }

    /// 0 or 1. Like [`set`](Self::set), it takes `site` modulo 512.
    #[inline(always)]
    pub(crate) fn get(&self, site: usize) -> u64 {
        self.0[site / 64 % 8] >> (site % 64) & 1
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, site: usize) {
        self.0[site / 64 % 8] |= 1 << (site % 64);
    }
}

impl<S: Simd> From<u64x8<S>> for Bits {
    #[inline(always)]
    fn from(vector: u64x8<S>) -> Self {
        Self(vector.into())
    }
}
