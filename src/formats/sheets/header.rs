//! What a column's heading means, however it is spelt.

use super::role::Role;
use super::unit::{Rate, Unit};
use super::vocabulary::{fold, key_of, key_of_folded, spellings, words};

/// A heading that begins with one of these is a load, whatever follows.
const MEASURES: [&str; 9] = ["weight", "volume", "pallets", "parcels", "boxes", "units", "items", "kg", "m3"];
/// What a heading of the form `note: gate code` begins with. It keeps any text.
pub const NOTE: &str = "note:";
/// The brackets around a unit, with the full-width ones of East Asian keyboards.
pub const OPENING: [char; 4] = ['(', '[', '（', '［'];
pub const CLOSING: [char; 4] = [')', ']', '）', '］'];

#[derive(Clone, Debug, Default)]
pub struct Heading {
    /// As written.
    pub text: String,
    /// Our name for it, such as `pickup_lat` or `load:weight`. Empty if it sets no rule.
    pub name: String,
    /// For a column that only describes, the name under which its text is kept.
    pub label: Option<String>,
    /// What is in brackets, or a last word such as `min`, as written.
    pub unit: String,
    /// That unit if it is known, or the one that the heading implies.
    pub rate: Rate,
}

impl Heading {
    pub fn new(role: Role, text: &str) -> Self {
        let mut heading = Self { text: text.to_owned(), ..Self::default() };
        if let Some(name) = text.strip_prefix(NOTE) {
            return Self { label: Some(name.trim().to_owned()), ..heading };
        }
        let (title, unit) = text.split_once(OPENING).unwrap_or((text, ""));
        heading.set_unit(unit.trim_end_matches(|end| CLOSING.contains(&end) || ['*', ':', ' '].contains(&end)));
        let abbreviate = |word: String| key_of_folded("most", &word).map_or(word, String::from);
        let words: Vec<String> = words(title).into_iter().map(abbreviate).collect();
        let whole = meaning(role, &words, &heading.unit);
        let is_in_unit = |key: &str, unit: &str| key.contains(':') && Unit::named(unit).is_some_and(Unit::is_of_load);
        let tail = heading.unit.is_empty().then(|| with_trailing_unit(role, &words)).flatten();
        let tail = tail.filter(|(_, unit)| whole.as_ref().is_none_or(|key| is_in_unit(key, unit)));
        tail.iter().for_each(|(_, unit)| heading.set_unit(unit));
        match whole.or(tail.map(|(key, _)| key)) {
            Some(key) => heading.set_meaning(&key),
            None => heading.label = label(role, &words.concat()),
        }
        heading
    }

    pub fn set_unit(&mut self, unit: &str) {
        self.unit = unit.trim().chars().take(40).collect();
        self.rate = Rate::named(&self.unit).unwrap_or_default().or(self.rate);
    }

    /// The key may end in the unit that it implies.
    fn set_meaning(&mut self, key: &str) {
        let (name, implied) = key.split_at(key.find([' ', '/']).unwrap_or(key.len()));
        self.name = name.to_owned();
        self.rate = self.rate.or(Rate::named(implied).unwrap_or_default());
    }

    pub fn is_known(&self) -> bool {
        !self.name.is_empty() || self.label.is_some()
    }

    /// Its name without the stop or break that it belongs to.
    pub fn field(&self) -> &str {
        let numbered = || self.name.strip_prefix("break")?.split_once('_').map(|(_, field)| field);
        self.name.strip_prefix("pickup_").or(self.name.strip_prefix("end_")).or_else(numbered).unwrap_or(&self.name)
    }

    pub fn holds_moments(&self) -> bool {
        ["earliest", "latest", "over", "release", "windows"].contains(&self.field())
    }

    pub fn holds_numbers(&self) -> bool {
        let names =
            ["", "id", "type", "carrier", "depot", "skills", "stop_skills", "profile", "reload_at", "location", "via"];
        !names.contains(&self.field()) && !["start", "end", "from", "to", "date"].contains(&self.field())
    }
}

/// The meaning and the unit of a heading that ends in one without brackets, as "Service in min" or "Cost €/km" does.
fn with_trailing_unit(role: Role, words: &[String]) -> Option<(String, String)> {
    (1..=words.len().min(3)).find_map(|count| {
        let (rest, tail) = words.split_at(words.len() - count);
        let unit = [tail.join("/"), tail.join(" ")].into_iter().find(|unit| Rate::named(unit).is_some())?;
        let has_preposition = rest.last().is_some_and(|last| ["in", "en"].contains(&last.as_str()));
        Some((meaning(role, &rest[..rest.len() - usize::from(has_preposition)], &unit)?, unit))
    })
}

