//! One cooling of a large plan, in epochs. Each epoch cuts the plan into regions of whole routes along other lines, and
//! the threads search the regions side by side.

use std::ops::Range;

use rand::RngExt;

use super::cooling;
use super::rounds::likely_iterations;
use super::search::Search;
use super::threads::side_by_side;
use crate::kernel::alns::Alns;
use crate::kernel::{Budget, Score, Snapshot, State};
use crate::operators::Draft;
use crate::propagation::Regime;

/// An epoch gives each stop about this many iterations, so that no boundary stays for long...
const ITERATIONS_PER_STOP: u64 = 12;
/// ...and takes no more than this share of the cooling.
const LONGEST_EPOCH: f64 = 0.05;

/// Regions share the stocks, whose tariffs change only between epochs. So while there are any, an epoch gives a stop so many.
const STOCKED_ITERATIONS_PER_STOP: u64 = 2;

/// Where calls are pinned, the whole plan is searched for so many times less between two epochs.
const UNDIVIDED_EVERY: u64 = 8;
/// From here on in the cooling, each epoch goes on from the best of its regions.
const COLD_FROM: f64 = 0.9;

/// What cannot be divided: linked routes, or an absent request.
struct Piece {
    routes: Vec<usize>,
    absent: Option<usize>,
    stops: usize,
    centre: [f64; 2],
}

