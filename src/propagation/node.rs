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
}

#[derive(Clone, Debug)]
pub struct Node {
    /// The earliest start of service.
    pub early: f64,
    /// The latest start of service.
    pub late: f64,
    pub service: f64,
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
        Self { early, late, service, gaps: gaps.into(), site, role }
    }

    /// The request of a pickup or delivery.
    #[inline]
    pub fn request(&self) -> Option<usize> {
        match self.role {
            Role::Pickup(request) | Role::Delivery(request) => Some(request as usize),
            Role::Depot | Role::Hub(_) => None,
        }
    }

    /// The first start of service from `arrival` on. It is past `late` if there is none.
    #[inline]
    pub fn start_after(&self, arrival: f64) -> f64 {
        let mut start = later(arrival, self.early);
        for &(close, open) in &self.gaps {
            if start > close + TOLERANCE && start < open {
                start = open;
            }
        }
        start
    }

    /// The last start of service up to `bound`. It is before `early` if there is none.
    #[inline]
    pub fn start_before(&self, bound: f64) -> f64 {
        let mut start = earlier(bound, self.late);
        for &(close, open) in &self.gaps {
            if start > close && start < open - TOLERANCE {
                start = close;
            }
        }
        start
    }

    /// When the window closes in which service starts at `start`.
    pub fn close_after(&self, start: f64) -> f64 {
        self.gaps.iter().map(|gap| gap.0).find(|close| start <= close + TOLERANCE).unwrap_or(self.late).min(self.late)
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