fn groups(role: Role) -> &'static [&'static str] {
    match role {
        Role::Requests => &["requests", "owner", "skilled", "point", "stop", "task", "date"],
        Role::Vehicles => &["vehicles", "owner", "skilled", "point", "date"],
        Role::Hubs => &["hubs", "owner", "skilled", "point", "stop", "date"],
        Role::Carriers => &["carriers"],
        Role::Locations => &["locations", "point"],
        Role::Roads => &["legs", "roads"],
        Role::Distances | Role::Durations => &["legs", "by_profile"],
        Role::Units => &[],
    }
}

fn look_up(groups: &[&str], folded: &str) -> Option<String> {
    groups.iter().find_map(|group| key_of_folded(group, folded)).map(String::from)
}

/// Every spelling of a sheet's columns.
pub fn known(role: Role) -> impl Iterator<Item = &'static str> {
    let loads = ["load_word", "capacity_word", "measure"].into_iter().filter(move |_| role <= Role::Vehicles);
    groups(role).iter().copied().chain(loads).chain(["label"]).flat_map(spellings).map(|(spelling, _)| spelling)
}

/// What is left of a heading without one of a group's words at its start or its end, with that word's key.
fn without_affix(group: &'static str, folded: &str) -> impl Iterator<Item = (&'static str, String)> {
    let cuts = || (0..=folded.len()).filter(|&at| folded.is_char_boundary(at)).map(|at| folded.split_at(at));
    let parts = cuts().rev().chain(cuts().map(|(rest, affix)| (affix, rest)));
    parts.filter_map(move |(affix, rest)| Some((key_of_folded(group, affix)?, rest.to_owned())))
}

/// The key of a heading in a group, after any word for a pickup or a delivery.
pub fn with_side(group: &str, text: &str) -> Option<String> {
    let folded = fold(text);
    let sided = |(side, rest): (&str, String)| Some(of_side(side, look_up(&[group], &rest)?));
    look_up(&[group], &folded).or_else(|| without_affix("side", &folded).find_map(sided))
}

fn of_side(side: &str, name: String) -> String {
    if side == "pickup" { format!("pickup_{name}") } else { name }
}

fn label(role: Role, folded: &str) -> Option<String> {
    let own = &["label", if role == Role::Vehicles { "vehicle_label" } else { "request_label" }];
    let of_a_side = |(side, rest): (&str, String)| {
        let label = look_up(own, &rest)?;
        Some(if side == "pickup" && !label.starts_with("pickup ") { format!("pickup {label}") } else { label })
    };
    let of_a_depot = || look_up(&["owner"], folded).filter(|_| role == Role::Locations);
    look_up(own, folded).or_else(|| without_affix("side", folded).find_map(of_a_side)).or_else(of_a_depot)
}

fn meaning(role: Role, words: &[String], unit: &str) -> Option<String> {
    let folded = fold(&words.concat());
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let rate = if role == Role::Hubs { hub_rate(&words, unit) } else { None };
    rate.or_else(|| look_up(groups(role), &folded)).or_else(|| match role {
        Role::Requests => load(&words, unit).or_else(|| {
            without_affix("side", &folded).find_map(|(side, rest)| {
                let name = look_up(&["point", "stop", "task", "own_skills", "date"], &rest)?;
                Some(of_side(side, name.replace("_of_loading", "")))
            })
        }),
        Role::Vehicles => of_break(&folded, unit)
            .or_else(|| capacity(&words, unit))
            .or_else(|| {
                let point =
                    |affix: &str| look_up(&["point"], folded.strip_prefix(affix).or(folded.strip_suffix(affix))?);
                let of_end = || point("end").map(|name| format!("end_{name}"));
                ["start", "depot", "home", "base", "lager", "deposito"].into_iter().find_map(point).or_else(of_end)
            })
            .or_else(|| cost(&folded, unit)),
        _ => None,
    })
}

