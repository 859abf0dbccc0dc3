//! The super-move that picks the best plan among the routes of a pool, by set partitioning.
//!
//! Routes with calls stay as they are. They fit only the meetings of their own plan, so other plans have little to offer them.

use super::Move;
use super::pool::Pool;
use crate::mip::partition::{Column, Partition};
use crate::propagation::{Host, Instance, Solution};

impl Pool {
    /// A cheaper solution than `best` that serves the same mandatory requests with at most `most_routes` routes, if one is
    /// found within `work` steps. `best` may be a region. `stop` is asked now and then.
    pub fn recombine<'a>(
        &mut self,
        best: &Solution<'a>,
        most_routes: usize,
        work: u64,
        stop: &dyn Fn() -> bool,
    ) -> Option<Solution<'a>> {
        let instance = best.instance;
        self.add_routes(best, best.driven(), -1.0);
        let mut rest = without_plain_routes(best)?;
        let mut rows = vec![None; instance.requests.len()];
        rest.absent().iter().zip(0..).for_each(|(&request, row)| rows[request] = Some(row));

        let rows_of = |nodes: &[usize]| -> Option<Vec<u32>> {
            nodes.iter().filter_map(|&node| credited(instance, node)).map(|request| rows[request]).collect()
        };
        let routes: Vec<_> = self.best_routes(|nodes| rows_of(nodes).is_some()).collect();
        let driving =
            routes.iter().filter_map(|&(kind, nodes, cost)| Some(Column::new(rows_of(nodes)?, cost, Some(kind))));
        let doing_without = rest.absent().iter().zip(0..).filter_map(|(&request, row)| {
            let details = &instance.requests[request];
            (details.prize.is_some() || best.is_absent(request)).then(|| Column::new(vec![row], details.forfeit, None))
        });
        let partition = Partition {
            rows: rest.absent().len(),
            columns: driving.chain(doing_without).collect(),
            group_limits: (0..instance.kinds.len()).map(|kind| rest.spare(kind)).collect(),
            total_limit: most_routes.saturating_sub(rest.driven().len()),
        };
        let forfeits: f64 = rest.absent().iter().map(|&request| instance.requests[request].forfeit).sum();
        let chosen = partition.improve(best.cost() - (rest.cost() - forfeits), work, stop)?;

        let mut mv = Move::default();
        for &(kind, nodes, _) in chosen.into_iter().filter_map(|column| routes.get(column)) {
            nodes.iter().fold(mv.host(Host::New(kind)), |mv, &node| mv.node(node));
        }
        (mv.is_empty() || rest.apply(&mv)).then_some(())?;
        rest.commit();
        Some(rest)
    }
}

/// A solution without the routes that call at no hub.
fn without_plain_routes<'a>(solution: &Solution<'a>) -> Option<Solution<'a>> {
    let mut rest = solution.clone();
    let plain = solution.driven().iter().map(|&index| solution.route(index)).filter(|route| route.calls.is_empty());
    plain.flat_map(|route| route.requests(solution.instance)).for_each(|request| rest.remove(request));
    rest.settle().then_some(rest)
}

/// The request that counts for the route with a node.
fn credited(instance: &Instance, node: usize) -> Option<usize> {
    instance.request_at(node).filter(|&request| instance.requests[request].node == node)
}
