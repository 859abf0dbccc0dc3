//! Pricing for one kind: the routes of least reduced cost, by labelling from both ends.
//!
//! The side with fewer labels goes on, until the two meet. Where the labels mind more than the lead, a labelling that
//! minds nothing else can go first: it is far quicker, and bounds what any label can still gain.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::course::Course;
use super::memory::Memory;
use super::minded::{MOST_PAIRS, Minded, Resource};
use super::side::{BUCKETS, Completions, Join, Penalties, Side, Terms};
use crate::exact::bound::network::{Network, Path};
use crate::exact::bound::prices::Prices;
use crate::exact::bound::scheme::{Priced, Stop};

/// For each side: about half a gigabyte.
const MOST_WORK: usize = 60_000_000;
/// Each pair that is minded can double the labels. So they are taken up so many at a time, or a third as many as there are.
const PAIRS_AT_A_TIME: usize = 2;
/// What setting a labelling up takes.
const WORK_PER_ARC: usize = 5;
const COLUMNS_RETURNED: usize = 60;
const COLUMNS_PER_STOP: usize = 10;

/// How thoroughly to look.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Only so many of the arcs out of each node and into it are tried, those of least reduced cost.
    arcs: usize,
    /// See [`Terms::crowd`].
    crowd: usize,
    /// If set, routes are wanted from all over the map, up to this reduced cost, rather than the very best.
    spread: Option<f64>,
}

impl Effort {
    pub const EXHAUSTIVE: Self = Self::new(usize::MAX, usize::MAX);
    pub const LADDER: [Self; 3] = [Self::new(6, 2), Self::new(12, 12), Self::EXHAUSTIVE];
    /// Quick ones that take turns while the dual values are still rough.
    pub const BROAD: [Self; 3] = [Self::new(8, 2), Self::new(8, 2), Self::new(32, 4)];

    const fn new(arcs: usize, crowd: usize) -> Self {
        Self { arcs, crowd, spread: None }
    }

    pub fn spread(self, ceiling: f64) -> Self {
        Self { spread: Some(ceiling), ..self }
    }
}

