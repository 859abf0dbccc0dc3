//! The tables of a study, and its workbook.

use super::table::{Cell, Rank, Table, hours, measured};
use super::{Sheet, totals};
use crate::collab::{Comparison, LEAST_SAVING, Level, Split, SplitMethod, SplitRule};

pub(crate) const LEVELS: [&str; 3] = ["Each alone", "Pooling", "With transfers"];
pub(crate) const OF_THIS_PLAN: &str = "These payments belong to this joint plan. Another of the same cost has others drive the \
    routes, and so has other payments for about the same gains.";

fn money(study: &Comparison, name: &str) -> String {
    measured(name, study.units.currency.as_deref())
}

/// `-40 to 310`, as text.
fn between(range: Option<[f64; 2]>, scale: f64) -> Cell {
    let ends = range.map(|range| range.map(|end| Cell::sized(end, scale).text));
    ends.map_or_else(
        Cell::default,
        |[low, high]| if low == high { low.into() } else { format!("{low} to {high}").into() },
    )
}

pub(super) fn sheets(study: &Comparison) -> Vec<Sheet> {
    let assumed = study.assumptions.iter().map(|own| format!("{}: {}.", own.topic, own.text));
    let assumed = format!("Assumed. {}", assumed.collect::<Vec<_>>().join(" "));
    let sheet = |name: &str, tables: Vec<Table>| Sheet {
        name: name.into(),
        title: format!("{}: {}", study.problem.title("Collaboration study"), name.to_lowercase()),
        lines: vec![assumed.clone()],
        tables: tables.into_iter().filter(|table| !table.rows.is_empty()).collect(),
    };
    let split = study.split.as_ref();
    let mut first =
        sheet("Answer", split.into_iter().flat_map(|split| [carriers(study, split), payments(study, split)]).collect());
    let said = [study.answer.clone(), study.confidence.clone()].into_iter().chain(study.doubt.clone());
    first.lines = said.filter(|line| !line.is_empty()).chain([assumed.clone()]).chain(remarks(study)).collect();
    let by_carrier =
        |(level, name): (&Level, &str)| Table { title: name.into(), ..totals::by_carrier(&study.problem, &level.plan) };
    let others = [
        sheet("Savings", vec![levels(study), sources(study)]),
        sheet("Rules", split.into_iter().flat_map(|split| [rules(study, split), objections(study, split)]).collect()),
        sheet("Carriers", study.levels.iter().zip(LEVELS).map(by_carrier).collect()),
        sheet("Hubs", vec![hubs(study)]),
        sheet("Delays", delays(study)),
    ];
    [first].into_iter().chain(others.into_iter().filter(|sheet| !sheet.tables.is_empty())).collect()
}

/// Why a level saves nothing, the most that hubs could, what rules cost, and the notes, as sentences.
pub(crate) fn remarks(study: &Comparison) -> Vec<String> {
    let reasons = study.levels.iter().skip(1).zip(["Pooling saves nothing", "Transfers save nothing more"]);
    let reasons = reasons.filter_map(|(level, what)| Some(format!("{what}: {}.", level.why_no_saving.as_ref()?)));
    let prices = [(study.buffer_cost, "the buffer"), (study.floors_cost, "the carriers' minimum workloads")];
    let prices = prices.into_iter().filter_map(|(cost, rule)| {
        Some(format!(
            "Without {rule}, the joint plan would cost {} less.",
            study.units.show_sum(cost?, study.levels[0].cost)
        ))
    });
    let bound = study.hub_bound.iter().map(|bound| bound.summary.clone());
    reasons.chain(bound).chain(prices).chain(study.notes.iter().map(|note| format!("Note: {note}."))).collect()
}

/// The recommended rule, and why it is.
fn recommendation(split: &Split) -> String {
    let rule = match split.recommended {
        SplitRule::Shapley => {
            "By the Shapley value: each carrier bears what it adds to the cost, on average over the orders of joining."
        }
        _ => "By equal savings, since under the Shapley value some carriers would do better by themselves.",
    };
    let mut objections = split.objections.iter().filter(|objection| objection.rule == split.recommended);
    let stability =
        objections.next().map_or("No carrier, and no group that was studied, would do better alone.".into(), |worst| {
            let gain = Cell::percent(1.0 - worst.alone / worst.charged).text;
            format!("{} would still pay {gain} less alone.", worst.carriers.join(" + "))
        });
    format!("{rule} {stability}")
}

