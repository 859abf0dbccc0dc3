//! The kernel alone, on a problem that is not routing: quadratic assignment, by ALNS, tabu search and guided local
//! search. Machines go to the cells of a grid so that the flow between them, times the distance, is least.
//!
//! `cargo run --release --example assignment`

use cohaul::kernel::accept::Annealing;
use cohaul::kernel::alns::{Adaptation, Alns, Recreate, Ruin};
use cohaul::kernel::local::{
    Change, Feature, GuidedSettings, Landscape, LocalSearch, Neighbourhood, Pivot, TabuSettings,
};
use cohaul::kernel::rand::seq::{SliceRandom, index};
use cohaul::kernel::rand::{RngExt, SeedableRng};
use cohaul::kernel::{Budget, Rng, Score, Snapshot, State};

#[derive(Clone)]
struct Floor {
    width: usize,
    flows: Vec<Vec<f64>>,
    /// Each machine's cell: now, at the last commit, and at best.
    cells: Vec<usize>,
    committed: Vec<usize>,
    best: Vec<usize>,
    /// The machines that a ruin has lifted.
    lifted: Vec<usize>,
}

impl Floor {
    fn new(size: usize, rng: &mut Rng) -> Self {
        let draws: Vec<f64> = (0..size * size).map(|_| f64::from(rng.random_range(-6..10).max(0))).collect();
        let flow = |a: usize, b: usize| if a == b { 0.0 } else { draws[a.min(b) * size + a.max(b)] };
        let (flows, cells): (_, Vec<usize>) =
            ((0..size).map(|a| (0..size).map(|b| flow(a, b)).collect()).collect(), (0..size).collect());
        Self { width: size.isqrt(), flows, committed: cells.clone(), best: cells.clone(), cells, lifted: Vec::new() }
    }

    /// What a machine's flows would cost from a cell, with the others where `cells` has them.
    fn cost_at(&self, machine: usize, cell: usize, cells: &[usize]) -> f64 {
        let distance = |other: usize| {
            (cell % self.width).abs_diff(other % self.width) + (cell / self.width).abs_diff(other / self.width)
        };
        self.flows[machine].iter().zip(cells).map(|(flow, &other)| flow * distance(other) as f64).sum()
    }

    fn score_of(&self, cells: &[usize]) -> Score {
        Score {
            rank: 0,
            cost: (0..cells.len()).map(|machine| self.cost_at(machine, cells[machine], cells)).sum::<f64>() / 2.0,
        }
    }

    /// A feature is a machine in a cell.
    fn feature(&self, machine: usize, cell: usize) -> Feature {
        Feature::new(machine * self.cells.len() + cell, self.cost_at(machine, cell, &self.cells), [machine; 2])
    }
}

impl State for Floor {
    fn score(&self) -> Score {
        self.score_of(&self.cells)
    }

    fn commit(&mut self) {
        self.committed.clone_from(&self.cells);
    }

    fn rollback(&mut self) {
        self.cells.clone_from(&self.committed);
    }

    fn keep_best(&mut self) {
        self.best.clone_from(&self.cells);
    }

    fn best_score(&self) -> Score {
        self.score_of(&self.best)
    }
}

impl Landscape for Floor {
    /// Two machines that change cells.
    type Move = (usize, usize);

    fn sites(&self) -> usize {
        self.cells.len()
    }

    fn describe(&self, &(a, b): &Self::Move, change: &mut Change) {
        change.clear();
        for (machine, other) in [(a, b), (b, a)] {
            change.remove(self.feature(machine, self.cells[machine]));
            change.add(self.feature(machine, self.cells[other]));
        }
        // Each was priced as if the other stayed, which made the flow between the two vanish twice.
        let (from, to) = (self.cells[a], self.cells[b]);
        let apart = (from % self.width).abs_diff(to % self.width) + (from / self.width).abs_diff(to / self.width);
        change.delta += 2.0 * self.flows[a][b] * apart as f64;
    }

    fn apply(&mut self, &(a, b): &Self::Move) -> bool {
        self.cells.swap(a, b);
        true
    }

    fn features(&self, visit: &mut dyn FnMut(Feature)) {
        (0..self.cells.len()).for_each(|machine| visit(self.feature(machine, self.cells[machine])));
    }

    fn restore_best(&mut self) {
        self.cells.clone_from(&self.best);
        self.commit();
    }

