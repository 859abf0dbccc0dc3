//! Loads as whole numbers, so that a stock can be added to and taken from for ever without drifting.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Neg, Sub, SubAssign};

use crate::propagation::Instance;

/// The dimensions that one vector instruction holds. Of more, the tightest are kept.
pub const LANES: usize = 4;
/// The largest vehicle holds at most so many units, which leaves room for the loads of ten thousand.
const MOST_UNITS: f64 = 200_000.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(16))]
pub struct Load(pub [i32; LANES]);

impl Load {
    pub const NONE: Self = Self([0; LANES]);
    /// A room that nothing fits.
    pub const LESS_THAN_NONE: Self = Self([-1; LANES]);

    #[inline(always)]
    fn zip(self, other: Self, join: impl Fn(i32, i32) -> i32) -> Self {
        Self(from_fn(|lane| join(self.0[lane], other.0[lane])))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, i32::max)
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, i32::min)
    }

    /// By how much it is below nothing.
    #[inline(always)]
    pub fn lack(self) -> Self {
        (-self).max(Self::NONE)
    }

    #[inline(always)]
    pub fn is_short(self) -> bool {
        self.0.iter().fold(0, |signs, lane| signs | lane) < 0
    }

    #[inline(always)]
    pub fn fits(self, room: Self) -> bool {
        !(room - self).is_short()
    }
}

impl Add for Load {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, i32::wrapping_add)
    }
}

impl Sub for Load {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, i32::wrapping_sub)
    }
}

impl Neg for Load {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::NONE - self
    }
}

impl AddAssign for Load {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Load {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

/// How the user's amounts become loads. A unit is a power of ten, so that decimals which fit exactly still do.
#[derive(Clone, Debug)]
pub struct Scale {
    lanes: Vec<Lane>,
    /// For each lane, the share of the largest vehicle that one unit takes.
    shares: [f32; LANES],
}

#[derive(Clone, Copy, Debug)]
struct Lane {
    dimension: usize,
    units: f64,
    /// No vehicle holds more, or ever has more aboard.
    most: f64,
}

impl Scale {
    pub fn new(instance: &Instance) -> Self {
        let lane = |dimension: usize| {
            let amount = |request| instance.load(request)[dimension] + instance.return_load(request)[dimension];
            let total: f64 = (0..instance.requests.len()).map(amount).sum();
            let most = instance.largest_capacity(dimension).min(total);
            let units = 10_f64.powf((MOST_UNITS / most).log10().floor());
            (most > 0.0).then_some((total / most, Lane { dimension, units, most }))
        };
        let mut lanes: Vec<(f64, Lane)> = (0..instance.dimensions).filter_map(lane).collect();
        lanes.sort_by(|a, b| b.0.total_cmp(&a.0));
        let lanes: Vec<Lane> = lanes.into_iter().take(LANES).map(|(_, lane)| lane).collect();
        Self { shares: from_fn(|at| lanes.get(at).map_or(0.0, |lane| (lane.units * lane.most).recip() as f32)), lanes }
    }

    /// One in which a unit is a truckload.
    #[cfg(test)]
    pub fn of_units() -> Self {
        Self { lanes: Vec::new(), shares: [1.0; LANES] }
    }

    /// Rounded up. What no vehicle holds stays too large, but within bounds.
    pub fn goods(&self, amounts: &[f64]) -> Load {
        self.convert(|lane| (amounts[lane.dimension].min(2.0 * lane.most) * lane.units - 1e-6).ceil())
    }

    /// Rounded down, unless it holds all that there is.
    pub fn room(&self, amounts: &[f64]) -> Load {
        self.convert(|lane| (amounts[lane.dimension].min(2.0 * lane.most) * lane.units + 1e-6).floor())
    }

    fn convert(&self, units: impl Fn(&Lane) -> f64) -> Load {
        Load(from_fn(|at| self.lanes.get(at).map_or(0, |lane| units(lane) as i32)))
    }

    /// In loads of the largest vehicle.
    #[inline(always)]
    pub fn shares(&self, load: Load) -> [f32; LANES] {
        from_fn(|lane| load.0[lane] as f32 * self.shares[lane])
    }

    /// In loads of the largest vehicle, summed over the dimensions.
    #[inline(always)]
    pub fn size(&self, load: Load) -> f64 {
        sum(self.shares(load))
    }
}

#[inline(always)]
pub fn sum([a, b, c, d]: [f32; LANES]) -> f64 {
    f64::from((a + c) + (b + d))
}
