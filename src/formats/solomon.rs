//! Solomon's text format for the VRPTW, which Gehring and Homberger's instances share.

use super::benchmark::Layout;
use super::rows::{Row, Word, location, node_number, rows, window, zero_at_depot};
use crate::error::{Error, Result};
use crate::model::spec::{Request, Spec, Task, Travel, Vehicle};
use crate::model::{Problem, Rounding};

const COLUMNS: [&str; 7] = ["number", "x", "y", "demand", "ready time", "due date", "service time"];

fn is_heading(row: &Row) -> bool {
    let first = row.words().next().map(|word| word.text.to_ascii_uppercase()).unwrap_or_default();
    ["VEHICLE", "VEHICLES", "NUMBER", "CUSTOMER", "CUSTOMERS", "CUST", "CUST."].contains(&first.as_str())
}

pub(super) fn recognises(text: &str) -> bool {
    let mut pairs = rows(text).zip(rows(text).skip(1)).take(2);
    rows(text).take(6).any(|row| is_heading(&row)) || pairs.any(|(a, b)| a.is_numbers(2) && b.is_numbers(COLUMNS.len()))
}

pub(super) fn parse(text: &str) -> Result<Problem> {
    // Whatever is above the first heading is a title. Without headings, the fleet comes straight after it.
    let title = rows(text).take(6).position(|row| is_heading(&row));
    let title = title.unwrap_or_else(|| usize::from(!rows(text).next().is_some_and(|row| row.is_numbers(2))));
    let name = rows(text).take(title).next().map(|row| row.text.to_owned());
    let ends_early = |what: &str| Error::input(format!("the file ends before {what}")).at_line(text.lines().count());
    let mut data = rows(text).skip(title).filter(|row| !is_heading(row) || row.words().any(Word::is_number));
    let first = data.next().ok_or_else(|| ends_early("the fleet"))?;
    // Older copies have "VEHICLE NUMBER 25" and "CAPACITY 200" on lines of their own.
    let [count, capacity] = match first.words().last().filter(|_| is_heading(&first)) {
        Some(count) => {
            [count, data.next().and_then(|row| row.words().last()).ok_or_else(|| ends_early("the capacity"))?]
        }
        None => first.fields(["number of vehicles", "capacity"])?,
    };
    let (count, capacity) = (count.count("number of vehicles")?, vec![capacity.amount("capacity")?]);

    let mut spec = Spec::new(name, Travel::euclidean(Rounding::Dimacs));
    for row in data {
        let [number, x, y, demand, ready, due, service] = row.fields(COLUMNS)?;
        let id = node_number(number, &spec.locations)?;
        let window = window(ready, due)?;
        if spec.locations.is_empty() {
            zero_at_depot(demand, "demand")?;
            zero_at_depot(service, "service time")?;
            let vehicle = Vehicle::new("vehicle", id.clone());
            spec.vehicles.push(Vehicle { count, capacity: capacity.clone(), shift: window, ..vehicle });
        } else {
            let task = Task {
                location: id.clone(),
                windows: Some(vec![window]),
                service: service.amount("service time")?,
                ..Task::default()
            };
            let load = vec![demand.amount("demand")?];
            spec.requests.push(Request { id: id.clone(), delivery: Some(task), load, ..Default::default() });
        }
        spec.locations.push(location(id, x, y)?);
    }
    if spec.locations.is_empty() {
        return Err(ends_early("the depot"));
    }
    Problem::new(spec)
}

pub(super) fn write(problem: &Problem) -> Result<String> {
    let layout = Layout::single_depot(problem, "Solomon", &["deliveries"])?;
    let title = layout.title();
    let title = if recognises(&title) || super::vrplib::recognises(&title) { "problem" } else { &title };
    let mut text = format!(
        "{title}\n\nVEHICLE\nNUMBER     CAPACITY\n{:>6} {:>12}\n\n",
        problem.vehicle_count(),
        layout.capacity()
    );
    text += "CUSTOMER\nCUST NO.   XCOORD.    YCOORD.     DEMAND READY TIME   DUE DATE SERVICE TIME\n\n";
    for (number, node) in layout.nodes.iter().enumerate() {
        let ([x, y], [from, to]) = (problem.point(node.location), layout.bounds(node.window));
        text += &format!("{number:>7} {x:>10} {y:>10} {:>10} {from:>10} {to:>10} {:>12}\n", node.load[0], node.service);
    }
    Ok(text)
}
