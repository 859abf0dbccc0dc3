//! Subset-row cuts on three tasks (Jepsen, Petersen, Spoorendonk and Pisinger, 2008), with the limited memory of Pecin,
//! Pessoa, Poggi and Uchoa (2017).

use ordered_float::OrderedFloat;

use crate::exact::bound::flow::{Flow, WHOLE};
use crate::exact::bound::network::Network;
use crate::exact::bound::row::{Row, Shape, Subset};
use crate::exact::bound::scheme::Stop;
use crate::mip::Sense;

const LEAST_EXCESS: f64 = 0.05;
/// Cuts on the same tasks do much the same, so each task is in few of one round.
const CUTS_PER_TASK: usize = 2;

/// At most `most` of them, for a flow whose columns are routes.
pub fn subsets(network: &Network, flow: &Flow, most: usize, stop: Stop) -> Vec<Row> {
    let tasks = network.instance.tasks;
    let (mut shared, mut routes_of) = (vec![0.0; tasks * tasks], vec![Vec::new(); tasks]);
    for (route, (path, value)) in flow.columns.iter().enumerate().filter(|(_, (_, value))| *value < 1.0 - WHOLE) {
        let served = network.set(path.stops().iter().copied().filter(|&node| node < tasks));
        for a in served.ones() {
            routes_of[a].push(route);
            served.ones().for_each(|b| shared[a * tasks + b] += value);
        }
    }
    let mut found = Vec::new();
    for a in (0..tasks).take_while(|_| !stop()) {
        let near: Vec<usize> = (a + 1..tasks).filter(|&b| shared[a * tasks + b] > 0.0).collect();
        for (b, c) in near.iter().enumerate().flat_map(|(at, &b)| near[at + 1..].iter().map(move |&c| (b, c))) {
            let twice = shared[a * tasks + b] + shared[a * tasks + c] + shared[b * tasks + c];
            if twice > 1.0 + LEAST_EXCESS && shared[b * tasks + c] > 0.0 {
                let of_all =
                    routes_of[a].iter().filter(|route| routes_of[b].contains(route) && routes_of[c].contains(route));
                let excess = twice - 2.0 * of_all.map(|&route| flow.columns[route].1).sum::<f64>() - 1.0;
                let girth: f64 =
                    [(a, b), (b, c), (c, a)].iter().map(|&(from, to)| network.instance.length(from, to)).sum();
                found.extend((excess > LEAST_EXCESS).then_some((
                    OrderedFloat(-(1e3 * excess).round()),
                    OrderedFloat(girth),
                    [a, b, c],
                )));
            }
        }
    }
    found.sort_unstable();
    let mut uses = vec![0; tasks];
    let is_fresh = |three: &[usize; 3]| {
        let is_fresh = three.iter().all(|&task| uses[task] < CUTS_PER_TASK);
        three.iter().for_each(|&task| uses[task] += usize::from(is_fresh));
        is_fresh
    };
    found
        .into_iter()
        .map(|(.., three)| three)
        .filter(is_fresh)
        .take(most)
        .map(|three| cut(network, flow, three))
        .collect()
}

/// It remembers just the nodes that make the flow's routes count.
fn cut(network: &Network, flow: &Flow, tasks: [usize; 3]) -> Row {
    let mut memory = network.set(tasks);
    for (path, _) in &flow.columns {
        let visits: Vec<usize> = (0..path.nodes.len()).filter(|&at| tasks.contains(&path.nodes[at])).collect();
        if let Some(nearest) = visits.windows(2).min_by_key(|pair| pair[1] - pair[0]) {
            memory.extend(path.nodes[nearest[0]..nearest[1]].iter().copied());
        }
    }
    Row::new("subset", Shape::Subset(Subset { tasks, memory }), Sense::AtMost, 1.0)
}
