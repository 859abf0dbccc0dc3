//! What a number's format adds to its meaning: a unit, a scale, or the zeros and the colon of a clock time.

use crate::formats::sheets::unit::Rate;

/// No format that is understood is longer.
const LONGEST: usize = 200;

/// One section of an Excel format, taken apart.
#[derive(Default)]
struct Section {
    /// What is in square brackets, if it is a condition such as `>=1000`.
    condition: Option<(String, f64)>,
    /// Its placeholders for digits, with the points and commas among them.
    pattern: String,
    /// The text that it shows as it is, and how many placeholders follow the last of that.
    literal: String,
    after_literal: usize,
}

fn sections(format: &str) -> Vec<Section> {
    let (mut done, mut own, mut chars) = (Vec::new(), Section::default(), format.chars());
    while let Some(next) = chars.next() {
        let mut until = |end: char| chars.by_ref().take_while(|&c| c != end).collect::<String>();
        let mut literal = String::new();
        match next {
            ';' => done.push(std::mem::take(&mut own)),
            '0' | '#' | '?' | '.' | ',' => {
                own.pattern.push(next);
                own.after_literal += 1;
            }
            '"' => literal = until('"'),
            '[' => {
                let inside = until(']');
                let limit = inside.trim_start_matches(['<', '>', '=']);
                let test = &inside[..inside.len() - limit.len()];
                own.condition =
                    limit.parse().ok().filter(|_| !test.is_empty()).map(|limit| (test.into(), limit)).or(own.condition);
                literal.extend(inside.strip_prefix('$').and_then(|currency| currency.split('-').next()));
            }
            '\\' => literal.extend(chars.next()),
            // Padding.
            '_' | '*' => drop(chars.next()),
            _ => literal.push(next),
        }
        own.after_literal = if literal.is_empty() { own.after_literal } else { 0 };
        own.literal += &literal;
    }
    done.into_iter().chain([own]).collect()
}

impl Section {
    fn applies_to(&self, value: f64) -> bool {
        self.condition.as_ref().is_none_or(|(test, limit)| {
            test.contains(if value < *limit {
                '<'
            } else if value > *limit {
                '>'
            } else {
                '='
            })
        })
    }
}

/// A number as the text that means what an Excel format shows, with all its digits.
pub fn as_shown(number: String, format: &str) -> String {
    let Some(value) = number.parse().ok().filter(|_| format.len() <= LONGEST && format != "General") else {
        return number;
    };
    let format = format.replace("General", "#");
    let Some(section) = sections(&format).into_iter().find(|section| section.applies_to(value)) else { return number };
    let Section { pattern, literal, after_literal, .. } = &section;
    let is_whole = number.bytes().all(|byte| byte.is_ascii_digit());
    if is_whole && [":", "h"].contains(&&**literal) && *after_literal == 2 {
        let digits = format!("{number:0>3}");
        return format!("{}:{}", &digits[..digits.len() - 2], &digits[digits.len() - 2..]);
    }
    if is_whole && literal.is_empty() && pattern.bytes().all(|byte| byte == b'0') {
        return format!("{number:0>width$}", width = pattern.len());
    }
    // Each comma that no digit follows divides by a thousand.
    let commas = |part: &str| part.len() - part.trim_end_matches(',').len();
    let thousands: usize = pattern.split('.').map(commas).sum();
    with_unit(value, 1000_f64.powi(thousands as i32), literal).unwrap_or(number)
}

/// `None` if the text is no unit. A scale without one only shortens what is shown.
fn with_unit(value: f64, scale: f64, unit: &str) -> Option<String> {
    Rate::named(unit).map(|_| format!("{} {}", value / scale, unit.trim()))
}

/// The same from the text that OpenDocument keeps beside a number, and the scales that its formats have with each unit.
pub fn from_text(number: String, shown: &str, scales: &[(String, f64)]) -> String {
    let digits: String = shown.chars().filter(char::is_ascii_digit).collect();
    let is_clock = shown.contains(':') && digits.len() + 1 == shown.len();
    if (is_clock || (digits == shown && shown.starts_with('0')))
        && digits.trim_start_matches('0') == number.trim_start_matches('0')
    {
        return shown.to_owned();
    }
    let unit = shown.trim_matches(|c: char| c.is_ascii_digit() || c.is_whitespace() || ".,'-".contains(c));
    let (Ok(value), Ok(digits)) = (number.parse::<f64>(), digits.parse::<f64>()) else { return number };
    let stated: Vec<f64> = scales.iter().filter(|own| own.0 == unit).map(|own| own.1).collect();
    let scales = if stated.is_empty() { &[1.0, 1e3, 1e6][..] } else { &stated };
    let gives_digits =
        |scale: &&f64| (0..7).any(|decimals| (value.abs() / **scale * 10_f64.powi(decimals) - digits).abs() <= 0.5);
    with_unit(value, *scales.iter().find(gives_digits).unwrap_or(&scales[0]), unit).unwrap_or(number)
}