    fn perturb(&mut self, size: usize, rng: &mut Rng) {
        let count = self.cells.len();
        (0..size / 2).for_each(|_| self.cells.swap(rng.random_range(0..count), rng.random_range(0..count)));
    }
}

struct Swaps;

impl Neighbourhood<Floor> for Swaps {
    fn scan(&mut self, floor: &Floor, site: usize, emit: &mut dyn FnMut(&(usize, usize))) {
        (0..floor.sites()).filter(|&other| other != site).for_each(|other| emit(&(site, other)));
    }
}

/// Lifts so many machines at random.
struct Lift(usize);

impl Ruin<Floor> for Lift {
    fn ruin(&mut self, floor: &mut Floor, rng: &mut Rng) -> bool {
        floor.lifted = index::sample(rng, floor.sites(), self.0).into_vec();
        true
    }
}

/// Deals the lifted machines' cells out at random, then lets each in turn take the best of those that are left.
struct Settle;

impl Recreate<Floor> for Settle {
    fn recreate(&mut self, floor: &mut Floor, _limit: Score, rng: &mut Rng) -> bool {
        let mut cells: Vec<usize> = floor.lifted.iter().map(|&machine| floor.cells[machine]).collect();
        cells.shuffle(rng);
        floor.lifted.iter().zip(cells).for_each(|(&machine, cell)| floor.cells[machine] = cell);
        for (turn, &machine) in floor.lifted.iter().enumerate().skip(1) {
            let cost = |other: usize| floor.cost_at(machine, floor.cells[other], &floor.cells);
            let other = floor.lifted[turn..].iter().copied().min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
            floor.cells.swap(machine, other.unwrap_or(machine));
        }
        true
    }
}

/// The best cost that each method finds.
fn solve(start: &Floor, iterations: u64) -> Vec<(&'static str, f64)> {
    let run = |method: &'static str| {
        let (mut floor, mut rng, mut budget) =
            (start.clone(), Rng::seed_from_u64(1), Budget::new(None, Some(iterations)));
        let (floor, rng, budget, observer) = (&mut floor, &mut rng, &mut budget, &mut |_: &Snapshot| {});
        let mut search = LocalSearch::default();
        search.add("swap", 2, Swaps);
        let (mut tabu, guided) = (TabuSettings::default(), GuidedSettings::default());
        // A swap changes the worth of every other, so every machine is scanned in each iteration.
        tabu.rescan = floor.sites();
        match method {
            "descent" => search.descend(floor, Pivot::Best, budget, observer),
            "tabu" => search.tabu(floor, &tabu, None, budget, observer, rng),
            "gls" => search.guided(floor, &guided, budget, observer, rng),
            _ => {
                let mut alns = Alns::new(Adaptation::default());
                alns.add_ruin("few", 1.0, Lift(2));
                alns.add_ruin("more", 1.0, Lift(5));
                alns.add_recreate("settle", 1.0, Settle);
                alns.run(floor, &mut Annealing::new(20.0, 1.0), budget, observer, rng);
            }
        }
        (method, floor.best_score().cost)
    };
    ["descent", "alns", "tabu", "gls"].map(run).into()
}

fn main() {
    let floor = Floor::new(25, &mut Rng::seed_from_u64(7));
    println!("{:8} {}", "start", floor.score().cost);
    solve(&floor, 20_000).iter().for_each(|(method, cost)| println!("{method:8} {cost}"));
}

#[test]
fn each_method_finds_the_optimum_of_a_small_floor() {
    fn least(floor: &Floor, cells: &mut [usize], fixed: usize) -> f64 {
        let with = |next: usize| {
            cells.swap(fixed, next);
            let cost = least(floor, cells, fixed + 1);
            cells.swap(fixed, next);
            cost
        };
        (fixed..floor.sites()).map(with).reduce(f64::min).unwrap_or_else(|| floor.score_of(cells).cost)
    }
    for seed in 0..5 {
        let floor = Floor::new(8, &mut Rng::seed_from_u64(seed));
        let (optimum, results) = (least(&floor, &mut floor.cells.clone(), 0), solve(&floor, 4000));
        assert!(
            results[0].1 < floor.score().cost && results[1..].iter().all(|result| result.1 == optimum),
            "{results:?} for {optimum}"
        );
    }
}
