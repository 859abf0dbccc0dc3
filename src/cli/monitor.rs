//! Following a search from the terminal: the progress bar and the trace.

use super::print::amount;
use crate::Progress;
use indicatif::{ProgressBar, ProgressStyle};

const STEPS: f64 = 1000.0;

/// Draws only if stderr is a terminal, and is cleared when dropped.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new(visible: bool, message: &str) -> Self {
        let bar = if visible { ProgressBar::new(STEPS as u64) } else { ProgressBar::hidden() };
        bar.set_style(ProgressStyle::with_template("{bar:30} {percent:>3}%  {msg}").expect("the template is valid"));
        bar.set_message(message.to_owned());
        Self(bar)
    }

    pub fn show(&self, fraction: f64, message: &str) {
        self.0.set_position((fraction * STEPS) as u64);
        self.0.set_message(message.to_owned());
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

pub struct Monitor {
    bar: Bar,
    trace: Option<Trace>,
}

#[derive(Default)]
struct Trace {
    /// Each stage adds the columns of its own.
    operators: Vec<String>,
    /// Each with the number of operators known when it was written.
    rows: Vec<(usize, String)>,
}

impl Monitor {
    pub fn new(with_bar: bool, with_trace: bool) -> Self {
        Self { bar: Bar::new(with_bar, "making a first plan"), trace: with_trace.then(Trace::default) }
    }

    pub fn show(&mut self, progress: &Progress) {
        let Progress { elapsed, iterations, best_cost, unserved, current_cost, operators, .. } = *progress;
        let missing = if unserved > 0 { format!(", {unserved} unserved") } else { String::new() };
        self.bar.show(
            progress.fraction,
            &format!("{:.0} s  best cost {}{missing}", elapsed.as_secs_f64(), amount(best_cost)),
        );
        if let Some(Trace { operators: columns, rows }) = &mut self.trace {
            for operator in operators {
                if !columns.contains(&operator.name) {
                    columns.push(operator.name.clone());
                }
            }
            let weight = |name: &String| {
                operators.iter().find(|operator| operator.name == *name).map(|operator| operator.weight)
            };
            let weights = columns.iter().map(|name| weight(name).map_or(",".into(), |weight| format!(",{weight:.5}")));
            let figures = format!("{:.3},{iterations},{current_cost},{best_cost},{unserved}", elapsed.as_secs_f64());
            rows.push((columns.len(), [figures].into_iter().chain(weights).collect()));
        }
    }

    /// Clears the bar and returns the trace as CSV.
    pub fn finish(self) -> String {
        let Trace { operators, rows } = self.trace.unwrap_or_default();
        let header: String = operators.iter().map(|name| format!(",weight_{name}")).collect();
        let rows = rows.into_iter().map(|(columns, row)| format!("{row}{}\n", ",".repeat(operators.len() - columns)));
        [format!("seconds,iterations,current_cost,best_cost,unserved{header}\n")].into_iter().chain(rows).collect()
    }
}
