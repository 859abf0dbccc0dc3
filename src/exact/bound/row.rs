//! A row of the master program. Degrees, fleets, floors, cuts and branchings are all sums over arcs, so they serve
//! whether the columns are arcs or routes, and in another solver's model.

use fixedbitset::FixedBitSet;

use super::network::{Network, Path};
use crate::mip::Sense;

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// What kind of rule it is.
    pub name: &'static str,
    pub shape: Shape,
    /// The kinds whose arcs count, unless all do.
    pub kinds: Option<FixedBitSet>,
    pub lower: f64,
    pub upper: f64,
    /// What a plan pays for each unit by which it breaks the row, if it may: below it if there is a lower bound, and else above.
    pub price: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// The arcs from any tail to any head, less those into one node.
    Across { tails: FixedBitSet, heads: FixedBitSet, less: Option<usize> },
    /// In order.
    Arcs(Vec<(usize, usize)>),
    /// A factor for each tail and head among so many nodes.
    Weights { size: usize, weights: Vec<f32> },
    /// The only shape that is no sum over arcs, and so needs routes as columns.
    Subset(Subset),
}

/// A subset-row cut: only one route can serve two of three tasks. A route forgets the first on leaving `memory`, which
/// weakens the cut where it does not matter and keeps labels comparable.
#[derive(Clone, Debug, PartialEq)]
pub struct Subset {
    pub tasks: [usize; 3],
    /// It includes the tasks.
    pub memory: FixedBitSet,
}

impl Subset {
    pub fn count(&self, path: &Path) -> usize {
        let (mut count, mut is_odd) = (0, false);
        for node in &path.nodes {
            let is_member = self.tasks.contains(node);
            count += usize::from(is_odd && is_member);
            is_odd = is_odd != is_member && self.memory.contains(*node);
        }
        count
    }
}

impl Network<'_> {
    pub fn set(&self, nodes: impl IntoIterator<Item = usize>) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.instance.nodes.len());
        set.extend(nodes);
        set
    }

    pub fn everywhere(&self) -> FixedBitSet {
        self.set(0..self.instance.nodes.len())
    }

    pub fn starts(&self) -> FixedBitSet {
        self.set(self.instance.kinds.iter().map(|kind| kind.start))
    }

    pub fn arriving(&self, nodes: impl IntoIterator<Item = usize>) -> Shape {
        Shape::Across { tails: self.everywhere(), heads: self.set(nodes), less: None }
    }

    pub fn departures(&self) -> Shape {
        Shape::Across { tails: self.starts(), heads: self.everywhere(), less: None }
    }

    /// What leaves one node is what enters another.
    pub fn balance(&self, left: usize, entered: usize) -> Row {
        let shape = Shape::Across { tails: self.set([left]), heads: self.everywhere(), less: Some(entered) };
        Row::new("flow", shape, Sense::Exactly, 0.0)
    }

    /// The rules that every method has from the start.
    pub fn rows(&self) -> Vec<Row> {
        let (instance, mut rows) = (self.instance, Vec::new());
        for (at, request) in instance.requests.iter().enumerate() {
            let (price, serve) = (self.prize(at), |node| Row::new("serve", self.arriving([node]), Sense::Exactly, 1.0));
            rows.push(Row { price, ..serve(request.node) });
            rows.extend(self.partner(request.node).map(|pickup| {
                let both =
                    Shape::Across { tails: self.everywhere(), heads: self.set([pickup]), less: Some(request.node) };
                if price.is_none() { serve(pickup) } else { Row::new("pair", both, Sense::Exactly, 0.0) }
            }));
        }
        for (kind, own) in instance.kinds.iter().enumerate() {
            let sense = if own.required { Sense::Exactly } else { Sense::AtMost };
            rows.push(Row::new("fleet", self.departures(), sense, self.graph.most_routes(kind) as f64).of([kind]));
        }
        for (carrier, &floor) in instance.floors.iter().enumerate().filter(|(_, floor)| **floor > 0) {
            let credited = self.arriving(instance.requests.iter().map(|request| request.node));
            let kinds = (0..instance.kinds.len()).filter(|&kind| instance.kinds[kind].floor == Some(carrier));
            rows.push(Row::new("floor", credited, Sense::AtLeast, floor as f64).of(kinds));
        }
        rows.extend(self.caps.routes.map(|most| Row::new("routes", self.departures(), Sense::AtMost, most as f64)));
        let mandatory =
            || instance.requests.iter().filter(|request| request.prize.is_none()).map(|request| request.node);
        let served = mandatory().count().saturating_sub(self.caps.unserved);
        if served > 0 && self.caps.unserved > self.graph.hopeless() {
            rows.push(Row::new("served", self.arriving(mandatory()), Sense::AtLeast, served as f64));
        }
        rows
    }
}

impl Shape {
    pub fn arcs(arcs: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut arcs: Vec<_> = arcs.into_iter().collect();
        arcs.sort_unstable();
        arcs.dedup();
        Self::Arcs(arcs)
    }
}

