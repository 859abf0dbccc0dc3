//! Writing a problem as VRPLIB.

use std::collections::HashMap;
use std::fmt::Display;

use super::document::STATED_ROUNDING;
use crate::error::{Error, Result};
use crate::formats::MOST_TABULATED;
use crate::formats::benchmark::{Layout, Node, cannot_hold, minds_time};
use crate::model::spec::{End, Metric, Vehicle};
use crate::model::{Problem, Rounding};

const HOLDS: [&str; 13] = [
    "several load dimensions",
    "distances other than straight lines on a plane",
    "open routes",
    "max_duration",
    "max_distance",
    "fixed or distance costs",
    "pairs",
    "deliveries",
    "collections",
    "prizes",
    "skills",
    "release",
    "reload",
];
/// A mixed fleet has a row for each vehicle in each of its sections.
const MOST_LISTED: usize = 100_000;

/// The two solvers take some of the same words to mean different things.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// Depots come first, whoever reads the file chooses its rounding, and `TYPE` changes nothing.
    PyVrp,
    Lkh,
}

pub fn write(problem: &Problem, dialect: Dialect, warnings: &mut Vec<String>) -> Result<String> {
    let layout = Layout::new(problem, "VRPLIB", &HOLDS, dialect == Dialect::PyVrp)?;
    let nodes = &layout.nodes;
    let kind = kind(&layout)?;
    let (fleet_keywords, fleet_sections) = fleet(&layout)?;
    let (travel_keywords, travel_sections) = travel(&layout, dialect)?;
    let is_combined = kind == "PDPTW" || (kind.starts_with("VRPSPD") && dialect == Dialect::Lkh);
    if is_combined && problem.dimensions > 1 {
        return Err(cannot_hold("VRPLIB", "several load dimensions in a table of pickups and deliveries"));
    }
    let doubt = beyond_pyvrp(&layout, kind).filter(|_| dialect == Dialect::PyVrp);
    warnings.extend(doubt.map(|what| format!("PyVRP would not read this file as it is meant, since it has {what}")));
    let mut text = format!("NAME : {}\nTYPE : {kind}\nDIMENSION : {}\n", layout.title(), nodes.len());
    text += &(fleet_keywords + &travel_keywords + &travel_sections);

    let window = |node: &Node| layout.bounds(node.window).map(|time| time.to_string()).join(" ");
    if is_combined {
        let row = |node: &Node| match node.sibling {
            Some(sibling) if node.is_pickup => {
                format!("{} {} {} 0 {}", node.load[0], window(node), node.service, sibling + 1)
            }
            Some(sibling) => format!("{} {} {} {} 0", 0.0 - node.load[0], window(node), node.service, sibling + 1),
            None => format!("0 {} {} {} {}", window(node), node.service, node.collected[0], node.load[0]),
        };
        text += &section("PICKUP_AND_DELIVERY", nodes.iter().map(row));
    } else {
        text += &section("DEMAND", nodes.iter().map(|node| spaced(&node.load)));
        if kind.starts_with("VRPSPD") {
            text += &section("BACKHAUL", nodes.iter().map(|node| spaced(&node.collected)));
        }
        if minds_time(problem) && nodes.iter().any(|node| node.window != Default::default()) {
            text += &section("TIME_WINDOW", nodes.iter().map(window));
        }
        if nodes.iter().any(|node| node.service > 0.0) {
            text += &section("SERVICE_TIME", nodes.iter().map(|node| node.service));
        }
    }
    if problem.spec.requests.iter().any(|request| request.release.is_some()) {
        text += &section(
            "RELEASE_TIME",
            nodes.iter().map(|node| node.request.and_then(|request| request.release).unwrap_or(0.0)),
        );
    }
    if problem.spec.requests.iter().any(|request| request.prize.is_some()) {
        text +=
            &section("PRIZE", nodes.iter().map(|node| node.request.and_then(|request| request.prize).unwrap_or(0.0)));
    }
    let depots = (1..).zip(nodes).filter(|(_, node)| node.request.is_none());
    let depots: String = depots.map(|(number, _)| format!("{number}\n")).collect();
    Ok(format!("{text}{fleet_sections}DEPOT_SECTION\n{depots}-1\nEOF\n"))
}

fn spaced(values: &[f64]) -> String {
    values.iter().map(f64::to_string).collect::<Vec<_>>().join(" ")
}

