//! What the keys of stored configs are called now.

use toml::Value;

enum Heir {
    Key(&'static str),
    /// A share has become a switch, which is on if the share was above 0.
    Switch(&'static str),
    /// `weights.ruin` and `weights.recreate` have the same operator, and now hold for every search.
    None,
}

const HEIRS: [(&str, Heir); 11] = [
    ("transfer.timetabled_share", Heir::Switch("transfer.pinned")),
    ("transfer.pooled_share", Heir::Switch("transfer.without_hubs")),
    ("weights.outline.reshape", Heir::Key("weights.ruin.reshape")),
    ("weights.outline.shift", Heir::Key("weights.ruin.shift")),
    ("weights.outline.meetings", Heir::Key("weights.ruin.regroup")),
    ("weights.outline.feeders", Heir::Key("weights.ruin.feeders")),
    ("weights.outline.strings", Heir::None),
    ("weights.outline.reconnect", Heir::None),
    ("weights.outline.greedy", Heir::None),
    ("weights.outline.investing", Heir::None),
    ("weights.outline", Heir::None),
];

/// A key and its value as they are written now, unless nothing is left of them.
pub(super) fn upgraded(key: &str, value: Value) -> Option<(&str, Value)> {
    let number = value.as_float().or(value.as_integer().map(|integer| integer as f64));
    match HEIRS.iter().find(|(old, _)| *old == key).map(|(_, heir)| heir) {
        None => Some((key, value)),
        Some(Heir::Key(new)) => Some((new, value)),
        Some(Heir::Switch(new)) => Some((new, number.map_or(value, |share| (share > 0.0).into()))),
        Some(Heir::None) => None,
    }
}
