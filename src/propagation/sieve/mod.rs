//! A vectorised first pass of the insertion scan, where there are no trips.
//!
//! Each route has a *pack*: its stops in single precision, sixteen to a block. From those the sieve works out, for
//! all positions of many routes at once and without branches, a lower bound on the cost of inserting a stop, and whether
//! it could be on time. The positions then come out cheapest first for the exact test, so the sieve changes the speed
//! and never the result.

mod frame;
mod lanes;
mod pairs;
mod table;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use frame::Frame;

use self::lanes::{Block, Chosen, INDEX_BITS, LANES, Lanes, NO_KEY, cost_of, fill, key_after};
use self::pairs::Prospects;
use super::stop::Stop;
use super::{Access, Host, Node, Solution};

const ARCS: usize = LANES - 1;
const MOST_BLOCKS: usize = (1 << INDEX_BITS) / LANES;
/// A route's first so many blocks are listed without a branch.
const RUN: usize = 2;
/// What is left of a cost that must stay a lower bound in single precision.
const ROUNDED_DOWN: f32 = 1.0 - 1e-6;

#[derive(Clone, Copy, Debug, Default)]
struct Packed {
    /// The version of the route that it was cast from.
    version: u64,
    kind: u32,
    /// Its range of the pool: where that begins, how much is in use and how much there is.
    first: u32,
    len: u32,
    capacity: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Sieve {
    pool: Vec<Block>,
    /// For each route slot.
    packs: Vec<Packed>,
    /// For each route slot another, so that a rollback finds the committed one still there.
    spares: Vec<Packed>,
    /// The slots whose packs may be out of date.
    stale: Vec<usize>,
    is_stale: Vec<bool>,
    chosen: Vec<Chosen>,
    keys: Vec<Lanes<u32>>,
    sifted: usize,
    /// The next key to come out, and the one after if it is known.
    next: (u32, Option<u32>),
    prospects: Prospects,
}

/// A position that has come through the sieve.
pub(super) struct Place {
    pub route: usize,
    pub position: usize,
    /// Rises with the route's place in the list, and then with the position.
    pub order: usize,
}

impl Sieve {
    pub fn grow(&mut self) {
        self.packs.push(Packed::default());
        self.spares.push(Packed::default());
        self.is_stale.push(false);
    }

    #[inline]
    pub fn invalidate(&mut self, index: usize) {
        if !std::mem::replace(&mut self.is_stale[index], true) {
            self.stale.push(index);
        }
    }

    /// Bounds the cost of a request's one stop at every position of the routes whose fine would stay below `bound`.
    /// Returns `false` if they are too many.
    #[inline(always)]
    pub fn sift(&mut self, solution: &Solution, frame: &Frame, request: usize, routes: &[usize], bound: f64) -> bool {
        let instance = solution.instance;
        let (weight, per_mean_load) = (instance.requests[request].weight, instance.per_mean_load[0]);

        let fine = |index| match instance.tracks_loads {
            true => solution.view(Host::Route(index)).least_fine(instance, request),
            false => solution.route(index).least_fine_for(weight, per_mean_load),
        };
        // A fine of nothing passes any bound, since a shortcut can cost less than that.
        if !self.choose(solution, frame, request, routes, bound.max(f64::MIN_POSITIVE), fine) {
            return false;
        }
        let [first, second] = self.fill(solution, frame, &instance.nodes[instance.requests[request].node], 0);
        self.next = (first, Some(second));
        true
    }

    /// Lists the blocks of the routes that may carry a request for a fine below `bound`, unless they are too many.
    #[inline(always)]
    fn choose(
        &mut self,
        solution: &Solution,
        frame: &Frame,
        request: usize,
        routes: &[usize],
        bound: f64,
        fine: impl Fn(usize) -> f64,
    ) -> bool {
        while let Some(index) = self.stale.pop() {
            self.update(solution, frame, index);
        }
        if self.chosen.is_empty() {
            self.chosen.resize(MOST_BLOCKS + RUN, Chosen::default());
            self.keys.resize(2 * MOST_BLOCKS, [NO_KEY; LANES]);
        }
        let (chosen, access, mut count) = (&mut self.chosen[..], solution.instance.access_row(request), 0);
        for &index in routes {
            let (pack, fine) = (&self.packs[index], fine(index));
            let usable = (fine < bound) & access[pack.kind as usize].allows(Access::DIRECT);
            let (len, fine) = (pack.len as usize * usize::from(usable), fine as f32 * ROUNDED_DOWN);
            if count + len > MOST_BLOCKS {
                return false;
            }
            let list = |slots: &mut [Chosen]| {
                slots.iter_mut().zip(pack.first..).for_each(|(slot, block)| *slot = Chosen { block, fine });
            };
            list(&mut chosen[count..count + RUN]);
            if len > RUN {
                list(&mut chosen[count..count + len]);
            }
            count += len;
        }
        self.sifted = count;
        true
    }

