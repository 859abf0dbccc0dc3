//! Good dual values before there is a linear program.
//!
//! Column generation creeps: each step adds a few routes where the dual values are worst, and solves a program that grows
//! with the square of the stops. The ascent takes routes from all over the map in each round, and has only a [`Blend`] to
//! solve. It cools that and shortens its steps as it goes.

use super::Routes;
use super::blend::Blend;
use super::labelling::Effort;
use crate::exact::bound::board::Board;
use crate::exact::bound::master::Entry;
use crate::exact::bound::network::{Network, Path};
use crate::exact::bound::relaxation::Node;
use crate::exact::bound::scheme::{Scheme, Stop};

/// The first guess shares out this much of the best plan's value.
const FIRST_GUESS: f64 = 0.85;
/// A request's share grows with its size, counted in mean sizes, plus this.
const SIZE_OF_A_STOP: f64 = 0.5;
/// Over so many rounds the temperature falls, as a share of a mean route's value, and the step, as one of a mean stop's.
const COOLING: usize = 30;
const TEMPERATURE: [f64; 2] = [0.02, 0.002];
const STEP: [f64; 2] = [0.15, 0.02];
/// Routes are taken up to a reduced cost of so many temperatures.
const CEILING: f64 = 3.0;
/// So many rounds come before the first bound, and between two looks at the progress.
const FIRST_ROUNDS: usize = 4;
const PATIENCE: usize = 8;
/// As shares of the gap: a smaller rise is a stall, and a greater loss to routes that were not known calls for shorter steps.
const STALL: f64 = 0.03;
const ROUGH: f64 = 0.15;
const MOST_HALVINGS: i32 = 6;
/// Column generation begins with so many routes for each stop.
const ROUTES_PASSED_ON: usize = 2;

impl Routes<'_> {
    /// Raises a root's bound until that slows down, and adds to the `known` routes those that it rests on. The root keeps
    /// its dual values unless the ascent's are better.
    pub fn ascend(&mut self, root: &mut Node, board: &Board, known: &mut Vec<Path>, stop: Stop) {
        let (network, upper) = (self.network, board.upper());
        let routes = board.best().map_or(1, |(plan, _)| plan.routes.len().max(1));
        let (per_route, per_stop) = (upper / routes as f64, upper / network.inner as f64);
        let mut blend = Blend::new(network, guess(network, &root.rows, FIRST_GUESS * upper));
        blend.add(known.iter().cloned());
        // The round in which the cooling ends, and the round and the dual objective of the last look at the progress.
        let (mut has_bound, mut halvings, mut cool_at, mut looked) = (false, 0, COOLING, (0, 0.0));
        for round in (0..).take_while(|_| !stop()) {
            let heat = cool_at.saturating_sub(round) as f64 / COOLING as f64;
            let between = |[hot, cold]: [f64; 2]| cold * (hot / cold).powf(heat);
            let (temperature, prices) = (per_route * between(TEMPERATURE), blend.prices(&root.arcs));
            let is_due = round >= FIRST_ROUNDS && self.hasty_work() >= self.work();
            let effort = if is_due { Effort::EXHAUSTIVE } else { Effort::BROAD[round % Effort::BROAD.len()] };
            let priced = self.label(&prices, effort.spread(CEILING * temperature), stop);
            let bound = prices.base + priced.least;
            has_bound |= priced.is_exhaustive;
            if priced.is_exhaustive && bound > root.bound {
                (root.bound, root.rows) = (bound, blend.rows().to_vec());
                board.raise(bound);
            }
            if is_due && (!has_bound || round >= cool_at.max(looked.0 + PATIENCE)) {
                let gap = board.upper() - board.lower();
                let has_stalled = prices.base - looked.1 <= STALL * gap;
                looked = (round, prices.base);
                match priced.is_exhaustive {
                    true if !has_stalled => {}
                    true if -priced.least > ROUGH * gap && halvings < MOST_HALVINGS => halvings += 1,
                    true if self.narrow(&blend.flow(), false) => {
                        blend.retain(|route| self.allows(route));
                        (halvings, cool_at) = (0, round + COOLING / 2);
                    }
                    _ => break,
                }
            }
            blend.add(priced.paths);
            blend.balance(temperature, per_stop * between(STEP) / 2.0_f64.powi(halvings));
        }
        known.extend(blend.into_best(ROUTES_PASSED_ON * network.inner));
    }
}

/// The rows, centred so that each task has a share of a total: the more, the further out it is and the more room it takes.
fn guess(network: &Network, rows: &[Entry], total: f64) -> Vec<Entry> {
    let (requests, tasks) = (&network.instance.requests, 0..network.instance.tasks);
    let mean_size = requests.iter().map(|request| request.size).sum::<f64>() / requests.len() as f64;
    let weight = |task: usize| {
        let request = network.instance.request_at(task).map(|at| &requests[at]).filter(|request| !request.hopeless);
        let size = |size: f64| SIZE_OF_A_STOP + if mean_size > 0.0 { size / mean_size } else { 0.0 };
        request.map_or(0.0, |request| request.solo_cost.min(total) * size(request.size))
    };
    let (sum, mut rows) = (tasks.map(weight).sum::<f64>().max(f64::MIN_POSITIVE), rows.to_vec());
    for Entry { row, centre, .. } in &mut rows {
        *centre = row.served().map_or(0.0, |task| row.admit(weight(task) / sum * total));
    }
    rows
}
