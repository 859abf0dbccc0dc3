//! A VRPLIB file's requests.

use super::Nodes;
use super::document::Document;
use crate::error::{Error, Result};
use crate::formats::li_lim::{Half, pair_up};
use crate::formats::rows::{Word, zero_at_depot};
use crate::model::spec::{Request, Task};

const PAIRS: &str = "PICKUP_AND_DELIVERY_SECTION";

pub(super) fn read(document: &Document, nodes: &Nodes) -> Result<Vec<Request>> {
    document.at_most_one(&["SERVICE_TIME", "SERVICE_TIME_SECTION", PAIRS])?;
    for other in ["DEMAND_SECTION", "TIME_WINDOW_SECTION", "PRIZE_SECTION"] {
        document.at_most_one(&[other, PAIRS])?;
    }
    let count = nodes.numbers.len();
    let mut is_customer = vec![true; count];
    nodes.depots.iter().for_each(|&depot| is_customer[depot] = false);
    let customers = (0..count).filter(|&node| is_customer[node]);
    let task = |node: usize, service: f64| Task {
        location: nodes.id(node),
        windows: nodes.windows.as_ref().map(|windows| vec![windows[node]]),
        service,
    };

    if let Some(rows) = document.table::<6>(PAIRS, count)? {
        for &depot in &nodes.depots {
            zero_at_depot(rows[depot][0], "demand")?;
            zero_at_depot(rows[depot][3], "service time")?;
        }
        let half = |node: usize| {
            let [demand, _, _, service, pickup, delivery] = rows[node];
            Ok(Half {
                number: nodes.numbers[node],
                task: task(node, service.amount("service time")?),
                demand,
                pickup,
                delivery,
            })
        };
        return pair_up(&customers.map(half).collect::<Result<Vec<_>>>()?);
    }

    let column = |name: &str, what: &str| -> Result<Option<Vec<f64>>> {
        let Some(rows): Option<Vec<[Word; 1]>> = document.table(name, count)? else { return Ok(None) };
        nodes.depots.iter().try_for_each(|&depot| zero_at_depot(rows[depot][0], what))?;
        rows.into_iter().map(|[word]| word.amount(what)).collect::<Result<_>>().map(Some)
    };
    let demands = column("DEMAND_SECTION", "demand")?;
    if let Some(capacity) = document.keyword("CAPACITY").filter(|_| demands.is_none()) {
        return Err(Error::input("there is a CAPACITY but no DEMAND_SECTION").at_line(capacity.line));
    }
    let (services, prizes) = (column("SERVICE_TIME_SECTION", "service time")?, column("PRIZE_SECTION", "prize")?);
    let service = document.amount("SERVICE_TIME")?.unwrap_or(0.0);
    let request = |node: usize| Request {
        id: nodes.id(node),
        delivery: Some(task(node, services.as_ref().map_or(service, |services| services[node]))),
        load: demands.iter().map(|demands| demands[node]).collect(),
        // In the published prize-collecting files a prize of 0 marks a customer who must be served.
        prize: prizes.as_ref().map(|prizes| prizes[node]).filter(|&prize| prize > 0.0),
        ..Default::default()
    };
    Ok(customers.map(request).collect())
}
