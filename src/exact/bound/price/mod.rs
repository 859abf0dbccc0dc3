//! The scheme whose columns are routes, of which labelling generates those that matter: branch-cut-and-price.

mod ascent;
mod blend;
mod course;
mod enumerate;
mod front;
mod labelling;
mod memory;
mod minded;
mod place;
mod side;

pub use course::Course;
pub use enumerate::{MANY_LABELS, enumerate};
pub use minded::Minded;

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;

use fixedbitset::FixedBitSet;
use ordered_float::OrderedFloat;

use self::labelling::{Effort, Labelling};
use self::memory::Memory;
use self::minded::Resource;
use self::side::MOST_SUBSETS;
use super::cuts::{self, Judge};
use super::flow::Flow;
use super::network::{Network, Path};
use super::prices::Prices;
use super::row::Row;
use super::scheme::{Priced, Scheme, Stage, Stop, Strengthened};
use crate::exact::tour::Column;

/// How many of the pool's routes enter the program at a time.
const FROM_POOL: usize = 150;
const SUBSETS_AT_A_TIME: usize = 30;
/// Cutting ends after so many rounds that have stalled, at the root and elsewhere.
const PATIENCE: [usize; 2] = [3, 1];
const TRIALS: usize = 16;
/// Labelling that takes more steps than this is not made any harder.
const HEAVY: usize = 30_000_000;

/// Routes for pricing to begin with.
#[derive(Default)]
pub struct Pool {
    pub routes: Vec<Column>,
    /// Whether it has a best route for every set of requests.
    pub is_complete: bool,
}

pub struct Routes<'a> {
    network: &'a Network<'a>,
    /// For each kind.
    labellings: Vec<Labelling<'a>>,
    most_routes: Vec<usize>,
    memory: Memory,
    judge: Judge<'a>,
    hauls: Vec<Row>,
    pool: Vec<Path>,
    /// Whether the pool has a best route for every set of requests, so that labelling has nothing to add.
    is_complete: bool,
    /// The rung of the ladder of efforts that last found routes.
    rung: usize,
}

impl<'a> Routes<'a> {
    /// For plans whose value is at most `upper`. `None` if `stop` says so.
    pub fn new(network: &'a Network, pool: &Pool, upper: f64, spare: &'a AtomicBool, stop: Stop) -> Option<Self> {
        let labelling = |kind| (!stop()).then(|| Labelling::new(network, kind, spare));
        let labellings = (0..network.instance.kinds.len()).map(labelling).collect::<Option<_>>()?;
        let (memory, judge) = (Memory::new(network), Judge::new(network));
        let (is_complete, pool) = (pool.is_complete, pool.routes.iter().map(|route| network.path(route)).collect());
        let most_routes = (0..network.instance.kinds.len()).map(|kind| network.most_routes(kind, upper)).collect();
        Some(Self {
            network,
            most_routes,
            labellings,
            memory,
            judge,
            hauls: cuts::hauls(network),
            pool,
            is_complete,
            rung: 0,
        })
    }

    /// No plan's routes have reduced costs that add up to less, given each kind's least.
    fn least(&self, of_kinds: &[f64]) -> f64 {
        of_kinds.iter().zip(&self.most_routes).map(|(least, &most)| most as f64 * least.min(0.0)).sum()
    }

    fn price_pool(&self, prices: &Prices) -> Priced {
        let (mut least, mut gainful) = (vec![0.0_f64; self.labellings.len()], Vec::new());
        for (at, route) in
            self.pool.iter().enumerate().filter(|(_, route)| self.network.total(&prices.arcs, route) < 0.0)
        {
            let reduced = prices.reduced_cost(self.network, route);
            least[route.kind] = least[route.kind].min(reduced);
            gainful.extend((reduced < -prices.tolerance).then_some((OrderedFloat(reduced), at)));
        }
        gainful.sort_unstable();
        let paths = gainful.into_iter().take(FROM_POOL).map(|(_, at)| self.pool[at].clone()).collect();
        Priced { paths, least: self.least(&least), is_exhaustive: self.is_complete }
    }

    fn label(&mut self, prices: &Prices, effort: Effort, stop: Stop) -> Priced {
        let (mut priced, mut least) = (Priced { is_exhaustive: true, ..Priced::default() }, Vec::new());
        for labelling in &mut self.labellings {
            let own = if stop() { Priced::default() } else { labelling.price(&self.memory, prices, effort, stop) };
            priced.paths.extend(own.paths);
            priced.is_exhaustive &= own.is_exhaustive;
            least.push(own.least);
        }
        Priced { least: self.least(&least), ..priced }
    }

    fn hasty_work(&self) -> usize {
        self.labellings.iter().map(|labelling| labelling.hasty_work).sum()
    }

    fn work(&self) -> usize {
        self.labellings.iter().fold(0, |sum, labelling| labelling.work.saturating_add(sum))
    }

