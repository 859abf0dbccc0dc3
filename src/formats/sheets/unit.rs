//! Units, in headings and beside numbers.

use super::vocabulary::{fold, key_of};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    /// Such as `weight`. Units of one kind convert.
    pub kind: &'static str,
    pub symbol: &'static str,
    /// In the kind's own unit: kilograms, cubic metres, kilometres, minutes, km/h or whole money.
    pub size: f64,
}

/// A unit, perhaps for each of another, as in `€/km`. Either may be missing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rate {
    pub of: Option<Unit>,
    pub per: Option<Unit>,
}

impl Unit {
    pub fn named(text: &str) -> Option<Self> {
        let mut parts = key_of("unit", text)?.split(' ');
        Some(Self { kind: parts.next()?, symbol: parts.next()?, size: parts.next()?.parse().ok()? })
    }

    /// Whether it says how much a vehicle holds.
    pub fn is_of_load(self) -> bool {
        !["length", "time", "day", "speed", "money"].contains(&self.kind)
    }

    /// A value in another unit of its kind, without the noise that multiplying leaves in its last digits.
    pub fn convert(self, value: f64, size: f64) -> f64 {
        if self.size == size { value } else { format!("{:.13e}", value * self.size / size).parse().unwrap_or(value) }
    }
}

impl Rate {
    /// `None` unless all of the text is known.
    pub fn named(text: &str) -> Option<Self> {
        if let Some(unit) = Unit::named(text) {
            // The slash of `/km` does not count in its spelling.
            let is_per = text.trim_start().starts_with('/');
            return Some(Self { of: (!is_per).then_some(unit), per: is_per.then_some(unit) });
        }
        let lower = format!(" {}", text.to_lowercase());
        let marks = ["/", " per ", " pro ", " je ", " par ", " por ", " al ", " a ", " an "];
        let (of, per) = marks.into_iter().find_map(|mark| lower.split_once(mark))?;
        let of = if fold(of).is_empty() { None } else { Some(Unit::named(of)?) };
        Some(Self { of, per: Some(Unit::named(per)?) })
    }

    pub fn or(self, other: Self) -> Self {
        Self { of: self.of.or(other.of), per: self.per.or(other.per) }
    }
}

/// A cell's number and its unit, as in `€0.85/km` or `1 200 kg`. `None` if what stands beside the number is no unit.
pub fn split(text: &str) -> Option<(&str, Rate)> {
    if text.bytes().all(|byte| byte.is_ascii_digit() || b".,+-eE".contains(&byte)) && !text.ends_with('-') {
        return Some((text, Rate::default()));
    }
    let first = text.find(|c: char| c.is_ascii_digit())?;
    let start = text[..first].trim_end_matches(['-', '−', '+', '.', ',']).len();
    let is_within = |c: char| c.is_ascii_digit() || c.is_whitespace() || ".,'’".contains(c);
    let end = text[first..].find(|c| !is_within(c)).map_or(text.len(), |length| first + length);
    let number = text[start..end].trim_end();
    // A whole sum of money may end in `,-`.
    let after = if number.ends_with([',', '.']) { text[end..].trim_start_matches(['-', '–']) } else { &text[end..] };
    let is_word = |part: &str| !part.contains(['-', '−', '(', ')', '<', '>', '~', '+', '%', '?']);
    let unit = |part: &str| {
        if part.trim().is_empty() { Some(Rate::default()) } else { Rate::named(part).filter(|_| is_word(part)) }
    };
    let (before, after) = (unit(&text[..start])?, unit(after)?);
    let is_prefix = before.of.is_none_or(|unit| unit.kind == "money" && after.of.is_none_or(|other| other == unit));
    is_prefix.then(|| (number, before.or(after)))
}
