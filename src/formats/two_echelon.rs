//! Breunig and others' `.dat` format for two-echelon routing: trucks from one depot feed satellites, from which vans serve
//! the customers.
//!
//! Apart from comments, which begin with `!`, it has four lines: the trucks, the vans, the depot and the satellites, and
//! the customers. Skills keep trucks away from customers and each van to its own satellite.

use super::reading::Reading;
use super::rows::{Row, Word, location, rows};
use crate::error::{Error, Result};
use crate::model::Problem;
use crate::model::spec::{Hub, Request, Spec, Task, Vehicle};

const DEPOT: &str = "depot";
/// The skill that vans have and trucks lack.
const CITY: &str = "city";

pub(super) fn recognises(text: &str) -> bool {
    rows(text).next().is_some_and(|row| row.text.starts_with('!'))
}

pub(super) fn parse(text: &str, reading: &mut Reading) -> Result<Problem> {
    let mut data = rows(text).filter(|row| !row.text.starts_with('!'));
    let mut next = |what: &str| {
        data.next().ok_or_else(|| {
            Error::input(format!("the file ends before the line of {what}")).at_line(text.lines().count().max(1))
        })
    };
    let (trucks, vans, stores, customers) = (next("trucks")?, next("vans")?, next("satellites")?, next("customers")?);
    if let Some(row) = data.next() {
        return Err(row.error(format!("nothing may follow the customers on line {}", customers.line)));
    }
    let mut spec = Spec { version: 1, ..Default::default() };
    add_stores(&mut spec, stores, reading)?;
    add_customers(&mut spec, customers)?;

    let [count, capacity, rate, fixed] =
        values(whole(trucks), ["trucks", "capacity", "cost per distance", "fixed cost"])?;
    let skills = spec.hubs.iter().map(|hub| hub.id.clone()).collect();
    spec.vehicles.push(Vehicle {
        skills,
        ..vehicle("truck".into(), DEPOT, count.count("number of trucks")?, [capacity, rate, fixed])?
    });

    let names = ["vans at one satellite", "vans in all", "capacity", "cost per distance", "fixed cost"];
    let [each, total, capacity, rate, fixed] = values(whole(vans), names)?;
    let limit = total.count("number of vans")?;
    let count = each.count("number of vans at one satellite")?.min(limit);
    let could_bind = (limit as usize) < spec.requests.len().min(spec.hubs.len().saturating_mul(count as usize));
    if could_bind && !reading.ignores("total-vans") {
        let cause =
            "limits all satellites together, which cohaul does not model; --ignore total-vans solves without it";
        return Err(total.error("number of vans", cause));
    }
    for hub in &spec.hubs {
        let van = vehicle(format!("van-{}", hub.id), &hub.id, count, [capacity, rate, fixed])?;
        spec.vehicles.push(Vehicle { skills: vec![hub.id.clone(), CITY.into()], ..van });
    }
    Problem::new(spec)
}

fn add_stores(spec: &mut Spec, row: Row, reading: &mut Reading) -> Result<()> {
    for (number, store) in row.words().enumerate() {
        let id = if number == 0 { DEPOT.to_owned() } else { format!("s{number}") };
        let [x, y] = if store.text.matches(',').count() == 2 {
            let [x, y, handling] = values(store, ["x", "y", "handling cost"])?;
            if handling.amount("handling cost")? > 0.0 && !reading.ignores("handling") {
                let cause =
                    "is for each unit of load, and cohaul's is for each request; --ignore handling solves without it";
                return Err(handling.error("handling cost", cause));
            }
            [x, y]
        } else {
            values(store, ["x", "y"])?
        };
        if number > 0 {
            spec.hubs.push(Hub { id: id.clone(), location: id.clone(), skills: vec![id.clone()], ..Hub::default() });
        }
        spec.locations.push(location(id, x, y)?);
    }
    if spec.hubs.is_empty() { Err(row.error("there is a depot, but no satellite")) } else { Ok(()) }
}

fn add_customers(spec: &mut Spec, row: Row) -> Result<()> {
    for (number, customer) in row.words().enumerate() {
        let (id, [x, y, demand]) = (format!("c{number}"), values(customer, ["x", "y", "demand"])?);
        spec.requests.push(Request {
            id: id.clone(),
            delivery: Some(Task { location: id.clone(), skills: vec![CITY.into()], ..Task::default() }),
            depot: Some(DEPOT.into()),
            load: vec![demand.amount("demand")?],
            ..Request::default()
        });
        spec.locations.push(location(id, x, y)?);
    }
    Ok(())
}

fn vehicle(id: String, start: &str, count: u32, [capacity, rate, fixed]: [Word; 3]) -> Result<Vehicle> {
    Ok(Vehicle {
        count,
        capacity: vec![capacity.amount("capacity")?],
        distance_cost: rate.amount("cost per distance")?,
        fixed_cost: fixed.amount("fixed cost")?,
        ..Vehicle::new(id, start.to_owned())
    })
}

fn whole(Row { line, text }: Row<'_>) -> Word<'_> {
    Word { line, text }
}

/// The values between a word's commas, which must be as many as `names`.
fn values<'a, const N: usize>(word: Word<'a>, names: [&str; N]) -> Result<[Word<'a>; N]> {
    let parts = word.text.split(',').take(N + 1).map(|text| Word { text: text.trim(), ..word });
    let cause = || format!("should be {N} values with commas between them ({})", names.join(", "));
    parts.collect::<Vec<_>>().try_into().map_err(|_| word.error("entry", &cause()))
}
