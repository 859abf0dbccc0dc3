//! Something that a route can stop for, and when it may.

use super::TOLERANCE;
use crate::model::spec::Window;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A route's start or end.
    Depot,
    Pickup(u32),
    Delivery(u32),
    Hub(u32),
    /// A call at a depot on the way. Any number of stops may share its node.
    Reload,
}

#[derive(Clone, Debug)]
pub struct Node {
    /// The earliest start of service.
    pub early: f64,
    /// The latest start of service.
    pub late: f64,
    /// The least that any vehicle stays.
    pub service: f64,
    /// The most that one needs on top of that, by coming from another site or by its type.
    pub setup: f64,
    /// The open intervals between two windows, in order.
    pub gaps: Box<[(f64, f64)]>,
    pub site: u32,
    pub role: Role,
}

impl Node {
    /// The windows may overlap and come in any order.
    pub fn new(role: Role, site: u32, windows: &[Window], service: f64) -> Self {
        let mut windows = windows.to_vec();
        windows.sort_by(|a, b| a.from.total_cmp(&b.from));
        let (early, mut late, mut gaps) = (windows[0].from, windows[0].to, Vec::new());
        for window in &windows[1..] {
            if window.from > late {
                gaps.push((late, window.from));
            }
            late = late.max(window.to);
        }
        Self { early, late, service, setup: 0.0, gaps: gaps.into(), site, role }
    }

    /// The request of a pickup or delivery.
    #[inline]
    pub fn request(&self) -> Option<usize> {
        match self.role {
            Role::Pickup(request) | Role::Delivery(request) => Some(request as usize),
            Role::Depot | Role::Hub(_) | Role::Reload => None,
        }
    }

    /// When the first window opens that an arrival can make. If it can make none, that is past `late` or the arrival is.
    #[inline(always)]
    pub fn opening_for(&self, arrival: f64) -> f64 {
        let mut opening = self.early;
        for &(close, open) in &self.gaps {
            if later(arrival, opening) > close + TOLERANCE {
                opening = later(open, opening);
            }
        }
        opening
    }

    /// A start of service, or if it falls between two windows the close of the first.
    #[inline(always)]
    pub fn skip_gap_back(&self, start: f64) -> f64 {
        self.gap_around(start).map_or(start, |(close, _)| close)
    }

    #[inline(always)]
    pub fn gap_around(&self, start: f64) -> Option<(f64, f64)> {
        self.gaps.iter().copied().find(|&(close, open)| start > close && start < open - TOLERANCE)
    }

    /// The window in which service starts at `start`.
    pub fn window_around(&self, start: f64) -> (f64, f64) {
        let close = self.gaps.iter().map(|gap| gap.0).find(|close| start <= close + TOLERANCE);
        (self.opening_for(start), close.map_or(self.late, |close| close.min(self.late)))
    }
}

/// `f64::max` without its handling of NaN, which makes it a single instruction.
#[inline(always)]
pub fn later(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// `f64::min` without its handling of NaN.
#[inline(always)]
pub fn earlier(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