impl Row {
    pub fn new(name: &'static str, shape: Shape, sense: Sense, bound: f64) -> Self {
        let lower = if sense == Sense::AtMost { f64::NEG_INFINITY } else { bound };
        let upper = if sense == Sense::AtLeast { f64::INFINITY } else { bound };
        Self { name, shape, kinds: None, lower, upper, price: None }
    }

    /// For some kinds alone.
    pub fn of(self, kinds: impl IntoIterator<Item = usize>) -> Self {
        Self { kinds: Some(kinds.into_iter().collect()), ..self }
    }

    /// Whether it is an inequality that no plan may break.
    pub fn is_strict_cut(&self) -> bool {
        self.lower < self.upper && self.price.is_none()
    }

    /// The task, if this is the row that has it served.
    pub fn served(&self) -> Option<usize> {
        let Shape::Across { heads, .. } = &self.shape else { return None };
        heads.minimum().filter(|_| self.name == "serve")
    }

    /// The nearest to a dual value that has the right sign, and is within the row's price.
    pub fn admit(&self, dual: f64) -> f64 {
        let price = self.price.unwrap_or(f64::INFINITY);
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (true, true) => dual.min(price),
            (true, false) => dual.clamp(0.0, price),
            (false, _) => dual.clamp(-price, 0.0),
        }
    }

    /// The same cut with fewer arcs, if there is one: a task that must be served has one arc in and one out, so to count
    /// some of them is to count the others.
    pub fn sparsest(&self, network: &Network) -> Self {
        let (Shape::Across { tails, heads, less: None }, None) = (&self.shape, &self.kinds) else {
            return self.clone();
        };
        let (all, size) = (network.everywhere(), |set: &FixedBitSet| set.count_ones(..));
        let is_fixed =
            |set: &FixedBitSet, other| set.ones().all(|node| network.is_required(node)) && 2 * size(other) > size(&all);
        let (total, tails, heads) = if is_fixed(heads, tails) {
            (size(heads) as f64, &all ^ tails, heads.clone())
        } else if is_fixed(tails, heads) {
            (size(tails) as f64, tails.clone(), &all ^ heads)
        } else {
            return self.clone();
        };
        let shape = Shape::Across { tails, heads, less: None };
        Self { shape, lower: total - self.upper, upper: total - self.lower, ..self.clone() }
    }

    fn counts(&self, kind: usize) -> bool {
        self.kinds.as_ref().is_none_or(|kinds| kinds.contains(kind))
    }

    #[inline]
    pub fn arc_entry(&self, kind: usize, from: usize, to: usize) -> f32 {
        match &self.shape {
            _ if !self.counts(kind) => 0.0,
            Shape::Across { tails, heads, less } => {
                f32::from(heads.contains(to) && tails.contains(from)) - f32::from(*less == Some(to))
            }
            Shape::Arcs(arcs) => f32::from(arcs.binary_search(&(from, to)).is_ok()),
            Shape::Weights { size, weights } => weights[from * size + to],
            Shape::Subset(_) => 0.0,
        }
    }

    pub fn entry(&self, path: &Path) -> f32 {
        match &self.shape {
            Shape::Subset(subset) => subset.count(path) as f32,
            _ => path.arcs().map(|(from, to)| self.arc_entry(path.kind, from, to)).sum(),
        }
    }

    /// Calls `each` with slots and factors that add up to the row. Some slots have no arc.
    #[inline]
    pub fn for_each_slot(&self, network: &Network, mut each: impl FnMut(usize, f64)) {
        for kind in (0..network.instance.kinds.len()).filter(|&kind| self.counts(kind)) {
            let (inner, start) = (network.inner, network.instance.kinds[kind].start);
            let (is_tail, is_head) = (|node| node < inner || node == start, |node| node < inner || node == start + 1);
            match &self.shape {
                Shape::Across { tails, heads, less } => {
                    let heads: Vec<usize> = heads.ones().filter(|&to| is_head(to)).collect();
                    for from in tails.ones().filter(|&from| is_tail(from)) {
                        heads.iter().for_each(|&to| each(network.slot(kind, from, to), 1.0));
                    }
                    if let Some(to) = less.filter(|&to| is_head(to)) {
                        (0..=inner).for_each(|from| each(network.slot(kind, from, to), -1.0));
                    }
                }
                Shape::Arcs(arcs) => {
                    let own = arcs.iter().filter(|&&(from, to)| is_tail(from) && is_head(to));
                    own.for_each(|&(from, to)| each(network.slot(kind, from, to), 1.0));
                }
                Shape::Weights { size, weights } => {
                    for (from, to) in (0..inner)
                        .chain([start])
                        .flat_map(|from| (0..inner).chain([start + 1]).map(move |to| (from, to)))
                    {
                        each(network.slot(kind, from, to), f64::from(weights[from * size + to]));
                    }
                }
                Shape::Subset(_) => {}
            }
        }
    }
}
