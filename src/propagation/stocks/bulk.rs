//! Loads as shares of a truck, in the few dimensions that matter most.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Neg, Sub, SubAssign};

use crate::propagation::node::{earlier, later};

/// Of more dimensions, the tightest are kept.
pub const LANES: usize = 4;
/// A smaller shortage is rounding error.
const CRUMB: f64 = 1e-10;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bulk(pub [f64; LANES]);

impl Bulk {
    pub const NONE: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn zip(self, other: Self, join: impl Fn(f64, f64) -> f64) -> Self {
        Self(from_fn(|lane| join(self.0[lane], other.0[lane])))
    }

    #[inline(always)]
    pub fn times(self, factor: f64) -> Self {
        Self(self.0.map(|share| factor * share))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, earlier)
    }

    #[inline(always)]
    pub fn spare(self) -> Self {
        self.zip(Self::NONE, later)
    }

    /// By how much it is below nothing.
    #[inline(always)]
    pub fn lack(self) -> Self {
        Self(self.0.map(|share| if share < -CRUMB { -share } else { 0.0 }))
    }

    #[inline(always)]
    pub fn is_short(self) -> bool {
        self.0.iter().fold(false, |any, &share| any | (share < -CRUMB))
    }

    /// Summed over the dimensions.
    #[inline(always)]
    pub fn size(self) -> f64 {
        let [a, b, c, d] = self.0;
        (a + c) + (b + d)
    }
}

impl Add for Bulk {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, f64::add)
    }
}

impl Sub for Bulk {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, f64::sub)
    }
}

impl Neg for Bulk {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.times(-1.0)
    }
}

impl AddAssign for Bulk {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Bulk {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}