/// What PyVRP's reader gets wrong however it is written.
fn beyond_pyvrp(layout: &Layout, kind: &str) -> Option<&'static str> {
    let has = |test: fn(&Vehicle) -> bool| layout.vehicles.iter().any(|vehicle| test(vehicle));
    let depots = layout.nodes.iter().filter(|node| node.request.is_none()).count();
    let all = [
        (kind == "PDPTW" && depots > 1, "pairs and several depots"),
        (has(|vehicle| vehicle.distance_cost.fract() != 0.0), "a distance cost that is no whole number"),
        (kind == "OVRP" && !has_free_return(layout), "open routes with reloads, or too many nodes for a matrix"),
    ];
    all.into_iter().find(|doubt| doubt.0).map(|doubt| doubt.1)
}

/// Whether open routes can be written as closed ones whose way back is 0.
fn has_free_return(layout: &Layout) -> bool {
    layout.nodes.len() <= MOST_TABULATED
        && layout.vehicles.iter().all(|vehicle| vehicle.end == End::Open && vehicle.reload.is_none())
}

fn section(name: &str, rows: impl Iterator<Item = impl Display>) -> String {
    [format!("{name}_SECTION\n")]
        .into_iter()
        .chain((1..).zip(rows).map(|(number, row)| format!("{number} {row}\n")))
        .collect()
}

fn kind(layout: &Layout) -> Result<&'static str> {
    let requests = &layout.problem.spec.requests;
    let pairs = requests.iter().filter(|request| request.tasks().count() == 2).count();
    let open = layout.vehicles.iter().filter(|vehicle| vehicle.end == End::Open).count();
    let (collects, timed) =
        (layout.nodes.iter().any(|node| node.collected.iter().any(|&load| load > 0.0)), minds_time(layout.problem));
    let lack = match (pairs, open) {
        (1.., _) if pairs < requests.len() => "pairs among other requests",
        (1.., _) if requests.iter().any(|request| request.prize.is_some()) => "pairs with prizes",
        (_, 1..) if open < layout.vehicles.len() => "open routes among closed ones",
        (_, 1..) if pairs > 0 || collects => "open routes with pickups",
        (1.., _) => return Ok("PDPTW"),
        (_, 1..) => return Ok("OVRP"),
        _ if collects => return Ok(if timed { "VRPSPDTW" } else { "VRPSPD" }),
        _ => return Ok(if timed { "VRPTW" } else { "CVRP" }),
    };
    Err(cannot_hold("VRPLIB", lack))
}

/// Keywords and sections.
fn travel(layout: &Layout, dialect: Dialect) -> Result<(String, String)> {
    let (problem, nodes) = (layout.problem, &layout.nodes);
    let point = |node: &Node| problem.point(node.location).map(|value| value.to_string()).join(" ");
    let returns_free = dialect == Dialect::PyVrp && has_free_return(layout);
    if problem.spec.travel.metric == Metric::Euclidean && problem.spec.travel.detour() == 1.0 && !returns_free {
        let stated = format!("EUC_2D\nCOMMENT : {STATED_ROUNDING}{}", problem.spec.travel.round);
        let rule = match problem.spec.travel.round {
            Rounding::Floor => "FLOOR_2D",
            Rounding::Ceiling => "CEIL_2D",
            _ if dialect == Dialect::PyVrp => &stated,
            Rounding::None => "EXACT_2D",
            Rounding::Nearest if !minds_time(problem) && nodes.iter().all(|node| node.sibling.is_none()) => "EUC_2D",
            Rounding::Nearest => "EUC_2D\nSCALE : 1",
            Rounding::Dimacs => "FLOOR_2D\nSCALE : 10",
            Rounding::Thousandth => "EUC_2D\nSCALE : 1000",
        };
        return Ok((format!("EDGE_WEIGHT_TYPE : {rule}\n"), section("NODE_COORD", nodes.iter().map(point))));
    }
    if problem.spec.travel.metric != Metric::Matrix && nodes.len() > MOST_TABULATED {
        return Err(Error::input(format!(
            "VRPLIB needs a full matrix for this, which is limited to {MOST_TABULATED} nodes"
        )));
    }
    let mut text = String::from("EDGE_WEIGHT_SECTION\n");
    for from in nodes {
        let is_free = |to: &Node| returns_free && to.request.is_none();
        let distance = |to: &Node| if is_free(to) { 0.0 } else { problem.leg(from.location, to.location).distance };
        let row: Vec<f64> = nodes.iter().map(distance).collect();
        if row.iter().any(|distance| distance.is_infinite()) {
            return Err(cannot_hold("VRPLIB", "locations that no road joins").at_key("travel"));
        }
        text += &(spaced(&row) + "\n");
    }
    if problem.has_points() {
        text += &section("NODE_COORD", nodes.iter().map(point));
    }
    Ok(("EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\n".into(), text))
}

