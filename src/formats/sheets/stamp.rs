//! Clock times and dates as people type them.

use chrono::{Days, NaiveDate};

use super::vocabulary::key_of;
use crate::model::clock;

pub const DAY: f64 = 1440.0;
/// Excel's numbers for the days from 2000 to 2099.
pub const SERIAL_DAYS: std::ops::Range<f64> = 36_526.0..73_051.0;
/// What may part the two ends of a window.
const DASHES: [&str; 13] =
    ["-", "–", "—", " to ", " till ", " until ", " bis ", " à ", " a ", " hasta ", " alle ", " tot ", " t/m "];

/// A date, a clock time or both.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stamp<'a> {
    pub date: Option<Date>,
    /// Since midnight.
    pub minutes: Option<f64>,
    /// Such as `Z` or `+01:00`.
    pub zone: Option<&'a str>,
}

/// What it is if the day comes before the month, and if it comes after. Most dates are the same either way.
pub type Date = [Option<NaiveDate>; 2];

impl<'a> Stamp<'a> {
    /// `None` for a bare number, and for what makes no sense.
    pub fn of(text: &'a str) -> Option<Self> {
        if text.len() > 60 || text.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        if let Some(minutes) = plain_time(text).or_else(|| clock_time(text)) {
            return Some(Self { minutes: Some(minutes), ..Self::default() });
        }
        // The date is some first part of the text, and the time the rest.
        let gaps = text
            .match_indices([' ', 'T', '\u{a0}', '\u{202f}'])
            .map(|(at, gap)| (&text[..at], &text[at + gap.len()..]));
        gaps.chain([(text, "")]).find_map(|(first, rest)| {
            let (date, rest) = (date(first)?, rest.trim());
            let rest =
                ["at ", "um ", "à ", "om ", "alle "].iter().find_map(|word| rest.strip_prefix(word)).unwrap_or(rest);
            let (time, zone) = rest.split_at(rest.find(['Z', '+', '-']).or(rest.find("UTC")).unwrap_or(rest.len()));
            let is_zone = ["", "Z", "UTC"].contains(&zone)
                || offset(zone).is_some_and(|hours| hours <= 14) && !is_window(time, zone);
            let minutes = if rest.is_empty() { None } else { Some(clock_time(time.trim()).filter(|_| is_zone)?) };
            Some(Self { date: Some(date), minutes, zone: Some(zone).filter(|zone| !zone.is_empty()) })
        })
    }

    /// `0830` or `830`, in minutes.
    pub fn military(text: &str) -> Option<f64> {
        let number: u32 = text.parse().ok().filter(|_| text.bytes().all(|byte| byte.is_ascii_digit()))?;
        (text.len() <= 4 && (text.len() >= 3 || number == 0) && number % 100 < 60 && number < 4800)
            .then(|| f64::from(number / 100 * 60 + number % 100))
    }
}

/// The hours of `+01:00`, `-0500` or `+01`.
fn offset(zone: &str) -> Option<u32> {
    let digits = zone.strip_prefix(['+', '-'])?.replace(':', "");
    ([2, 4].contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| digits[..2].parse().ok())?
}

/// `08:00-12:00` is a window. Programs that write an offset also write seconds.
fn is_window(time: &str, zone: &str) -> bool {
    zone.starts_with('-') && time.matches(':').count() < 2
}

/// Nearly every time is written as `08:30`, and each is read several times.
fn plain_time(text: &str) -> Option<f64> {
    let &[a @ b'0'..=b'9', b @ b'0'..=b'9', b':', c @ b'0'..=b'5', d @ b'0'..=b'9'] = text.as_bytes() else {
        return None;
    };
    let [a, b, c, d] = [a, b, c, d].map(|digit| f64::from(digit - b'0'));
    Some(600.0 * a + 60.0 * b + 10.0 * c + d)
}

/// `8:30`, `08:30:15`, `8.30 pm`, `8h30`, `8 Uhr`, `1 h 30 min` or `PT8H30M`, in minutes.
fn clock_time(text: &str) -> Option<f64> {
    let lower: String = text.to_lowercase().replace("a.m.", "am").replace("p.m.", "pm").split_whitespace().collect();
    match lower.as_str() {
        "noon" | "midday" => return Some(720.0),
        iso if iso.starts_with("pt") => return iso_duration(&iso[2..]),
        _ => {}
    }
    let half = ["am", "pm"].iter().position(|half| lower.ends_with(half));
    let word = ["am", "pm", "uhr", "uur"].into_iter().find(|word| lower.ends_with(word));
    let body = &lower[..lower.len() - word.map_or(0, str::len)];
    let body = match body.split_once(['h', 'u']) {
        // "1.30 uur" could be an hour and a half, so it is left to be a number with a unit.
        _ if word == Some("uur") && !body.contains(':') => return None,
        None if word.is_some() => body.replacen('.', ":", 1),
        None if body.contains(':') => body.to_owned(),
        Some((hours, "" | "rs")) if hours.contains(':') || hours.bytes().all(|byte| byte.is_ascii_digit()) => {
            hours.to_owned()
        }
        Some((hours, minutes)) => format!("{hours}:{:0>2}", minutes.trim_end_matches("min").trim_end_matches('m')),
        None => return None,
    };
    let mut parts = body.split(':');
    let is_plain = |part: &&str| part.starts_with(|c: char| c.is_ascii_digit());
    let hours: u128 = parts.next().filter(is_plain)?.parse().ok()?;
    let minutes: u32 = parts
        .next()
        .map_or(Some(0), |part| Some(part).filter(|part| part.len() == 2 && is_plain(part))?.parse().ok())?;
    let seconds: f64 =
        parts.next().map_or(Some(0.0), |part| Some(part).filter(is_plain)?.replace(',', ".").parse().ok())?;
    let hours = half.map_or(Some(hours), |half| (1..=12).contains(&hours).then_some(hours % 12 + 12 * half as u128))?;
    (parts.next().is_none() && minutes < 60 && seconds < 60.0)
        .then(|| hours as f64 * 60.0 + f64::from(minutes) + seconds / 60.0)
}

