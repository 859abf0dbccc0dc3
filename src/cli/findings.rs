//! What `compare` tells the user.

use std::path::Path;

use super::print::{counted, fixed, grid, percent, plain, table};
use super::summary::{self, measured, money};
use crate::collab::LEAST_SAVING;
use crate::problem::Units;
use crate::{Comparison, Level, Replay, Share, Sharing, Split, SplitMethod, SplitRule};

/// Longer lists are left to the report.
const MOST_LINES: usize = 12;

pub fn of_study(path: &Path, study: &Comparison) -> String {
    let mut text = format!("{}\n\n", summary::heading(path, &study.problem));
    let assumed = |assumption: &crate::Assumption| {
        let remedy = assumption.remedy.as_ref().map_or(String::new(), |remedy| format!("; {remedy}"));
        format!("{}: {}{remedy}.\n", assumption.topic, plain(&assumption.text))
    };
    let (first, rest) = study
        .assumptions
        .split_at(study.assumptions.iter().take_while(|own| own.topic == "Depots" && study.finished).count());
    text.extend(first.iter().map(assumed));
    let said = [&study.answer, &study.confidence].into_iter().chain(&study.advice);
    text.extend(said.filter(|line| !line.is_empty()).map(|line| plain(line) + "\n"));
    text += "\n";
    text.extend(rest.iter().map(assumed));
    text += &format!("\n{}{}{}", levels(study), sources(study), hubs(study));
    text.extend(study.hub_bound.as_ref().map(|bound| format!("\n{}\n", plain(&bound.summary))));
    text.extend(study.split.as_ref().map(|split| settlement(&study.units, split) + &rules(split)));
    if let [alone, .., joint] = &study.levels[..] {
        text.extend(
            joint
                .replay
                .as_ref()
                .filter(|replay| replay.handovers > 0)
                .map(|replay| format!("\n{}", delays(replay, alone.replay.as_ref()))),
        );
    }
    for (cost, rule) in [(study.buffer_cost, "the buffer"), (study.floors_cost, "min_requests")] {
        text.extend(
            cost.map(|cost| {
                format!("\nWithout {rule}, the joint plan would cost {} less.\n", money(&study.units, cost))
            }),
        );
    }
    text += summary::advice_on_large(&study.alone.plan);
    text + &study.notes.iter().map(|note| format!("\nNote: {}.\n", plain(note))).collect::<String>()
}

fn levels(study: &Comparison) -> String {
    let (mut levels, units) =
        (Vec::from_iter(study.levels.iter().map(|level| (level.sharing.to_string(), level))), &study.units);
    if study.has_own_saving() {
        levels.insert(2, ("alone with hubs".into(), &study.alone));
    }
    let row = |name: &str, cell: &dyn Fn(&Level) -> String| {
        [name.to_owned()].into_iter().chain(levels.iter().map(|own| cell(own.1))).collect()
    };
    let saving = |level: &Level| match level.saving {
        None if level.sharing == Sharing::None || !study.finished => String::new(),
        saving => saving.map_or("not comparable".into(), percent),
    };
    grid(vec![
        ["Sharing".into()].into_iter().chain(levels.iter().map(|own| own.0.clone())).collect(),
        row("Served", &|level| level.served.to_string()),
        row(&measured("Cost", &units.currency), &|level| fixed(level.cost)),
        row("Saving", &saving),
        row(&measured("Distance", &units.distance), &|level| fixed(level.distance)),
        row(&measured("Empty distance", &units.distance), &|level| fixed(level.empty_distance)),
        row(&measured("Route time", &units.time), &|level| fixed(level.duration)),
        row("Vehicles", &|level| level.vehicles.to_string()),
        row("Load factor", &|level| level.load_factor.map_or("-".into(), percent)),
        row("Transfers", &|level| level.transfers.to_string()),
    ]) + "\n"
}

/// Where the saving comes from, and why a level has none.
fn sources(study: &Comparison) -> String {
    let (alone, joint) = (&study.alone, &study.levels[2]);
    let (before, after) = (alone.costs, joint.costs);
    let parts = [
        ("distance", before.distance - after.distance),
        ("time", before.time - after.time),
        ("vehicles", before.vehicles - after.vehicles),
        ("hubs", before.hubs - after.hubs),
        ("prizes and other costs", before.other - after.other),
    ];
    let parts = parts.iter().filter(|part| joint.saving.is_some() && part.1.abs() >= 0.005);
    let parts: Vec<String> = parts.map(|(name, saved)| format!("{} on {name}", money(&study.units, *saved))).collect();
    let mut text = if parts.is_empty() { String::new() } else { format!("Saved: {}.\n", parts.join(", ")) };
    for (level, what) in study.levels.iter().skip(1).zip(["Pooling saves nothing", "Transfers save nothing more"]) {
        text.extend(level.why_no_saving.as_ref().map(|reason| format!("{what}: {}.\n", plain(reason))));
    }
    if joint.why_no_saving.is_some() {
        text += "Other hubs may do better: try --site, a shorter --service or a longer --max-dwell.\n";
    }
    text
}