impl<'a> Search<'a, '_> {
    /// Whether threads share the plan by regions.
    pub fn can_divide(&self) -> bool {
        self.threads > 1 && self.start.instance.tasks >= self.settings.search.regions_from && self.has_parts()
    }

    /// Whether parts of the plan can be searched apart. Floors tie all routes together, and so can handovers.
    pub fn has_parts(&self) -> bool {
        let (instance, solution) = (self.start.instance, &self.draft.solution);
        let is_knot = |routes: &Vec<usize>| 2 * routes.len() > solution.driven().len().max(2);

        let is_stocked = self.uses_stocks() && instance.streams.share() == 1.0;
        instance.floors.is_empty()
            && (!solution.has_calls() || is_stocked || !solution.linked_to(solution.driven()).iter().any(is_knot))
    }

    pub fn cool_by_regions(
        &mut self,
        alns: &mut Alns<'a, Draft<'a>>,
        budget: &mut Budget,
        cooling: Range<f64>,
        scale: f64,
    ) {
        let (instance, settings) = (self.start.instance, self.settings);
        let threads = self.threads.min((2 * instance.tasks).div_ceil(settings.search.regions_from.max(1))).max(1);
        let own = &self.job.extensions.acceptance;
        let acceptance_at = |heat: f64| cooling::acceptance(own, &settings.accept, instance, scale, heat..heat);
        let mut searches: Vec<_> = (0..threads).map(|_| (self.alns_for(budget), self.fork_rng())).collect();
        while !budget.is_spent() {
            let progress = budget.progress();
            let heat = cooling.start + (cooling.end - cooling.start) * progress;
            self.set_leeway(alns, budget, heat, scale);
            let heat = self.lingering(heat);
            let per_stop = if self.draft.tariffs.is_some() { STOCKED_ITERATIONS_PER_STOP } else { ITERATIONS_PER_STOP };
            let epoch =
                budget.part(LONGEST_EPOCH / (1.0 - progress), Some(per_stop * (instance.tasks / threads) as u64 + 1));
            if self.start.regime() != Regime::Free {
                // Only the whole plan can have its meetings moved.
                let mut part = budget
                    .part(LONGEST_EPOCH / UNDIVIDED_EVERY as f64, Some(epoch.iterations_left() / UNDIVIDED_EVERY + 1));
                alns.run(&mut self.draft, &mut acceptance_at(heat), &mut part, self.observer, &mut self.rng);
                budget.spend(part.done());
            }
            let jobs = searches.iter_mut().zip(self.divide(threads)).collect();
            let results = side_by_side(jobs, &mut |_: &Snapshot| {}, |((alns, rng), mut draft), observer| {
                let mut part = epoch.part(1.0, None);
                if !draft.seeds.is_empty() {
                    draft.cover_within(likely_iterations(&part));
                    alns.run(&mut draft, &mut acceptance_at(heat), &mut part, observer, rng);
                }
                // While the search is hot, going on from each region's best would quench it.
                let is_cold = heat > COLD_FROM && draft.best_score() < Score::WORST;
                (if is_cold { draft.best() } else { draft.solution }, part.done())
            });
            let (most, all) = results.iter().fold((0, 0), |(most, all), result| (most.max(result.1), all + result.1));
            let mut routes = Vec::new();
            for (solution, _) in &results {
                routes.extend(solution.copy_routes(solution.driven(), routes.len()));
            }
            self.draft.restart(self.draft.solution.with_routes(&routes, self.draft.solution.regime()));
            self.helped += all - most;
            budget.spend(most.max(1));
            let (current, best) = (self.draft.score(), self.draft.best_score());
            self.observer.observe(&Snapshot { iterations: most, current, best, operators: searches[0].0.stats() });
        }
        searches.iter().for_each(|(alns, _)| self.record(alns.stats()));
    }

    fn divide(&mut self, count: usize) -> Vec<Draft<'a>> {
        let (solution, instance) = (&self.draft.solution, self.start.instance);
        let piece = |routes: Vec<usize>, absent: Option<usize>| {
            let own = absent.into_iter().flat_map(|request| instance.requests[request].nodes());
            let nodes = routes
                .iter()
                .flat_map(|&index| solution.route(index).visits())
                .map(|stop| stop.node as usize)
                .chain(own);
            let points = nodes.map(|node| instance.distances.point(instance.nodes[node].site));
            let (stops, sum) =
                points.fold((0, [0.0; 2]), |(stops, sum), point| (stops + 1, [sum[0] + point[0], sum[1] + point[1]]));
            Piece { routes, absent, stops, centre: sum.map(|sum| sum / stops.max(1) as f64) }
        };
        let absent = solution.absent().iter().map(|&request| piece(Vec::new(), Some(request)));
        let mut pieces: Vec<Piece> =
            solution.linked_to(solution.driven()).into_iter().map(|routes| piece(routes, None)).chain(absent).collect();
        let (mut groups, first) = (Vec::new(), self.rng.random_range(0..count));
        let turns = self.rng.random::<u32>() as usize;
        self.bisect(&mut pieces, count, &mut groups);

        let draft = |(number, pieces): (usize, &[Piece])| {
            let solution = &self.draft.solution;
            let routes: Vec<usize> = pieces.iter().flat_map(|piece| piece.routes.iter().copied()).collect();
            let absent: Vec<usize> = pieces.iter().filter_map(|piece| piece.absent).collect();
            let spare: Vec<usize> = (0..instance.kinds.len())
                .map(|kind| (solution.spare(kind) + (number + first) % count) / count)
                .collect();
            let mut draft = self.draft.region(&routes, &absent, &spare, count);
            draft.turns = turns;
            draft.route_limit =
                routes.len().saturating_add(self.draft.route_limit.saturating_sub(solution.driven().len()) / count);
            draft
        };
        groups.into_iter().enumerate().map(draft).collect()
    }

    /// Cuts pieces into `count` groups of about as many stops, by straight lines at random angles.
    fn bisect<'p>(&mut self, pieces: &'p mut [Piece], count: usize, groups: &mut Vec<&'p [Piece]>) {
        if count == 1 {
            return groups.push(pieces);
        }
        let (sine, cosine) = (self.rng.random::<f64>() * std::f64::consts::TAU).sin_cos();
        let (instance, solution) = (self.start.instance, &self.draft.solution);
        // Without coordinates the cut runs between what is near one stop and what is near another.
        let poles = [(); 2].map(|()| self.rng.random_range(0..instance.tasks));
        let along = |piece: &Piece| match piece.routes.first().map(|&index| solution.route(index)) {
            _ if instance.distances.has_coordinates() => piece.centre[0] * cosine + piece.centre[1] * sine,
            route => {
                let node = route.map_or_else(
                    || instance.requests[piece.absent.unwrap_or(0)].node,
                    |route| route.stops[route.end() / 2].node as usize,
                );
                instance.length(poles[0], node).min(1e100) - instance.length(poles[1], node).min(1e100)
            }
        };
        pieces.sort_by(|a, b| along(a).total_cmp(&along(b)));
        let mut wanted = (pieces.iter().map(|piece| piece.stops).sum::<usize>() * (count / 2) / count) as isize;
        let takes = |piece: &&Piece| {
            wanted -= piece.stops as isize;
            2 * wanted + piece.stops as isize >= 0
        };
        let middle = pieces.iter().take_while(takes).count();
        let (left, right) = pieces.split_at_mut(middle);
        self.bisect(left, count / 2, groups);
        self.bisect(right, count - count / 2, groups);
    }
}
