//! Whose each row is, where every carrier sends a file of its own.

use std::collections::HashMap;

use super::role::Role;
use super::table::{Row, Table};
use super::vocabulary::{fold, key_of_folded, words};
use crate::error::Result;
use crate::formats::reading::Reading;

/// The carriers, each as it is first spelt.
#[derive(Default)]
pub struct Owners {
    pub names: Vec<String>,
    /// By their spelling, and by that in lower case.
    positions: HashMap<String, usize>,
}

/// What is left of a sheet's name without words such as "orders", and without dates.
fn own_words(name: &str) -> Vec<&str> {
    let is_own = |word: &&str| {
        let folded = fold(word);
        !folded.is_empty()
            && key_of_folded("sheet", folded.trim_end_matches(|c: char| c.is_ascii_digit())).is_none()
            && !folded.bytes().all(|byte| byte.is_ascii_digit())
    };
    name.split(['_', '-', ' ', '.', '(', ')']).filter(is_own).collect()
}

/// A file that is called as `convert` calls it is everybody's.
fn may_be_owned(table: &Table) -> bool {
    table.role <= Role::Vehicles && Role::of_file(&table.origin.file_name()).is_none()
}

fn stated(row: Row) -> Option<String> {
    row.text("carrier").or(row.table.owner.clone())
}

/// The carrier that one of several fleets is named after. Some orders must go by the same name, or it could be "big".
fn name_of_fleet(fleet: &Table, tables: &[Table]) -> Option<String> {
    let is_unowned = |table: &Table| may_be_owned(table) && table.owner.is_none() && table.column("carrier").is_none();
    let of_role = |role: Role| tables.iter().filter(move |table| table.role == role);
    let others = || of_role(Role::Vehicles).filter(|&other| !std::ptr::eq(other, fleet));
    others().next().filter(|_| is_unowned(fleet))?;
    let is_its_own = |name: &String| others().all(|other| other.origin.names().all(|theirs| theirs != *name));
    fleet.origin.names().filter(is_its_own).find_map(|name| {
        let own = Some(own_words(&name).join(" ")).filter(|own| !own.is_empty())?;
        let mut in_rows = of_role(Role::Requests).flat_map(Table::rows).filter_map(stated);
        let mut in_names =
            of_role(Role::Requests).filter(|table| is_unowned(table)).flat_map(|table| table.origin.names());
        let is_shared = in_names.any(|theirs| is_named_after(&theirs, &own));
        in_rows.find(|carrier| is_named_after(&name, carrier)).or(is_shared.then_some(own))
    })
}

impl Owners {
    /// Finds the carriers, and gives each table that has no column for them the one that its name says.
    pub fn settle(tables: &mut [Table], reading: &mut Reading) -> Result<Self> {
        let mut owners = Self::default();
        let of_role = |role: Role| tables.iter().filter(move |table| table.role == role);
        if of_role(Role::Carriers).next().is_some() {
            of_role(Role::Carriers)
                .flat_map(Table::rows)
                .filter_map(|row| row.text("id"))
                .for_each(|id| owners.add(id));
        } else {
            let in_rows = of_role(Role::Vehicles).flat_map(Table::rows).filter_map(stated);
            for name in in_rows.chain(of_role(Role::Vehicles).filter_map(|fleet| name_of_fleet(fleet, tables))) {
                if owners.find(&name).is_none() {
                    owners.add(name);
                }
            }
        }
        let several = tables.iter().filter(|table| table.role == Role::Requests).count() > 1;
        for table in
            tables.iter_mut().filter(|table| may_be_owned(table) && table.owner.is_none() && !owners.names.is_empty())
        {
            let is_blank = table.column("carrier").is_none_or(|column| table.cells(column).next().is_none());
            table.owner = table.origin.names().find_map(|name| owners.named_in(&name)).filter(|_| is_blank);
            if table.owner.is_none() && is_blank && !table.records.is_empty() {
                let (origin, role, example) = (&table.origin, table.role.name(), &owners.names[0]);
                let advice = format!("--map \"{origin}={role} of {example}\" names one");
                if several && table.role == Role::Requests {
                    let known = owners.names.join(", ");
                    return Err(
                        table.fail(format!("neither a column nor its name says whose it is ({known:.200}); {advice}"))
                    );
                }
                reading.warn(format!("the {role} of {origin} have no carrier; {advice}"));
            }
        }
        Ok(owners)
    }

    fn add(&mut self, name: String) {
        self.positions.entry(key(&name)).or_insert(self.names.len());
        self.positions.insert(name.clone(), self.names.len());
        self.names.push(name);
    }

    fn find(&self, name: &str) -> Option<&String> {
        self.positions.get(name).or_else(|| self.positions.get(&key(name))).map(|&at| &self.names[at])
    }

    /// The one carrier that a file or sheet is named after, or of several the one with the longest name.
    fn named_in(&self, name: &str) -> Option<String> {
        let mut named: Vec<&String> = self.names.iter().filter(|carrier| is_named_after(name, carrier)).collect();
        named.sort_by_key(|carrier| std::cmp::Reverse(carrier.len()));
        let is_part = |other: &&String| fold(named[0]).contains(&fold(other)) && fold(name).contains(&fold(named[0]));
        named.first().filter(|_| named[1..].iter().all(is_part)).map(|carrier| (*carrier).clone())
    }

    /// A name that is no carrier's is left for validation to refuse.
    pub fn of(&self, row: Row) -> Option<String> {
        let name = stated(row)?;
        Some(self.find(&name).cloned().unwrap_or(name))
    }
}

/// No spelling is like this, since it begins with a line break.
fn key(name: &str) -> String {
    format!("\n{}", name.to_lowercase().split_whitespace().collect::<Vec<_>>().join(" "))
}

/// "orders_rhein-fracht" is named after "Rheinfracht", and so is "Rheinfracht" after "Rheinfracht GmbH".
fn is_named_after(name: &str, carrier: &str) -> bool {
    let has_run = |text: &str, wanted: &str| {
        let words = words(text);
        !wanted.is_empty()
            && (0..words.len()).any(|from| (from..words.len()).any(|to| fold(&words[from..=to].concat()) == wanted))
    };
    has_run(name, &fold(carrier)) || has_run(carrier, &fold(&own_words(name).concat()))
}

/// Puts its carrier's name before each id that another carrier has too.
pub fn tell_apart<'a>(entries: impl Iterator<Item = (&'a mut String, Option<&'a String>)>) {
    let mut entries: Vec<_> = entries.collect();
    let mut first: HashMap<String, (Option<&String>, bool)> = HashMap::new();
    for (id, carrier) in &entries {
        let (owner, is_shared) = first.entry(id.to_string()).or_insert((*carrier, false));
        *is_shared |= owner != carrier;
    }
    for (id, carrier) in &mut entries {
        if let Some(carrier) = carrier.filter(|_| first[id.as_str()].1) {
            **id = format!("{carrier}/{id}");
        }
    }
}
