//! Solomon's text format for the VRPTW, which Gehring and Homberger's instances share.

use super::rows::{Row, location, node_number, rows, window, zero_at_depot};
use crate::error::{Error, Result};
use crate::model::spec::{Request, Spec, Task, Vehicle};
use crate::model::{Problem, Rounding};

const COLUMNS: [&str; 7] = ["number", "x", "y", "demand", "ready time", "due date", "service time"];

fn is_heading(row: &Row) -> bool {
    let first = row.words().next().map(|word| word.text.to_ascii_uppercase()).unwrap_or_default();
    ["VEHICLE", "VEHICLES", "NUMBER", "CUSTOMER", "CUSTOMERS", "CUST", "CUST."].contains(&first.as_str())
}

pub(super) fn recognises(text: &str) -> bool {
    rows(text).take(4).any(|row| is_heading(&row))
}

pub(super) fn parse(text: &str) -> Result<Problem> {
    let name = rows(text).next().filter(|row| !is_heading(row)).map(|row| row.text.to_owned());
    let mut data = rows(text).skip_while(|row| !is_heading(row)).filter(|row| !is_heading(row));
    let ends_early = |what: &str| Error::input(format!("the file ends before {what}")).at_line(text.lines().count());
    let [count, capacity] =
        data.next().ok_or_else(|| ends_early("the fleet"))?.fields(["number of vehicles", "capacity"])?;
    let (count, capacity) = (count.count("number of vehicles")?, vec![capacity.amount("capacity")?]);

    let mut spec = Spec { version: 1, name, ..Default::default() };
    for row in data {
        let [number, x, y, demand, ready, due, service] = row.fields(COLUMNS)?;
        let id = node_number(number, &spec.locations)?;
        let window = window(ready, due)?;
        if spec.locations.is_empty() {
            zero_at_depot(demand, "demand")?;
            zero_at_depot(service, "service time")?;
            let vehicle = Vehicle::new("vehicle".into(), id.clone());
            spec.vehicles.push(Vehicle { count, capacity: capacity.clone(), shift: window, ..vehicle });
        } else {
            let task =
                Task { location: id.clone(), windows: Some(vec![window]), service: service.amount("service time")? };
            let load = vec![demand.amount("demand")?];
            spec.requests.push(Request { id: id.clone(), delivery: Some(task), load, ..Default::default() });
        }
        spec.locations.push(location(id, x, y)?);
    }
    if spec.locations.is_empty() {
        return Err(ends_early("the depot"));
    }
    Problem::new(spec, Rounding::Dimacs)
}