/// What the Shapley value rests on.
pub(crate) fn basis(split: &Split) -> String {
    let how = match split.method {
        SplitMethod::Sampled => ", along sampled orders of joining",
        SplitMethod::Depots => " of depots, and is pro rata within each depot",
        _ => "",
    };
    format!("The Shapley value rests on the best plans found for {} coalitions{how}.", split.coalitions)
}

fn payments(study: &Comparison, split: &Split) -> Table {
    let mut table = Table::new("Who pays whom in this plan", ["Payer", "Payee", &money(study, "Amount")]);
    for payment in &split.settlement {
        let payee = payment.to.as_deref().unwrap_or("the hubs");
        table.add(Rank::Plain, [payment.from.clone().into(), payee.into(), Cell::number(payment.amount, 2)]);
    }
    Table { note: OF_THIS_PLAN.into(), ..table }
}

/// The recommended settlement, for each carrier.
pub(crate) fn carriers(study: &Comparison, split: &Split) -> Table {
    let [gains, alone, drives, pays, bears, own] =
        ["Gains", "Alone", "Drives", "Pays", "Bears", "Saves by itself"].map(|name| money(study, name));
    let header = ["Carrier", &gains, "Saves", "Likely range", &alone, &drives, &pays, &bears, &own];
    let mut table = Table::new("What each carrier gains", header);
    let row = |name: &str, [alone, drives, bears, own]: [f64; 4], range: Cell| {
        let saves = if alone > 0.0 { Cell::percent(1.0 - bears / alone) } else { Cell::default() };
        let sums = [alone, drives, bears - drives, bears].map(|sum| Cell::number(sum, 2));
        let own = if study.has_own_saving() { Cell::number(own, 2) } else { Cell::default() };
        [name.into(), Cell::number(alone - bears, 2), saves, range].into_iter().chain(sums).chain([own])
    };
    for each in &split.carriers {
        let sums = [each.alone, each.drives, each.by(split.recommended).cost, each.own_saving];
        table.add(Rank::Plain, row(&each.carrier, sums, between(each.gain_range, split.total)));
    }
    let own = split.carriers.iter().map(|each| each.own_saving).sum();
    table.add(
        Rank::Strong,
        row("All", [study.alone.cost, split.total - split.hub_cost, split.total, own], Cell::default()),
    );
    table.note = format!(
        "{} A carrier bears what it drives in the joint plan and what it pays, and gains what that is less than its cost alone. \
         A negative payment is received. Each figure is rounded by itself.",
        recommendation(split)
    );
    table.trimmed(3)
}

fn rules(study: &Comparison, split: &Split) -> Table {
    let all = [SplitRule::Shapley, SplitRule::Proportional, SplitRule::EqualSaving];
    let columns = all.iter().flat_map(|rule| ["bears", "pays"].map(|verb| money(study, &format!("{rule}: {verb}"))));
    let mut table = Table::new("Three rules", ["Carrier".into(), money(study, "Alone")].into_iter().chain(columns));
    for each in &split.carriers {
        let sums =
            [each.alone].into_iter().chain(all.iter().flat_map(|&rule| [each.by(rule).cost, each.by(rule).pays]));
        table.add(Rank::Plain, [each.carrier.clone().into()].into_iter().chain(sums.map(|sum| Cell::number(sum, 2))));
    }
    Table { note: basis(split), ..table }
}

fn objections(study: &Comparison, split: &Split) -> Table {
    let mut table =
        Table::new("Who would do better alone", ["Rule", "Carriers", &money(study, "Charged"), &money(study, "Alone")]);
    for own in &split.objections {
        let [charged, alone] = [own.charged, own.alone].map(|sum| Cell::number(sum, 2));
        table.add(Rank::Plain, [own.rule.to_string().into(), own.carriers.join(" + ").into(), charged, alone]);
    }
    table
}