/// A keyword for what all vehicles have in common, and a section for what they do not.
fn fleet(layout: &Layout) -> Result<(String, String)> {
    let (problem, first) = (layout.problem, layout.vehicles[0]);
    let each = || layout.vehicles.iter().flat_map(|&vehicle| std::iter::repeat_n(vehicle, vehicle.count as usize));
    let (mut keywords, mut sections) = (format!("VEHICLES : {}\n", problem.vehicle_count()), String::new());
    let mut list = |name: &str, row: &dyn Fn(&Vehicle) -> String| {
        if problem.vehicle_count() > MOST_LISTED {
            return Err(cannot_hold("VRPLIB", &format!("a mixed fleet of over {MOST_LISTED}")).at_key("vehicles"));
        }
        sections += &section(name, each().map(row));
        Ok(())
    };
    let unlimited = layout.bounds(Default::default())[1].max(1e15);
    let capacity = |vehicle: &Vehicle| (0..problem.dimensions.max(1)).map(|k| layout.capacity_of(vehicle, k)).collect();
    type Limit<'a> = &'a dyn Fn(&Vehicle) -> Vec<f64>;
    let limits: [(&str, Limit); 3] = [
        ("CAPACITY", &capacity),
        ("VEHICLES_MAX_DURATION", &|vehicle| vehicle.max_duration.into_iter().collect()),
        ("VEHICLES_MAX_DISTANCE", &|vehicle| vehicle.max_distance.into_iter().collect()),
    ];
    for (name, values) in limits {
        let common = values(first);
        if common.len() > 1 || layout.vehicles.iter().any(|other| values(other) != common) {
            let row = |values: Vec<f64>| if values.is_empty() { unlimited.to_string() } else { spaced(&values) };
            list(name, &|vehicle| row(values(vehicle)))?;
        } else if let [value] = common[..] {
            keywords += &format!("{name} : {value}\n");
        }
    }
    if layout.vehicles.iter().any(|vehicle| vehicle.fixed_cost != 0.0 || vehicle.distance_cost != 1.0) {
        list("VEHICLES_FIXED_COST", &|vehicle| vehicle.fixed_cost.to_string())?;
        list("VEHICLES_UNIT_DISTANCE_COST", &|vehicle| vehicle.distance_cost.to_string())?;
    }
    let depots = (1..).zip(&layout.nodes).filter(|(_, node)| node.request.is_none());
    let depots: HashMap<usize, usize> = depots.map(|(number, node)| (node.location, number)).collect();
    let depot = |id: &String| depots[&problem.location(id)].to_string();
    if layout.vehicles.iter().any(|other| other.start != first.start) {
        list("VEHICLES_DEPOT", &|vehicle| depot(&vehicle.start))?;
    }
    let most = |vehicle: &Vehicle| vehicle.reload.as_ref()?.most;
    if layout.vehicles.iter().any(|vehicle| vehicle.reload.is_some()) {
        list("VEHICLES_RELOAD_DEPOT", &|vehicle| {
            vehicle.reload_locations().iter().map(depot).collect::<Vec<_>>().join(" ")
        })?;
    }
    if layout.vehicles.iter().any(|vehicle| most(vehicle).is_some()) {
        list("VEHICLES_MAX_RELOADS", &|vehicle| most(vehicle).unwrap_or(u32::MAX).to_string())?;
    }
    if problem.spec.requests.iter().any(|request| !request.skills.is_empty()) {
        list("VEHICLES_ALLOWED_CLIENTS", &|vehicle| {
            let may_serve = |node: &Node| {
                node.request.is_some_and(|request| request.skills.iter().all(|skill| vehicle.skills.contains(skill)))
            };
            let allowed = (1..).zip(&layout.nodes).filter(|(_, node)| may_serve(node));
            allowed.map(|(number, _)| format!("{number}")).collect::<Vec<_>>().join(" ")
        })?;
    }
    Ok((keywords, sections))
}