fn hubs(study: &Comparison) -> String {
    let used = || study.hubs.iter().filter(|hub| hub.calls > 0);
    let rows = used().map(|hub| {
        let [without, worth] = [hub.cost_without, hub.worth].map(|sum| sum.map_or("-".into(), fixed));
        let place = plain(hub.place.as_deref().unwrap_or("-"));
        [plain(&hub.hub), place, hub.transfers.to_string(), fixed(hub.cost), without, worth]
    });
    let headings = ["Hub", "Where", "Transfers", "Costs", "Plan without it", "Worth up to"];
    if used().next().is_none() { String::new() } else { format!("\n{}", table(headings, rows)) }
}

fn between(range: Option<[f64; 2]>) -> String {
    range.map_or("-".into(), |[low, high]| format!("{} to {}", fixed(low), fixed(high)))
}

fn settlement(units: &Units, split: &Split) -> String {
    let rows = split.carriers.iter().map(|each| {
        let share = each.by(split.recommended);
        let [gains, alone, drives] = [each.alone - share.cost, each.alone, each.drives].map(fixed);
        [plain(&each.carrier), gains, between(each.gain_range), alone, drives, signed(share)]
    });
    let gains = table(["Carrier", "Gains", "likely range", "Alone", "Drives", "Pays"], rows);
    let mut text = format!("\nWhat each carrier gains ({}):\n\n{gains}", split.recommended);
    for each in split.carriers.iter().filter(|each| each.own_saving >= LEAST_SAVING * each.alone.max(1e-6)) {
        text += &format!(
            "  Besides, {} saves {} by itself, with hubs.\n",
            plain(&each.carrier),
            money(units, each.own_saving)
        );
    }
    text += "\nThe payments for this plan; another of the same cost would have others:\n\n";
    for payment in split.settlement.iter().take(MOST_LINES) {
        let payee = payment.to.as_deref().unwrap_or("the hubs");
        text += &format!("  {} pays {} {}\n", plain(&payment.from), plain(payee), money(units, payment.amount));
    }
    text + &match split.settlement.len() {
        0 => "  Nobody pays anybody.\n".into(),
        count if count > MOST_LINES => format!("  and {} more, which the report lists\n", count - MOST_LINES),
        _ => String::new(),
    }
}

fn signed(share: Share) -> String {
    format!("{}{}", if share.pays >= 0.005 { "+" } else { "" }, fixed(share.pays))
}

fn rules(split: &Split) -> String {
    let how = match split.method {
        SplitMethod::Sampled => " along sampled orders, ± one standard error",
        SplitMethod::Depots => " of depots, and is pro rata within each",
        _ => "",
    };
    let rows = split.carriers.iter().map(|each| {
        let error = each.shapley_error.map_or(String::new(), |error| format!(" ± {}", fixed(error)));
        let shares = [each.shapley, each.proportional, each.equal_saving];
        let ([shapley, proportional, equal], [first, second, third]) =
            (shares.map(|own| fixed(own.cost)), shares.map(signed));
        [plain(&each.carrier), shapley + &error, first, proportional, second, equal, third]
    });
    let mut text = format!(
        "\nEach carrier's share by three rules, and what it pays (+) or receives (-):\n\n{}\nThe Shapley value rests on the best plans found for {}{how}.\n",
        table(["Carrier", "Shapley", "pays", "Proportional", "pays", "Equal saving", "pays"], rows),
        counted(split.coalitions, "coalition"),
    );
    for rule in [SplitRule::Shapley, SplitRule::Proportional, SplitRule::EqualSaving] {
        let mut objections = split.objections.iter().filter(|objection| objection.rule == rule);
        if let Some(worst) = objections.next() {
            let more = Some(objections.count())
                .filter(|&more| more > 0)
                .map_or(String::new(), |more| format!("; so would {more} more"));
            let (who, gain) = (plain(&worst.carriers.join(" + ")), fixed(worst.charged - worst.alone));
            text += &format!("{rule}: {who} would do better alone, by {gain}{more}.\n");
        }
    }
    if split.objections.is_empty() {
        text += "Under none of the rules would a carrier or an evaluated coalition do better alone.\n";
    }
    text
}

/// How a plan fares under delays; and beside its windows, those of the plan `alone`.
pub fn delays(replay: &Replay, alone: Option<&Replay>) -> String {
    let mut missed = Vec::new();
    if replay.handovers > 0 {
        missed.push(format!("{} of handovers", percent(replay.handovers_missed)));
    }
    if replay.windows > 0 {
        let alone = alone.map_or(String::new(), |alone| format!(" ({} alone)", percent(alone.windows_missed)));
        missed.push(format!("{} of windows{alone}", percent(replay.windows_missed)));
    }
    let missed = if missed.is_empty() { "no handovers or windows".into() } else { missed.join(" and ") };
    let mut text = format!("If drives and stops vary by {:.0}%, {missed} are missed.\n", 100.0 * replay.spread);
    text.extend(replay.meetings.first().filter(|meeting| meeting.missed > 0.0).map(|meeting| {
        let (hub, days, route) = (plain(&meeting.hub), percent(meeting.missed), meeting.latest_route);
        format!("The tightest meeting, at {hub}, fails on {days} of days, most often through route {route}; --buffer adds slack.\n")
    }));
    text
}
