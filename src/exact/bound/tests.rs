//! Tiny problems are enumerated, so the tests against exhaustive search never reach labelling. These hold it to enumeration.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use serde_json::Value;

use super::board::Board;
use super::price::Routes;
use super::relaxation::Node;
use super::tree::Tree;
use super::*;
use crate::propagation::tests::draw::{self, Size};
use crate::{Config, Sharing};

/// The optimum by labelling from a first plan, with or without an ascent, must be that over all routes. Returns
/// false if there are too many.
fn labelling_agrees(json: &Value, seed: u64) -> bool {
    let problem = crate::parse_problem(&json.to_string()).unwrap();
    let (graph, config) = (Graph::new(&problem, Sharing::Pool).unwrap(), Config::default().with_iterations(0));
    let first = graph.search(&config, None, None, &Arc::default()).and_then(|(plan, _)| graph.admit(&plan));
    let first = first.ok().filter(|(_, verdict)| verdict.is_valid());
    let Some((first, all)) = first.zip(all_routes(&graph, 30_000, &|| false)) else { return false };
    let caps = Caps { unserved: first.1.unserved, routes: None };
    let (network, spare) = (Network::new(&graph, Goal::Cost, caps, &|| false).unwrap(), AtomicBool::new(seed % 8 == 3));
    let mut ascended = 0.0_f64;
    let [exact, labelled] = [Pool { routes: all, is_complete: true }, Pool::default()].map(|pool| {
        let board = Board::new(&network, Some(first.clone()));
        let mut routes = Box::new(Routes::new(&network, &pool, first.1.cost, &spare, &|| false).unwrap());
        let (mut root, mut known) = (Node::root(&network, network.rows()), Vec::new());
        if !pool.is_complete && !seed.is_multiple_of(3) {
            routes.ascend(&mut root, &board, &mut known, &|| board.is_closed());
            ascended = root.bound;
        }
        Tree::rooted(&network, &board, routes, root, known).grow(&|| false);
        assert!(board.is_closed(), "seed {seed}: {} is below {}", board.lower(), board.upper());
        board.upper()
    });
    assert!((exact - labelled).abs() < draw::precision(json), "seed {seed}: {labelled}, not {exact}");
    assert!(ascended < exact + draw::precision(json), "seed {seed}: an ascent to {ascended}, above {exact}");
    true
}

/// With and without more stops than one remembers.
#[test]
fn labelling_proves_what_enumeration_does() {
    let agrees = |&seed: &u64| {
        let size = Size { requests: if seed % 4 == 0 { 10 } else { 5 }, vehicles: 2, hubs: 0 };
        let mut json = draw::with_rules(draw::problem(seed, size), seed, &["skills", "null"]);
        json["vehicles"][0]["count"] = (1 + seed % 3).into();
        labelling_agrees(&json, seed)
    };
    let compared = draw::seeds(0..300).filter(agrees).count();
    assert!(compared > draw::at_least(180), "{compared}");
}

/// Short routes among many stops make the fractional solutions that subset-row cuts and branching are for.
#[test]
fn so_it_does_where_routes_are_many_and_short() {
    let agrees = |&seed: &u64| {
        let mut json = draw::deliveries_on_a_plane(seed, 13, 1);
        (json["vehicles"][0]["count"], json["vehicles"][0]["capacity"]) = (13.into(), serde_json::json!([1.0]));
        for (at, request) in json["requests"].as_array_mut().unwrap().iter_mut().enumerate() {
            request["load"] = serde_json::json!([0.2 + 0.05 * (at % 5) as f64]);
        }
        labelling_agrees(&json, seed)
    };
    let compared = draw::seeds(0..60).filter(agrees).count();
    assert!(compared > draw::at_least(30), "{compared}");
}
