use crate::kernel::local::Neighbourhood;
use crate::operators::granular::At;
use crate::operators::{Draft, Move};
use crate::propagation::{Instance, Route, TimeSegment};

/// No stop overtakes one that is this many or more places ahead of it.
const REACH: usize = 5;
/// The most stops that one move reorders.
const WINDOW: usize = 16;

/// Puts the stops from a site on into the shortest of all orders in which none moves far, by Balas and Simonetti's dynamic
/// program. Of the ways to a state it keeps the shortest that is on time.
///
/// ```text
/// a b c d e f g
/// a c b e f d g
/// ```
#[derive(Default)]
pub struct BalasSimonetti {
    /// Layer after layer, each with one more stop than the last.
    labels: Vec<Label>,
    order: Vec<usize>,
    mv: Move,
}

#[derive(Clone, Copy)]
struct Label {
    /// A bit for each stop of the window that has been made.
    made: u32,
    /// The position of the last of them.
    last: usize,
    length: f64,
    depart: f64,
    parent: usize,
}

impl BalasSimonetti {
    /// Leaves in `order` the best order of `count` positions from `first` on, unless none is on time.
    fn reorder(&mut self, instance: &Instance, route: &Route, first: usize, count: usize) {
        let (travel, stops) = (instance.travel(route.kind), &route.stops);
        let step = |label: &Label, parent: usize, next: usize| {
            let (from, to, node) = (stops[label.last].site, stops[next].site, route.node(instance, next));
            let time = TimeSegment::ending(label.depart).reach(travel.time(from, to), node).serve(node.service);
            let (made, length) = (label.made | 1 << (next - first), label.length + travel.length(from, to));
            time.on_time.then_some(Label { made, last: next, length, depart: time.earliest_end, parent })
        };
        self.labels.clear();
        self.labels.push(Label { made: 0, last: first - 1, length: 0.0, depart: stops[first - 1].depart, parent: 0 });
        let mut layer = 0..1;
        for _ in 0..=count {
            for parent in layer.clone() {
                let label = self.labels[parent];
                let gap = label.made.trailing_ones() as usize;
                // The stop after the window comes only when all within it are made.
                let open = (gap..(gap + REACH).min(count).max(gap + 1)).filter(|at| label.made >> at & 1 == 0);
                for new in open.filter_map(|at| step(&label, parent, first + at)) {
                    match self.labels[layer.end..].iter_mut().find(|old| (old.made, old.last) == (new.made, new.last)) {
                        Some(old) if new.length < old.length => *old = new,
                        Some(_) => {}
                        None => self.labels.push(new),
                    }
                }
            }
            layer = layer.end..self.labels.len();
        }
        let way =
            std::iter::successors(layer.next().map(|at| self.labels[at].parent), |&at| Some(self.labels[at].parent));
        self.order.clear();
        self.order.extend(way.take(count).map(|at| self.labels[at].last));
        self.order.reverse();
    }
}

impl Neighbourhood<Draft<'_>> for BalasSimonetti {
    fn scan(&mut self, draft: &Draft, site: usize, emit: &mut dyn FnMut(&Move)) {
        let solution = &draft.solution;
        let Some(At { route, position, end }) = At::of(solution, site) else { return };
        let count = WINDOW.min(end - position);
        self.reorder(solution.instance, solution.route(route), position, count);
        if !self.order.is_sorted() {
            self.mv.clear().route(route).stops(route, 1..position);
            for run in self.order.chunk_by(|a, b| a + 1 == *b) {
                self.mv.stops(route, run[0]..run[0] + run.len());
            }
            emit(self.mv.stops(route, position + count..end));
        }
    }
}

#[test]
fn it_finds_the_shortest_of_all_orders_within_reach() {
    use rand::{RngExt, SeedableRng};
    use serde_json::json;

    use crate::propagation::{Host, Solution};

    /// Tries every way to go on from a stop.
    fn shortest(instance: &Instance, last: usize, left: &[usize], end: usize) -> f64 {
        let next = left.iter().filter(|&&next| next < left[0] + REACH);
        let go_on = |&next: &usize| {
            let rest: Vec<usize> = left.iter().copied().filter(|&other| other != next).collect();
            instance.length(last, next) + shortest(instance, next, &rest, end)
        };
        next.map(go_on).reduce(f64::min).unwrap_or_else(|| instance.length(last, end))
    }

    const STOPS: usize = 8;
    for seed in 0..20 {
        let mut rng = crate::kernel::Rng::seed_from_u64(seed);
        let places: Vec<_> = (0..=STOPS).map(|id| json!({"id": id.to_string()})).collect();
        let matrix = [(); STOPS + 1].map(|()| [(); STOPS + 1].map(|()| rng.random_range(1..99)));
        let matrix: Vec<Vec<u32>> =
            (0..=STOPS).map(|a| (0..=STOPS).map(|b| matrix[a][b] * u32::from(a != b)).collect()).collect();
        let requests: Vec<_> =
            (1..=STOPS).map(|id| json!({"id": id.to_string(), "delivery": {"location": id.to_string()}})).collect();
        let problem = json!({
            "version": 1, "locations": places, "travel": {"metric": "matrix", "distances": matrix},
            "vehicles": [{"id": "van", "start": "0"}], "requests": requests,
        });
        let instance = crate::propagation::tests::compile(&crate::parse_problem(&problem.to_string()).unwrap(), 1);
        let (mut solution, tasks) = (Solution::empty(&instance).unwrap(), Vec::from_iter(0..STOPS));
        solution.insert_block(Host::New(0), 0, &tasks);
        assert!(solution.settle());
        solution.commit();
        let draft = Draft::new(solution.clone(), crate::Objective::Cost, crate::Config::default().settings.recreate);
        BalasSimonetti::default().scan(&draft, 0, &mut |mv| assert!(solution.apply(mv)));
        assert_eq!(solution.cost(), shortest(&instance, STOPS, &tasks, STOPS + 1), "seed {seed}");
    }
}
