//! Finding stops and routes in a solution.

use super::Solution;
use super::solution::NO_ROUTE;

impl Solution<'_> {
    /// Some of the routes that have no pickup or delivery, to which no list of neighbours leads: those of required
    /// vehicles, and those that only feed a hub. Which ones changes as the search goes on.
    #[inline]
    pub fn idle(&self) -> impl Iterator<Item = usize> + Clone {
        const MOST: usize = 12;
        let (before, after) = self.totals.idle.split_at(if self.totals.idle.len() > MOST {
            self.work() as usize % self.totals.idle.len()
        } else {
            0
        });
        after.iter().chain(before).copied().take(MOST)
    }

    /// What a served pickup or delivery adds to its route's distance cost, and its fixed cost if it is the only stop.
    pub fn detour_cost(&self, task: usize) -> Option<f64> {
        let route = &self.routes[self.route_of(task)?];
        let (position, kind) = (route.position_of(task)?, &self.instance.kinds[route.kind]);
        if route.stops.len() == 3 && !kind.required {
            return Some(route.cost);
        }
        let [before, stop, after] = [position - 1, position, position + 1].map(|at| route.stops[at]);
        Some(
            kind.distance_cost
                * (before.arc + stop.arc - self.instance.travel(route.kind).length(before.site, after.site)),
        )
    }

    /// The route that stops for a pickup or delivery.
    #[inline]
    pub fn route_of(&self, task: usize) -> Option<usize> {
        Some(self.route_of[task]).filter(|&route| route != NO_ROUTE).map(|route| route as usize)
    }

    /// The route and position of a served pickup or delivery, in constant time while the route stays as it is.
    #[inline]
    pub fn locate(&self, task: usize) -> Option<(usize, usize)> {
        let index = self.route_of(task)?;
        let stops = &self.routes[index].stops;
        if stops.get(self.positions[task].get() as usize).is_none_or(|stop| stop.node as usize != task) {
            for (position, stop) in stops.iter().enumerate() {
                self.positions.get(stop.node as usize).inspect(|hint| hint.set(position as u32));
            }
        }
        Some((index, self.positions[task].get() as usize))
    }

    /// Adds the route of each task to a list, unless it is there.
    #[inline(always)]
    pub fn list_routes(&self, tasks: &[u32], list: &mut Vec<usize>, marks: &mut Marks) {
        // Whether a route is new cannot be predicted, so each is written and only new ones are counted.
        let (slots, mut len) = (self.routes.len(), list.len());
        let (turn, marks) = marks.begin(slots + 1);
        // An absent task has the last mark.
        list.iter().chain([&slots]).for_each(|&index| marks[index] = turn);
        list.resize(len + tasks.len(), 0);
        let (list_slots, route_of) = (&mut list[..], &self.route_of[..]);
        for &task in tasks {
            let index = (route_of[task as usize] as usize).min(slots);
            list_slots[len] = index;
            len += usize::from(std::mem::replace(&mut marks[index], turn) != turn);
        }
        list.truncate(len);
    }
}

/// For each route, the last turn in which it was listed.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    turn: u64,
    marks: Vec<u64>,
}

impl Marks {
    #[inline(always)]
    fn begin(&mut self, count: usize) -> (u64, &mut [u64]) {
        if self.marks.len() < count {
            self.marks.resize(count, 0);
        }
        self.turn += 1;
        (self.turn, &mut self.marks[..count])
    }
}
