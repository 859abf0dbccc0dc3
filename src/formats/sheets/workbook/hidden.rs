//! The rows that an Excel sheet hides, which calamine does not tell.

use std::io::BufReader;

use quick_xml::events::{BytesStart, Event};

use super::{archive, damaged};
use crate::error::Result;

/// Tells `hide` of each, counted from 0.
pub fn hidden_rows(bytes: &[u8], sheet: &str, mut hide: impl FnMut(u32)) -> Result<()> {
    let relation = look_up(bytes, "xl/workbook.xml", "sheet", ["name", sheet], "id")?;
    let target = look_up(bytes, "xl/_rels/workbook.xml.rels", "Relationship", ["Id", &relation], "Target")?;
    let part = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
    let mut number = 0_u32;
    for_each_tag(bytes, &part, "row", |tag| {
        number = attribute(tag, "r").and_then(|text| text.parse().ok()).unwrap_or(number.saturating_add(1));
        if attribute(tag, "hidden").is_some_and(|text| ["1", "true"].contains(&&*text)) {
            hide(number.saturating_sub(1));
        }
    })
}

/// One attribute of the tag that has a value in another.
fn look_up(bytes: &[u8], part: &str, name: &str, [key, value]: [&str; 2], wanted: &str) -> Result<String> {
    let mut found = None;
    for_each_tag(bytes, part, name, |tag| {
        if attribute(tag, key).is_some_and(|own| own == value) {
            found = attribute(tag, wanted);
        }
    })?;
    found.ok_or_else(|| damaged(format!("{part} lacks {value:?}")))
}

fn for_each_tag(bytes: &[u8], part: &str, name: &str, mut visit: impl FnMut(&BytesStart)) -> Result<()> {
    let mut archive = archive::open(bytes)?;
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(archive.by_name(part).map_err(damaged)?));
    let mut buffer = Vec::new();
    loop {
        match xml.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Eof => return Ok(()),
            Event::Start(tag) | Event::Empty(tag) if tag.local_name().into_inner() == name => visit(&tag),
            _ => {}
        }
        buffer.clear();
    }
}

pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag.attributes().flatten().find(|own| own.key.local_name().into_inner() == name)?;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}
