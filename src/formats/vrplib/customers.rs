//! A VRPLIB file's requests.

use super::Nodes;
use super::document::Document;
use crate::error::{Error, Result};
use crate::formats::li_lim::{Half, pair_up};
use crate::formats::rows::{Word, zero_at_depot};
use crate::model::spec::{Request, Task};

/// LKH-3's table of demand, window, service time, and then either the two siblings or the two amounts.
const COMBINED: &str = "PICKUP_AND_DELIVERY_SECTION";
/// The sections with a column for each load dimension.
const LOADS: [&str; 3] = ["DEMAND_SECTION", "LINEHAUL_SECTION", "BACKHAUL_SECTION"];

pub(super) fn read(document: &Document, nodes: &Nodes) -> Result<Vec<Request>> {
    document.at_most_one(&["SERVICE_TIME", "SERVICE_TIME_SECTION"])?;
    document.at_most_one(&["DEMAND_SECTION", "LINEHAUL_SECTION"])?;
    let (count, kind) = (nodes.numbers.len(), document.kind());
    let simultaneous = ["VRPSPD", "VRPSD", "VRPMPD"].iter().any(|prefix| kind.starts_with(prefix));
    let combined = document.table::<6>(COMBINED, count)?;
    // A quantity may have a section of its own, a column of the combined one, or both if they agree.
    let column = |name: &str, index: Option<usize>, what: &str| -> Result<Option<Vec<Vec<Word>>>> {
        let own = match LOADS.contains(&name) {
            true => document.loads(name, count)?,
            false => document.table::<1>(name, count)?.map(|rows| rows.into_iter().map(Vec::from).collect()),
        };
        let shared = combined
            .as_ref()
            .zip(index)
            .map(|(rows, index)| rows.iter().map(|row| vec![row[index]]).collect::<Vec<_>>());
        for (own, shared) in own.iter().flatten().zip(shared.iter().flatten()) {
            if own.len() > 1 || own[0].number(what)? != shared[0].number(what)? {
                return Err(own[0].error(what, &format!("in {name} contradicts {COMBINED} on line {}", shared[0].line)));
            }
        }
        let words = own.or(shared);
        let at_depots = words.iter().flat_map(|words| nodes.depots.iter().flat_map(|&depot| &words[depot]));
        at_depots.copied().try_for_each(|word| zero_at_depot(word, what))?;
        Ok(words)
    };
    let amounts = |words: &Option<Vec<Vec<Word>>>, node: usize, what: &str| -> Result<Vec<f64>> {
        words.iter().flat_map(|words| &words[node]).map(|word| word.amount(what)).collect()
    };
    let amount = |words, node: usize, what: &str| amounts(words, node, what).map(|all| all.first().copied());

    let deliveries = if document.section("LINEHAUL_SECTION").is_some() { "LINEHAUL_SECTION" } else { "DEMAND_SECTION" };
    let demands = column(deliveries, Some(if simultaneous { 5 } else { 0 }), "demand")?;
    if let Some(capacity) =
        document.keyword("CAPACITY").filter(|_| demands.is_none() && document.section(LOADS[2]).is_none())
    {
        return Err(Error::input("there is a CAPACITY but no DEMAND_SECTION").at_line(capacity.line));
    }
    let (services, common) =
        (column("SERVICE_TIME_SECTION", Some(3), "service time")?, document.amount("SERVICE_TIME")?);
    let task = |node: usize| {
        let service = match (amount(&services, node, "service time")?, common) {
            (Some(own), Some(common)) if own != 0.0 && own != common => {
                let line = services.as_ref().map_or(1, |words| words[node][0].line);
                return Err(Error::input("this service time contradicts SERVICE_TIME").at_line(line));
            }
            (own, common) => common.or(own).unwrap_or(0.0),
        };
        Ok(Task {
            location: nodes.id(node),
            windows: nodes.windows.as_ref().map(|windows| vec![windows[node]]),
            service,
            ..Task::default()
        })
    };
    let customers = (0..count).filter(|&node| !nodes.is_depot(node));

    if let Some(rows) = combined.as_ref().filter(|_| !simultaneous) {
        document.at_most_one(&["RELEASE_TIME_SECTION", COMBINED])?;
        document.at_most_one(&["PRIZE_SECTION", COMBINED])?;
        document.at_most_one(&["BACKHAUL_SECTION", COMBINED])?;
        let half = |node: usize| {
            let [demand, _, _, _, pickup, delivery] = rows[node];
            Ok(Half { number: nodes.numbers[node], task: task(node)?, demand, pickup, delivery })
        };
        return pair_up(&customers.map(half).collect::<Result<Vec<_>>>()?);
    }
    let (returns, prizes) = (column("BACKHAUL_SECTION", Some(4), "pickup")?, column("PRIZE_SECTION", None, "prize")?);
    let releases = column("RELEASE_TIME_SECTION", None, "release time")?;
    let request = |node: usize| {
        let returned = amounts(&returns, node, "pickup")?;
        Ok(Request {
            id: nodes.id(node),
            delivery: Some(task(node)?),
            load: amounts(&demands, node, "demand")?,
            return_load: if returned.iter().any(|&load| load > 0.0) { returned } else { Vec::new() },
            // In the published prize-collecting files a prize of 0 marks a customer who must be served.
            prize: amount(&prizes, node, "prize")?.filter(|&prize| prize > 0.0),
            release: amount(&releases, node, "release time")?.filter(|&release| release > 0.0),
            ..Default::default()
        })
    };
    customers.map(request).collect()
}
