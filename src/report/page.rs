//! The templates, and their filters. Whatever a template prints is escaped unless it is marked as safe here.

use minijinja::{Environment, Value};

use crate::error::{Error, Result};
use crate::model::spec::Units;

const TEMPLATES: [(&str, &str); 14] = [
    ("bench.html", include_str!("assets/bench.html")),
    ("base.html", include_str!("assets/base.html")),
    ("chart.html", include_str!("assets/chart.html")),
    ("report.html", include_str!("assets/report.html")),
    ("comparison.html", include_str!("assets/comparison.html")),
    ("handouts.html", include_str!("assets/handouts.html")),
    ("parts.html", include_str!("assets/parts.html")),
    ("style.css", include_str!("assets/style.css")),
    ("scene.js", include_str!("assets/scene.js")),
    ("ground.js", include_str!("assets/ground.js")),
    ("map.js", include_str!("assets/map.js")),
    ("timeline.js", include_str!("assets/timeline.js")),
    ("panel.js", include_str!("assets/panel.js")),
    ("main.js", include_str!("assets/main.js")),
];

pub fn render(name: &str, context: Value) -> Result<String> {
    render_in(Units::default(), name, context)
}

/// The filter `money` shows costs in these units.
pub fn render_in(units: Units, name: &str, context: Value) -> Result<String> {
    let mut environment = Environment::new();
    for (name, source) in TEMPLATES {
        environment.add_template(name, source).map_err(Error::internal)?;
    }
    environment.add_filter("number", |value: f64, scale: Option<f64>| number(value, scale.unwrap_or(value)));
    environment.add_filter("money", move |cost: f64, scale: Option<f64>| units.show_sum(cost, scale.unwrap_or(cost)));
    environment.add_filter("percent", |share: f64| format!("{:.1}%", (share * 1000.0).round() / 10.0 + 0.0));
    environment.get_template(name).and_then(|template| template.render(context)).map_err(Error::internal)
}

/// JSON that cannot end the script element that holds it.
pub fn script_data(data: &serde_json::Value) -> Result<Value> {
    Ok(Value::from_safe_string(serde_json::to_string(data).map_err(Error::internal)?.replace('<', "\\u003c")))
}

/// Text that cannot end the CSS string, or the style element, that holds it.
pub fn style_text(text: &str) -> Value {
    let escaped = |c: char| {
        if c.is_alphanumeric() || " .,:;".contains(c) { c.to_string() } else { format!("\\{:x} ", u32::from(c)) }
    };
    Value::from_safe_string(text.chars().map(escaped).collect())
}

/// With thousands grouped, and as many decimals as suit numbers of the size of `scale`.
fn number(value: f64, scale: f64) -> String {
    let decimals = [1000.0, 100.0].iter().position(|&least| scale.abs() >= least).unwrap_or(2);
    let text = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    let sign = if value < 0.0 && text.contains(|digit| ('1'..='9').contains(&digit)) { "−" } else { "" };
    format!("{sign}{}{fraction}", groups.join(","))
}