fn levels(study: &Comparison) -> Table {
    let ((time, factor), length) = (hours(&study.problem.spec), study.units.distance.as_deref());
    let mut columns: Vec<(&str, &Level)> = LEVELS.into_iter().zip(&study.levels).collect();
    if study.has_own_saving() {
        columns.insert(2, ("Each alone, with hubs", &study.alone));
    }
    let mut table = Table::new("The three levels", [""].into_iter().chain(columns.iter().map(|own| own.0)));
    let mut add = |rank: Rank, name: &str, cell: &dyn Fn(&Level) -> Cell| {
        table.add(rank, [name.into()].into_iter().chain(columns.iter().map(|own| cell(own.1))));
    };
    let share = |share: Option<f64>| share.map(Cell::percent).unwrap_or_default();
    add(Rank::Strong, &money(study, "Cost"), &|level| Cell::number(level.cost, 2));
    add(Rank::Strong, "Saving", &|level| share(level.saving));
    add(Rank::Plain, "Likely least", &|level| share(level.saving_range.map(|range| range[0])));
    add(Rank::Plain, "Likely most", &|level| share(level.saving_range.map(|range| range[1])));
    add(Rank::Plain, "Requests served", &|level| Cell::count(level.served));
    add(Rank::Plain, &measured("Distance", length), &|level| Cell::number(level.distance, 1));
    add(Rank::Plain, &measured("Empty distance", length), &|level| Cell::number(level.empty_distance, 1));
    add(Rank::Plain, &time, &|level| Cell::number(level.duration * factor, 1));
    add(Rank::Plain, "Vehicles", &|level| Cell::count(level.vehicles));
    add(Rank::Plain, "Load factor", &|level| share(level.load_factor));
    add(Rank::Plain, "Transfers", &|level| Cell::count(level.transfers));
    table
}

/// It has no rows if nothing is saved.
pub(crate) fn sources(study: &Comparison) -> Table {
    let mut table = Table::new("Where the saving comes from", ["", "Alone", "Together", &money(study, "Saves")]);
    let (alone, joint) = (&study.alone, &study.levels[2]);
    let (time, factor) = hours(&study.problem.spec);
    if joint.saving.is_none_or(|saving| saving.abs() < LEAST_SAVING) {
        return table;
    }
    let (before, after, both) = (alone.costs, joint.costs, [alone, joint]);
    let distance = measured("Distance", study.units.distance.as_deref());
    let parts = [
        (&*distance, both.map(|own| Cell::sized(own.distance, alone.distance)), before.distance - after.distance),
        (&time, both.map(|own| Cell::number(own.duration * factor, 1)), before.time - after.time),
        ("Vehicles", both.map(|own| Cell::count(own.vehicles)), before.vehicles - after.vehicles),
        ("Hubs", both.map(|own| Cell::count(own.hubs.len())), before.hubs - after.hubs),
        ("Prizes and other costs", Default::default(), before.other - after.other),
    ];
    for (name, amounts, saved) in parts.into_iter().filter(|part| !part.1[0].text.is_empty() || part.2 != 0.0) {
        table.add(Rank::Plain, [name.into()].into_iter().chain(amounts).chain([Cell::number(saved, 2)]));
    }
    table.add(Rank::Strong, ["All".into(), Cell::default(), Cell::default(), Cell::number(alone.cost - joint.cost, 2)]);
    table
}

pub(crate) fn hubs(study: &Comparison) -> Table {
    let [cost, without, worth] = ["Costs", "Plan without it", "Worth up to"].map(|name| money(study, name));
    let header = ["Hub", "Where", "Coordinates", "Vehicles", "Transfers", &cost, &without, &worth];
    let (mut table, scale) = (Table::new("What each hub is worth", header), study.levels[0].cost);
    for hub in &study.hubs {
        let texts = [Some(&hub.hub), hub.place.as_ref(), hub.coordinates.as_ref()].map(|text| text.map(Cell::from));
        let sums = [Some(hub.cost), hub.cost_without, hub.worth].map(|sum| sum.map(|sum| Cell::sized(sum, scale)));
        let cells =
            texts.into_iter().chain([hub.calls, hub.transfers].map(|count| Some(Cell::count(count)))).chain(sums);
        table.add(Rank::Plain, cells.map(Option::unwrap_or_default));
    }
    if study.hubs.iter().any(|hub| hub.calls > 0 && hub.worth.is_some()) {
        table.note = "A hub is worth the most that it may cost in all before the best plan without it is cheaper. The other hubs \
                      then remain, so the figures do not add up. They are rougher than the saving."
            .into();
    }
    table.trimmed(1)
}

/// The plan at `none` is there to compare with.
pub(crate) fn delays(study: &Comparison) -> Vec<Table> {
    let [alone, .., joint] = &study.levels[..] else { return Vec::new() };
    let (Some(before), Some(after)) = (&alone.replay, &joint.replay) else { return Vec::new() };
    if after.handovers + after.windows == 0 {
        return Vec::new();
    }
    let mut meetings = totals::meetings(&study.problem, &joint.plan, after);
    if study.buffer_cost.is_none() {
        meetings.note =
            "Slack is the least delay that spoils a handover. Longer calls would add to it, at a price.".into();
    }
    vec![totals::delays(&study.problem, &[(LEVELS[0], before), ("Together", after)]), meetings]
}