    /// Takes up the resources that a flow's routes break and, if labelling `may_slow`, their loops and stray pairs.
    /// Returns whether there are any.
    fn narrow(&mut self, flow: &Flow, may_slow: bool) -> bool {
        let (mut narrowed, mut stray) = (false, BTreeMap::<_, f64>::new());
        let mut broken = vec![Vec::new(); self.labellings.len()];
        for (route, value) in &flow.columns {
            narrowed |= may_slow && self.memory.forbid_loops(route);
            let pairs = stray_pairs(self.network, route);
            let fault = self.judge.course(route.kind).drive(&route.nodes).err().map(|fault| fault.resource);
            // The load of a route with stray pairs means nothing.
            broken[route.kind].extend(fault.filter(|fault| pairs.is_empty() || !matches!(fault, Resource::Swing(_))));
            pairs.into_iter().filter(|_| may_slow).for_each(|pair| *stray.entry(pair).or_default() += value);
        }
        let mut pairs: Vec<_> = stray.keys().copied().collect();
        pairs.sort_by(|a, b| stray[b].total_cmp(&stray[a]));
        self.labellings
            .iter_mut()
            .zip(broken)
            .for_each(|(labelling, broken)| narrowed |= labelling.mind(&broken, &pairs));
        narrowed
    }
}

impl Scheme for Routes<'_> {
    fn is_stabilised(&self) -> bool {
        !self.is_complete
    }

    fn price(&mut self, prices: &Prices, exhaustive: bool, stop: Stop) -> Priced {
        let mut priced = if exhaustive && !self.is_complete { Priced::default() } else { self.price_pool(prices) };
        if self.is_complete {
            return priced;
        }
        let last = Effort::LADDER.len() - 1;
        // Only an exhaustive labelling raises the bound, so the quicker ones get no more than half as much work.
        let is_due = 2 * self.hasty_work() >= self.work();
        let first = if exhaustive || is_due { last } else { self.rung.saturating_sub(1) };
        for rung in first..=last {
            if !priced.paths.is_empty() {
                break;
            }
            (priced, self.rung) = (self.label(prices, Effort::LADDER[rung], stop), rung);
        }
        priced
    }

    fn fix(&mut self, prices: &Prices, room: f64, arcs: &mut FixedBitSet, stop: Stop) {
        let network = self.network;
        if self.is_complete {
            return;
        }
        for (kind, labelling) in self.labellings.iter().enumerate() {
            if let Some(useful) = (!stop()).then(|| labelling.useful_arcs(&self.memory, prices, room, stop)).flatten() {
                arcs.remove_range(network.slot(kind, 0, 0)..network.slot(kind + 1, 0, 0));
                arcs.extend(useful);
            }
        }
    }

    fn strengthen(&mut self, flow: &Flow, stage: Stage, stop: Stop) -> Strengthened {
        let (network, is_whole) = (self.network, flow.is_whole());
        if !self.is_complete {
            // By now the routes that the heuristic met have had their chance.
            self.pool.clear();
        }
        let (is_light, patience) = (self.work() < HEAVY, PATIENCE[usize::from(stage.depth > 0)]);
        let mut cuts = Vec::new();
        if is_whole || stage.stalled < patience {
            cuts.extend(
                cuts::all(network, flow, true, stop).into_iter().chain(cuts::most_broken(flow, &self.hauls).cloned()),
            );
        }
        let has_strays = flow.columns.iter().any(|(route, _)| !stray_pairs(network, route).is_empty());
        let narrowed = self.narrow(flow, is_whole || is_light && (has_strays || stage.stalled < patience + 2));
        if is_whole && cuts.is_empty() && !narrowed {
            cuts = self.judge.cuts(flow, false);
        }
        // Subset-row cuts slow labelling most, so they wait until nothing else does much.
        let is_time = stage.subsets > 0 || cuts.is_empty() && !narrowed || stage.stalled > 0 && !has_strays;
        if is_time && is_light && !is_whole && stage.stalled <= patience {
            cuts.extend(cuts::subsets(network, flow, SUBSETS_AT_A_TIME.min(MOST_SUBSETS - stage.subsets), stop));
        }
        Strengthened { cuts, narrowed }
    }

    fn allows(&self, route: &Path) -> bool {
        let course = &self.labellings[route.kind].courses[0];
        let open = || route.stops().iter().try_fold(0, |open, &node| course.open_after(open, node));
        self.is_complete || self.memory.allows(route) && open() == Some(0) && course.drive(&route.nodes).is_ok()
    }

    fn trials(&self) -> usize {
        TRIALS
    }
}

/// The pairs that a route has only in part, or out of order. With hubs that is no fault.
fn stray_pairs(network: &Network, route: &Path) -> Vec<(usize, usize)> {
    let is_stray = |&(pickup, delivery): &(usize, usize)| {
        let mut visits = route.stops().iter().filter(|&&node| node == pickup || node == delivery);
        visits.try_fold(false, |is_open, &node| (is_open == (node == delivery)).then_some(!is_open)) != Some(false)
    };
    network.pairs().filter(|_| network.instance.hubs.is_empty()).filter(is_stray).collect()
}
