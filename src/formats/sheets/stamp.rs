//! Clock times and dates as people type them.

use chrono::format::{Parsed, StrftimeItems, parse};
use chrono::{Datelike, Days, NaiveDate};

use super::vocabulary::key_of;
use crate::model::clock;

pub const DAY: f64 = 1440.0;
/// Excel's numbers for the days from 2000 to 2099.
pub const SERIAL_DAYS: std::ops::Range<f64> = 36_526.0..73_051.0;
/// What may part the two ends of a window.
const DASHES: [&str; 13] =
    ["-", "–", "—", " to ", " till ", " until ", " bis ", " à ", " a ", " hasta ", " alle ", " tot ", " t/m "];
/// In lower case and without spaces. `%s` stands for the hours, since unlike `%H` it goes beyond 23. "1.30 uur" could be
/// an hour and a half, so it is left to be a number with a unit.
#[rustfmt::skip]
const TIMES: [&str; 23] = [
    "%s:%M", "%s:%M:%S%.f", "%I:%M%p", "%I:%M:%S%.f%p", "%I.%M%p", "%I%p", "%sh%M", "%sh", "%shrs", "%s:%Mh", "%s:%Mhrs",
    "%sh%Mm", "%sh%Mmin", "%su%M", "%su", "%s:%Muur", "%s:%Muhr", "%s:%M:%Suhr", "%s.%Muhr", "%suhr", "%s:%Mu",
    "%s:%M:%Sh", "%s:%M:%Suur",
];
const ZONED_TIMES: [&str; 2] = ["%s:%M:%S%.f%#z", "%s:%M%#z"];
const DAY_FIRST: [&str; 4] = ["%d/%m/%Y", "%d/%m/%y", "%d-%m-%Y", "%d-%m-%y"];
const MONTH_FIRST: [&str; 4] = ["%m/%d/%Y", "%m/%d/%y", "%m-%d-%Y", "%m-%d-%y"];
/// Those whose order is not in doubt.
const DATES: [&str; 6] = ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d.%m.%y", "%Y%m%d"];
const WORDED_DATES: [&str; 5] = ["%d m%m %Y", "%d m%m %y", "m%m %d %Y", "m%m %d %y", "%Y m%m %d"];

/// A date, a clock time or both.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stamp {
    pub date: Option<Date>,
    /// Since midnight.
    pub minutes: Option<f64>,
    /// The seconds by which it is ahead of UTC.
    pub zone: Option<i32>,
}

/// What it is if the day comes before the month, and if it comes after. Most dates are the same either way.
pub type Date = [Option<NaiveDate>; 2];

impl Stamp {
    /// `None` for a bare number, and for what makes no sense.
    pub fn of(text: &str) -> Option<Self> {
        if text.len() > 60 || text.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        if let Some(minutes) = clock_time(text) {
            return Some(Self { minutes: Some(minutes), ..Self::default() });
        }
        // The date is some first part of the text, and the time the rest.
        let gaps = text.match_indices([' ', 'T', '\u{a0}', '\u{202f}']);
        let mut cuts = gaps.map(|(at, gap)| (&text[..at], text[at + gap.len()..].trim()));
        let with_time = cuts.find_map(|(first, rest)| {
            let time =
                ["at ", "um ", "à ", "om ", "alle "].iter().find_map(|word| rest.strip_prefix(word)).unwrap_or(rest);
            // `08:00-12:00` is a window. Programs that write an offset also write seconds.
            let may_be_zoned = !time.contains('-') || time.split('-').next()?.matches(':').count() == 2;
            let zoned = || time_and_zone(&time.replace("UTC", "Z"), &ZONED_TIMES).filter(|_| may_be_zoned);
            let (minutes, zone) = time_and_zone(time, &TIMES).or_else(zoned)?;
            Some(Self { date: Some(date(first)?), minutes: Some(minutes), zone })
        });
        with_time.or_else(|| Some(Self { date: Some(date(text)?), ..Self::default() }))
    }

