//! Branch-and-price: set partitioning over all routes, of which labelling generates those that matter.

mod branching;
mod enumerate;
mod labelling;
mod master;
mod network;
mod tree;

pub use enumerate::{MANY_LABELS, enumerate};
pub use master::Goal;
pub use network::MOST_PAIRS;
pub use tree::Tree;

/// Tiny problems are enumerated, so the tests against exhaustive search never reach labelling. This holds labelling to
/// enumeration, with and without more requests than a stop remembers.
#[test]
fn labelling_proves_what_enumeration_does() {
    use std::sync::Arc;

    use super::graph::Graph;
    use super::program::Caps;
    use crate::propagation::tests::draw::{self, Size};
    use crate::{Config, Sharing};

    let mut compared = 0;
    for seed in 0..200_u64 {
        let mut json = draw::problem(seed, Size { requests: if seed % 4 == 0 { 10 } else { 5 }, vehicles: 2, hubs: 0 });
        json["vehicles"][0]["count"] = (1 + seed % 3).into();
        let problem = crate::parse_problem(&json.to_string()).unwrap();
        let (graph, config) = (Graph::new(&problem, Sharing::Pool).unwrap(), Config::default().with_iterations(0));
        let first = graph.search(&config, None, None, &Arc::default()).and_then(|(plan, _)| graph.admit(&plan));
        let first = first.ok().filter(|(_, verdict)| verdict.is_valid());
        let Some((first, all)) = first.zip(enumerate(&graph, 30_000, &|| false)) else { continue };
        let caps = Caps { unserved: first.1.unserved, routes: None };
        let [exact, labelled] = [(all, true), (Vec::new(), false)].map(|(routes, complete)| {
            Tree::new(&graph, routes, complete, &|| false).minimise(
                Goal::Cost,
                caps,
                &mut Some(first.clone()),
                &|| false,
                &|_, _| (),
            )
        });
        assert!(
            exact.1 && labelled.1 && (exact.0 - labelled.0).abs() < 1e-5,
            "seed {seed}: {labelled:?}, not {exact:?}"
        );
        compared += 1;
    }
    assert!(compared > 120, "{compared}");
}