    /// Writes a node's keys for the chosen blocks from `offset` on, and returns the two least.
    #[inline(always)]
    fn fill(&mut self, solution: &Solution, frame: &Frame, node: &Node, offset: usize) -> [u32; 2] {
        let (chosen, target, keys) = (&self.chosen[..self.sifted], frame.target(node), &mut self.keys[offset..]);
        match solution.instance.timed {
            true => fill::<true>(&self.pool, chosen, &target, keys),
            false => fill::<false>(&self.pool, chosen, &target, keys),
        }
    }

    /// The next position, unless its cost is surely above `bound`.
    #[inline(always)]
    pub fn pop(&mut self, bound: f64) -> Option<Place> {
        let (key, after) = self.next;
        if key == NO_KEY || f64::from(cost_of(key)) > bound.max(0.0) {
            return None;
        }
        self.next = (after.unwrap_or_else(|| key_after(self.keys[..self.sifted].as_flattened(), key)), None);
        let order = key as usize & ((1 << INDEX_BITS) - 1);
        let block = &self.pool[self.chosen[order / LANES].block as usize];
        Some(Place { route: block.route as usize, position: block.first as usize + order % LANES, order })
    }

    #[inline(always)]
    fn update(&mut self, solution: &Solution, frame: &Frame, index: usize) {
        self.is_stale[index] = false;
        let (version, committed) = solution.versions(index);
        let (pack, spare) = (&mut self.packs[index], &mut self.spares[index]);
        if pack.version != version && (spare.version == version || pack.version == committed) {
            std::mem::swap(pack, spare);
        }
        let route = solution.route(index);
        if pack.version == version || !route.is_driven() {
            return;
        }
        let len = route.end().div_ceil(ARCS) as u32;
        if len > pack.capacity {
            (pack.first, pack.capacity) = (self.pool.len() as u32, len.next_power_of_two());
            self.pool.resize(self.pool.len() + pack.capacity as usize, Block::default());
        }
        *pack = Packed { version, kind: route.kind as u32, len, ..*pack };
        let view = solution.view(Host::Route(index));
        let (rate, longest) = (view.kind.distance_cost as f32, view.longest_detour(solution.instance, 0.0) as f32);
        for (number, block) in self.pool[pack.first as usize..][..len as usize].iter_mut().enumerate() {
            (block.rate, block.longest) = (rate * ROUNDED_DOWN, longest + longest.abs() * 1e-6);
            (block.route, block.first, block.arc) = (index as u32, (number * ARCS) as u32, [f32::NEG_INFINITY; LANES]);
            let stops = &route.stops[number * ARCS..];
            cast(block, &stops[..stops.len().min(LANES)], frame, solution.instance.timed);
        }
    }
}

/// Copies stops into a block's lanes. Inlined, the loop would be unrolled into a row of branches that predict badly.
#[inline(never)]
fn cast(block: &mut Block, stops: &[Stop], frame: &Frame, timed: bool) {
    for (at, stop) in stops.iter().enumerate() {
        // A lane has the latest start of the stop after it. The first stop's goes to the last lane, which has no arc.
        let (lane, before) = (at % LANES, (at + ARCS) % LANES);
        [block.x[lane], block.y[lane]] = frame.points[stop.site as usize];
        block.arc[lane] = stop.arc as f32;
        if timed {
            block.depart[lane] = (stop.depart - frame.time_origin) as f32;
            block.latest[before] = (stop.latest - frame.time_origin) as f32;
        }
    }
    block.arc[stops.len() - 1] = f32::NEG_INFINITY;
}