    /// `0830` or `830`, in minutes.
    pub fn military(text: &str) -> Option<f64> {
        let number: u32 = text.parse().ok().filter(|_| text.bytes().all(|byte| byte.is_ascii_digit()))?;
        (text.len() <= 4 && (text.len() >= 3 || number == 0) && number % 100 < 60 && number < 4800)
            .then(|| f64::from(number / 100 * 60 + number % 100))
    }
}

/// The fields of the first form that fits the whole of a text.
fn parsed(text: &str, forms: &[&str]) -> Option<Parsed> {
    forms.iter().find_map(|form| {
        let mut fields = Parsed::new();
        parse(&mut fields, text, StrftimeItems::new(form)).is_ok().then_some(fields)
    })
}

/// A time in minutes, with the seconds by which its zone is ahead of UTC.
fn time_and_zone(text: &str, forms: &[&str]) -> Option<(f64, Option<i32>)> {
    let text: String = text.to_lowercase().replace(".m.", "m").replace(',', ".").split_whitespace().collect();
    // "8:5" may be five past or, cut short, ten to.
    text.split(':').skip(1).all(|part| part.get(..2).is_some_and(|two| two.parse::<u8>().is_ok())).then_some(())?;
    let fields = parsed(if ["noon", "midday"].contains(&&*text) { "12h" } else { &text }, forms)?;
    let on_dial = || Some(i64::from(12 * fields.hour_div_12()? + fields.hour_mod_12()?));
    let hours = fields.timestamp().or_else(on_dial).unwrap_or(0);
    let [minutes, seconds, nanos] =
        [fields.minute(), fields.second(), fields.nanosecond()].map(|own| f64::from(own.unwrap_or(0)));
    Some((60.0 * hours as f64 + minutes + (seconds + nanos / 1e9) / 60.0, fields.offset()))
}

fn clock_time(text: &str) -> Option<f64> {
    time_and_zone(text, &TIMES).map(|(minutes, _)| minutes).or_else(|| iso_duration(text))
}

/// `PT08H30M00S`, which is how OpenDocument keeps a time, in minutes.
fn iso_duration(text: &str) -> Option<f64> {
    let text = text.trim().to_uppercase();
    let duration = speedate::Duration::parse_str(&text).ok().filter(|_| text.starts_with("PT"))?;
    Some((duration.signed_total_ms() as f64 / 1000.0).round() / 60.0)
}

/// `2026-03-02`, `02.03.2026`, `2/3/26`, `2 March 2026` or `Mon, Mar 2, 2026`.
pub fn date(text: &str) -> Option<Date> {
    let read = |text: &str, forms: &[&str]| {
        forms.iter().find_map(|form| NaiveDate::parse_from_str(text, form).ok().filter(|day| day.year() > 999))
    };
    let text = text.trim().trim_end_matches([',', '.']).replace(" /", "/");
    let numbers = text.trim_start_matches(|c: char| c.is_alphabetic() || "., ".contains(c));
    let readings = [DAY_FIRST, MONTH_FIRST].map(|forms| read(numbers, &forms));
    if readings.iter().any(Option::is_some) {
        return Some(readings);
    }
    let is_short = numbers.len() < 8 && numbers.bytes().all(|byte| byte.is_ascii_digit());
    let day =
        read(numbers, &DATES).filter(|_| !is_short).or_else(|| read(&with_month_numbered(&text)?, &WORDED_DATES))?;
    Some([Some(day); 2])
}

/// A date with the name of a month, as its numbers and `m3` for March. Other words, as the day of the week, add nothing.
fn with_month_numbered(text: &str) -> Option<String> {
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let mut parts: Vec<&str> = words.filter(|word| !["de", "of"].contains(word)).collect();
    if parts.len() == 4 && parts[0].chars().all(char::is_alphabetic) {
        parts.remove(0);
    }
    let part = |word: &&str| match word.starts_with(char::is_alphabetic) {
        true => key_of("month", word).map(|month| format!("m{month}")),
        false => ["st", "nd", "rd", "th", "er", ""].iter().find_map(|end| word.strip_suffix(end)).map(str::to_owned),
    };
    Some(parts.iter().map(part).collect::<Option<Vec<_>>>()?.join(" "))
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