/// `load_cost:pallets` for "Cost per pallet" or "Handling cost (€/pallet)", and `load_cost:2` for `load_cost_2`.
fn hub_rate(words: &[&str], unit: &str) -> Option<String> {
    let key = |words: &[&str]| key_of_folded("hub_rate", &fold(&words.concat()));
    let is_own = |words: &[&str]| key(words).filter(|key| fold(key) == words.concat());
    let numbered = || {
        let (number, rest) = words.split_last().filter(|(last, _)| last.parse::<u8>().is_ok())?;
        Some((is_own(rest)?, *number))
    };
    let in_words = || {
        let at = words.iter().position(|word| key_of_folded("per", word).is_some())?;
        Some((key(&words[..at])?, Unit::named(&words[at + 1..].concat()).filter(|unit| unit.is_of_load())?.symbol))
    };
    // A cost for each piece is one for each request.
    let per = Rate::named(unit).and_then(|rate| rate.per).filter(|per| per.is_of_load() && per.kind != "pieces");
    let in_unit = || key(words).zip(per.map(|per| per.symbol));
    let (key, measure) = numbered().or_else(in_words).or_else(in_unit).or_else(|| Some((is_own(words)?, "")))?;
    Some(format!("{key}:{measure}"))
}

/// A plain "Cost" is known by its unit.
fn cost(folded: &str, unit: &str) -> Option<String> {
    let is_cost = ["cost", "costs", "rate", "kosten", "cout", "coste", "costo", "tarief", ""].contains(&folded);
    let rate = Rate::named(unit).filter(|rate| is_cost && rate.of.is_none_or(|unit| unit.kind == "money"))?;
    let names = [("length", "distance_cost"), ("time", "duration_cost"), ("day", "fixed_cost")];
    names.into_iter().find(|(kind, _)| rate.per.is_some_and(|per| per.kind == *kind)).map(|(_, name)| name.into())
}

/// `weight` for "Gesamtgewicht", or `pallets` for "Number of pallets".
fn measure(words: &[&str]) -> Option<&'static str> {
    let word: String = words.iter().copied().filter(|word| key_of_folded("filler", word).is_none()).collect();
    // "Unit" heads a vehicle's number, or the unit of the column before.
    let counted = || {
        Unit::named(&word).filter(|unit| unit.is_of_load() && word.len() > 1 && word != "unit").map(|unit| unit.symbol)
    };
    key_of("measure", &word).or_else(counted)
}

/// The name of a dimension is what its heading has beside the word for a load or a capacity, or else its unit.
fn dimension(side: &str, rest: &[&str], unit: &str) -> Option<String> {
    let name = if rest.is_empty() { fold(unit) } else { measure(rest).map_or_else(|| rest.concat(), fold) };
    Some(format!("{side}:{name}"))
}

fn load(words: &[&str], unit: &str) -> Option<String> {
    let is_load = |word: &str| key_of_folded("load_word", word).is_some();
    match words {
        ["return", first, rest @ ..] if is_load(first) => dimension("return_load", rest, unit),
        [first, rest @ ..] if is_load(first) && !rest.contains(&"time") => dimension("load", rest, unit),
        [first, ..] if MEASURES.contains(first) => dimension("load", &words[..1], unit),
        _ => measure(words).and_then(|_| dimension("load", words, unit)),
    }
}

fn capacity(words: &[&str], unit: &str) -> Option<String> {
    let is_capacity = |word: &str| key_of_folded("capacity_word", word).is_some();
    match words {
        ["max", "load", rest @ ..] => dimension("capacity", rest, unit),
        [first, rest @ ..] if is_capacity(first) => dimension("capacity", rest, unit),
        ["max" | "load", last] if is_capacity(last) => dimension("capacity", &[], unit),
        [rest @ .., last] if is_capacity(last) => dimension("capacity", rest, unit),
        ["max", first, ..] | [first, ..] if MEASURES.contains(first) => dimension("capacity", &[first], unit),
        _ => measure(words).and_then(|_| dimension("capacity", words, unit)),
    }
}

/// `break2_length` for "Break 2 duration". A bare heading is the window, unless it has a unit.
fn of_break(folded: &str, unit: &str) -> Option<String> {
    without_affix("break_word", folded).find_map(|(_, rest)| {
        let field = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let number: u8 = if field.len() == rest.len() { 1 } else { rest[..rest.len() - field.len()].parse().ok()? };
        let field = match field {
            "" if Unit::named(unit).is_some() => "length",
            "" => "windows",
            field => key_of_folded("break", field)?,
        };
        Some(format!("break{number}_{field}"))
    })
}