pub struct Labelling<'a> {
    minded: Minded,
    all: Minded,
    /// Forwards and backwards, with all that is minded and with the lead alone.
    pub courses: [Course<'a>; 2],
    bare: [Course<'a>; 2],
    /// The steps that the last exhaustive labelling took, and what one is thought to take without completion bounds and
    /// with them. The thought that is not put to the test fades, so that in the end it is.
    pub work: usize,
    thought: [usize; 2],
    /// The steps that quicker ones have taken since that exhaustive one.
    pub hasty_work: usize,
    /// Set once a second thread has nothing else to do.
    spare: &'a AtomicBool,
}

impl<'a> Labelling<'a> {
    /// It minds at first only what it must: waiting is a cost, and without the calls at hubs any vehicle could serve any stop.
    pub fn new(network: &'a Network, kind: usize, spare: &'a AtomicBool) -> Self {
        let all = Minded::all(network, kind);
        let (mut minded, waiting) = (all.bare(), (network.wage(kind) > 0.0).then_some(Resource::Slack));
        [Resource::Time, Resource::Calls].into_iter().chain(waiting).for_each(|resource| minded.mind(resource, &all));
        let [courses, bare] = [&minded, &all.bare()].map(|minded| Course::both(network, kind, minded));
        Self { minded, all, courses, bare, work: 0, thought: [0; 2], hasty_work: 0, spare }
    }

    /// Takes up more resources and pairs. Returns whether any is new.
    pub fn mind(&mut self, resources: &[Resource], pairs: &[(usize, usize)]) -> bool {
        let mut minded = self.minded.clone();
        resources.iter().for_each(|&resource| minded.mind(resource, &self.all));
        let most = PAIRS_AT_A_TIME.max(minded.pairs.len() / 3).min(MOST_PAIRS - minded.pairs.len());
        minded.pairs.extend(pairs.iter().filter(|pair| !self.minded.pairs.contains(pair)).take(most));
        let is_new = minded != self.minded;
        if is_new {
            (self.courses, self.minded) =
                (Course::both(self.courses[0].network, self.courses[0].kind, &minded), minded);
        }
        is_new
    }

    /// The least reduced cost is that of a single route.
    pub fn price(&mut self, memory: &Memory, prices: &Prices, effort: Effort, stop: Stop) -> Priced {
        let (&Course { network, kind, .. }, is_exhaustive) = (&self.courses[0], effort.arcs == usize::MAX);
        let penalties = Penalties::new(network, &prices.subsets);
        let thinned = (!is_exhaustive).then(|| thinned(&self.courses[0], &prices.arcs, effort.arcs));
        let most_work = if is_exhaustive || effort.spread.is_some() { MOST_WORK } else { MOST_WORK / 20 };
        let table = thinned.as_ref().unwrap_or(&prices.arcs);
        let terms = Terms {
            memory,
            prices: table,
            penalties: &penalties,
            ceiling: effort.spread.unwrap_or(0.0),
            crowd: effort.crowd,
            most_work,
        };
        let is_bounded = is_exhaustive && self.wants_completions(prices);
        let (completions, bare_work) = is_bounded.then(|| self.completions(terms, stop)).flatten().unzip();
        let ([forward, backward], has_met) =
            meet(&self.courses, terms, completions.as_ref(), self.spare.load(Ordering::Relaxed), stop);
        let joins = match effort.spread {
            Some(_) => forward.joins_by_node(&backward, stop),
            None => forward.joins(&backward, 10 * COLUMNS_RETURNED, stop),
        };
        let least = joins.first().map_or(0.0, |best| best.reduced);
        let route = |join: &Join| {
            let mut nodes: Vec<usize> = forward.trail(join.labels[0]).collect();
            nodes.reverse();
            nodes.extend(backward.trail(join.labels[1]));
            Path { kind, nodes, waiting: 0.0 }
        };
        let mut routes = match effort.spread {
            Some(_) => joins.iter().map(route).collect(),
            None => varied(joins.iter().filter(|join| join.reduced < -prices.tolerance).map(route), network.inner),
        };
        for route in routes.iter_mut().filter(|_| network.wage(kind) > 0.0) {
            route.waiting = self.courses[0].drive(&route.nodes).unwrap_or(0.0);
        }
        let work = forward.work + backward.work + bare_work.unwrap_or(0);
        if is_exhaustive {
            (self.work, self.hasty_work) = (if has_met { work } else { 4 * MOST_WORK }, 0);
            self.thought = self.thought.map(|work| work - work / 16);
            self.thought[usize::from(is_bounded)] = self.work;
        } else {
            self.hasty_work += work + WORK_PER_ARC * network.inner.pow(2);
        }
        Priced { paths: routes, least, is_exhaustive: has_met && is_exhaustive && !stop() }
    }

    fn wants_completions(&self, prices: &Prices) -> bool {
        (self.minded != self.minded.bare() || !prices.subsets.is_empty()) && self.thought[1] < self.thought[0]
    }

    /// For each direction, and the work that they took.
    fn completions(&self, terms: Terms, stop: Stop) -> Option<([Completions; 2], usize)> {
        let penalties = Penalties::new(self.bare[0].network, &[]);
        let terms = Terms { penalties: &penalties, ..terms };
        let run = |course, completions| {
            let mut side = Side::new(course, terms, completions);
            (0..=BUCKETS).try_for_each(|_| side.advance(None, stop)).map(|()| (side.completions(), side.work))
        };
        let (forward, first) = run(&self.bare[1], None)?;
        let (backward, second) = run(&self.bare[0], Some(&forward))?;
        Some(([forward, backward], first + second))
    }

    /// The slots of the arcs that routes with a reduced cost of at most `room` use, unless that takes too long.
    pub fn useful_arcs(&self, memory: &Memory, prices: &Prices, room: f64, stop: Stop) -> Option<Vec<usize>> {
        let penalties = Penalties::new(self.courses[0].network, &prices.subsets);
        let (ceiling, most_work) = (room + prices.tolerance, MOST_WORK / 2);
        let terms =
            Terms { memory, prices: &prices.arcs, penalties: &penalties, ceiling, crowd: usize::MAX, most_work };
        let completions = self.wants_completions(prices).then(|| Some(self.completions(terms, stop)?.0)).flatten();
        let ([mut forward, mut backward], has_met) =
            meet(&self.courses, terms, completions.as_ref(), self.spare.load(Ordering::Relaxed), stop);
        has_met.then_some(())?;
        (backward.done..=BUCKETS).try_for_each(|_| backward.advance(Some(&forward), stop))?;
        (forward.done..=BUCKETS).try_for_each(|_| forward.advance(Some(&backward), stop))?;
        forward.useful_arcs(&backward, stop)
    }
}

/// The two sides, and whether they have met. They take turns, or go at once if there `is_spare` thread.
fn meet<'a>(
    courses: &'a [Course; 2],
    terms: Terms<'a>,
    completions: Option<&'a [Completions; 2]>,
    is_spare: bool,
    stop: Stop,
) -> ([Side<'a>; 2], bool) {
    let side = |at: usize| Side::new(&courses[at], terms, completions.map(|both| &both[at]));
    if !is_spare {
        let mut sides = [0, 1].map(side);
        let has_met =
            (0..=BUCKETS).all(|_| sides[usize::from(sides[1].work < sides[0].work)].advance(None, stop).is_some());
        return (sides, has_met);
    }
    let (turns, has_failed) = (AtomicUsize::new(0), AtomicBool::new(false));
    let run = |at: usize, stop: Stop| {
        let (mut side, stop) = (side(at), || has_failed.load(Ordering::Relaxed) || stop());
        while turns.fetch_add(1, Ordering::Relaxed) <= BUCKETS && !has_failed.load(Ordering::Relaxed) {
            has_failed.fetch_or(side.advance(None, &stop).is_none(), Ordering::Relaxed);
        }
        side
    };
    let sides = std::thread::scope(|scope| {
        let backward = scope.spawn(|| run(1, &|| false));
        [run(0, stop), backward.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))]
    });
    (sides, !has_failed.into_inner())
}