/// What follows the `pt` of `pt08h30m00s`, which is how OpenDocument keeps a time.
fn iso_duration(mut text: &str) -> Option<f64> {
    let mut seconds = None;
    for (mark, size) in [('h', 3600.0), ('m', 60.0), ('s', 1.0)] {
        let Some((number, rest)) = text.split_once(mark) else { continue };
        let number: f64 = number.parse().ok().filter(|number| (0.0..1e9).contains(number))?;
        (seconds, text) = (Some(seconds.unwrap_or(0.0) + number * size), rest);
    }
    seconds.filter(|_| text.is_empty()).map(|seconds| seconds.round() / 60.0)
}

/// `2026-03-02`, `02.03.2026`, `2/3/26`, `2 March 2026` or `Mon, Mar 2, 2026`.
pub fn date(text: &str) -> Option<Date> {
    let is_filler = |part: &&str| part.is_empty() || ["de", "of"].contains(part);
    let mut parts: Vec<&str> =
        text.split(|c: char| "-/.,".contains(c) || c.is_whitespace()).filter(|part| !is_filler(part)).collect();
    // The day of the week adds nothing.
    if parts.len() == 4 && parts[0].chars().all(char::is_alphabetic) {
        parts.remove(0);
    }
    let number = |part: &str| {
        ["st", "nd", "rd", "th", "er", ""].iter().find_map(|end| part.strip_suffix(end)?.parse::<u32>().ok())
    };
    let day = |year: &str, month: Option<u32>, day: &str| {
        let year = number(year).filter(|_| [2, 4].contains(&year.len()))? + if year.len() == 2 { 2000 } else { 0 };
        NaiveDate::from_ymd_opt(year as i32, month?, number(day)?)
    };
    let named =
        |part: &str| part.starts_with(char::is_alphabetic).then(|| key_of("month", part)?.parse().ok()).flatten();
    let readings = match parts[..] {
        [all] if all.len() == 8 && all.starts_with("20") && all.is_ascii() => {
            [day(&all[..4], number(&all[4..6]), &all[6..]); 2]
        }
        [a, b, c] if a.len() == 4 && number(a).is_some_and(|year| year > 999) => [day(a, named(b).or(number(b)), c); 2],
        [a, b, c] if named(a).is_some() => [day(c, named(a), b); 2],
        [a, b, c] if named(b).is_some() => [day(c, named(b), a); 2],
        [a, b, c] if text.matches('.').count() >= 2 => [day(c, number(b), a); 2],
        [a, b, c] if text.matches('/').count() == 2 || text.matches('-').count() == 2 => {
            [day(c, number(b), a), day(c, number(a), b)]
        }
        _ => return None,
    };
    readings.iter().any(Option::is_some).then_some(readings)
}

/// A day that Excel has written as its number, as text with any time of day.
pub fn of_serial(days: f64) -> Option<String> {
    let seconds = (days * 86_400.0).round();
    let day = NaiveDate::from_ymd_opt(1899, 12, 30)?.checked_add_days(Days::new((seconds / 86_400.0) as u64))?;
    let minutes = seconds % 86_400.0 / 60.0;
    Some(if minutes == 0.0 { day.to_string() } else { format!("{day} {}", clock(minutes)) })
}

/// The two ends of each window in `08:00-10:00 | 14:00-16:00`. The second may be missing.
pub fn spans(text: &str) -> Option<Vec<[String; 2]>> {
    let parted = |marks: &[char]| text.split(marks).map(span).collect::<Option<Vec<_>>>();
    let are_times = |spans: &Vec<[String; 2]>| spans.iter().flatten().all(|end| Stamp::of(end).is_some());
    let plain = parted(&['|', ';']);
    plain.clone().filter(are_times).or_else(|| parted(&['|', ';', ',', '/', '&', '\n']).filter(are_times)).or(plain)
}

fn span(text: &str) -> Option<[String; 2]> {
    const LONGEST: usize = 130;
    let cuts = DASHES.iter().flat_map(|dash| text.match_indices(dash).take(LONGEST));
    let cuts = cuts.map(|(at, dash)| [text[..at].trim(), text[at + dash.len()..].trim()]);
    let is_whole = |ends: &[&str; 2]| ends.iter().all(|end| Stamp::of(end).is_some());
    let [from, to] = cuts.clone().find(is_whole).or_else(|| cuts.clone().next())?;
    // In "9-11am" and "8-12 Uhr" one word serves both ends.
    let (word, closes) = (to.trim_start_matches(|c: char| !c.is_alphabetic()), clock_time(to));
    let words = [word, "am"].into_iter().filter(|_| !word.is_empty() && from.len() <= 5 && clock_time(from).is_none());
    let fits = |from: &String| clock_time(from).zip(closes).is_some_and(|(opens, closes)| opens <= closes);
    let completed =
        words.map(|word| format!("{from} {}", word.trim_end_matches(|c: char| c.is_ascii_digit()))).find(fits);
    Some([completed.unwrap_or_else(|| from.to_owned()), to.to_owned()])
}
