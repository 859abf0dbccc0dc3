//! The words of `vocabulary.toml`, however they are spelt.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

type Groups = BTreeMap<String, BTreeMap<String, Vec<String>>>;

/// No word that is known is longer.
const LONGEST: usize = 200;

static GROUPS: LazyLock<Groups> =
    LazyLock::new(|| toml::from_str(include_str!("vocabulary.toml")).expect("the vocabulary is valid"));

/// For each group, the key of each folded spelling.
static KEYS: LazyLock<HashMap<&str, HashMap<String, &str>>> = LazyLock::new(|| {
    let index = |group: &str| spellings(group).map(|(spelling, key)| (fold(spelling), key)).collect();
    GROUPS.keys().map(|group| (group.as_str(), index(group))).collect()
});

/// Each spelling in a group, with its key.
pub fn spellings(group: &str) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
    let is_unit = group == "unit";
    GROUPS[group].iter().flat_map(move |(key, lines)| {
        let own =
            if is_unit { key.split(' ').nth(1) } else { Some(key.as_str()).filter(|key| !key.contains([':', '/'])) };
        let others = lines.iter().flat_map(|line| line.split(',')).map(str::trim).filter(|word| !word.is_empty());
        own.into_iter().chain(others).map(move |spelling| (spelling, key.as_str()))
    })
}

/// The key of a text that is folded already.
pub fn key_of_folded(group: &str, folded: &str) -> Option<&'static str> {
    KEYS[group].get(folded).copied()
}

pub fn key_of(group: &str, text: &str) -> Option<&'static str> {
    key_of_folded(group, &fold(text))
}

/// A text's words in lower case and without accents. `ä` and `ae` both become `a`, and so on.
pub fn words(text: &str) -> Vec<String> {
    let plain =
        lowered(text).nfkd().filter(|&c| !is_combining_mark(c)).flat_map(char::to_lowercase).collect::<String>();
    let plain = plain.replace('ß', "ss");
    let is_kept = |c: char| c.is_alphanumeric() || is_currency(c);
    let words = plain.split(|c| !is_kept(c)).filter(|word| !word.is_empty());
    words.map(|word| word.replace("ae", "a").replace("oe", "o").replace("ue", "u")).collect()
}

/// All that counts of a spelling.
pub fn fold(text: &str) -> String {
    words(&lowered(text).replace(|c: char| !c.is_alphanumeric() && !is_currency(c), "")).concat()
}

/// French "de chargement" loses its particle, or it would run together into its opposite, "déchargement".
fn lowered(text: &str) -> String {
    let lower = text.chars().take(LONGEST).flat_map(char::to_lowercase).map(|c| if c == '_' { ' ' } else { c });
    lower.collect::<String>().replace("de chargement", "chargement")
}

fn is_currency(c: char) -> bool {
    "€£$¥₹".contains(c)
}

#[test]
fn no_spelling_has_two_meanings_in_a_group() {
    for group in GROUPS.keys() {
        for (spelling, key) in spellings(group) {
            assert_eq!(key_of(group, spelling), Some(key), "{group}: {spelling}");
        }
    }
}