/// The prices of a kind's depot arcs and of the cheapest few out of each node and into it. Other arcs are ruled out.
fn thinned(course: &Course, prices: &[f64], most: usize) -> Vec<f64> {
    let (inner, mut thinned) = (course.network.inner, vec![f64::INFINITY; prices.len()]);
    for (node, is_out) in (0..=inner).flat_map(|node| [(node, true), (node, false)]) {
        let mut slots: Vec<usize> =
            (0..=inner).map(|other| if is_out { course.slot(node, other) } else { course.slot(other, node) }).collect();
        if node < inner && slots.len() > most {
            slots.select_nth_unstable_by(most, |&a, &b| prices[a].total_cmp(&prices[b]));
            slots.truncate(most);
        }
        slots.into_iter().for_each(|slot| thinned[slot] = prices[slot]);
    }
    thinned
}

/// The best routes tend to be one route in many spellings. This keeps those with a stop that few before them have.
fn varied(routes: impl Iterator<Item = Path>, inner: usize) -> Vec<Path> {
    let mut uses = vec![0; inner];
    let is_fresh = |route: &Path| {
        let is_fresh = route.stops().is_empty() || route.stops().iter().any(|&node| uses[node] < COLUMNS_PER_STOP);
        route.stops().iter().for_each(|&node| uses[node] += usize::from(is_fresh));
        is_fresh
    };
    routes.filter(is_fresh).take(COLUMNS_RETURNED).collect()
}
