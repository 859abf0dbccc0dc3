//! CPLEX's LP format, as far as all solvers agree on it.

use super::{Model, Sense, numeral};

/// Some readers take no more than 255 characters on a line.
const ITEMS_ON_A_LINE: usize = 3;

fn wrapped(items: impl Iterator<Item = String>) -> String {
    let space = |index: usize| if index > 0 && index.is_multiple_of(ITEMS_ON_A_LINE) { "\n   " } else { " " };
    items.enumerate().map(|(index, item)| format!("{}{item}", space(index))).collect()
}

impl Model {
    pub fn to_lp(&self, comments: &[String]) -> String {
        let term = |(at, factor): (usize, f64)| {
            format!("{} {} {}", if factor < 0.0 { '-' } else { '+' }, numeral(factor.abs()), self.variables[at].name)
        };
        let mut text: String = comments.iter().map(|comment| format!("\\ {comment}\n")).collect();
        // Every variable is in the objective, so that readers number them in our order.
        text += &format!(
            "Minimize\n cost:{}\nSubject To\n",
            wrapped(self.variables.iter().map(|variable| variable.cost).enumerate().map(term))
        );
        for (index, row) in self.rows.iter().enumerate() {
            let sense = match row.sense {
                Sense::AtMost => "<=",
                Sense::AtLeast => ">=",
                Sense::Exactly => "=",
            };
            text += &format!(
                " c{index}_{}:{} {sense} {}\n",
                row.name,
                wrapped(row.terms.iter().copied().map(term)),
                numeral(row.bound)
            );
        }
        let is_binary = |at: &usize| self.variables[*at].integer && self.variables[*at].bounds == (0.0, 1.0);
        let (binaries, others): (Vec<usize>, Vec<usize>) = (0..self.variables.len()).partition(is_binary);
        text += "Bounds\n";
        for variable in others.iter().map(|&at| &self.variables[at]) {
            text +=
                &format!(" {} <= {} <= {}\n", numeral(variable.bounds.0), variable.name, numeral(variable.bounds.1));
        }
        let generals: Vec<usize> = others.into_iter().filter(|&at| self.variables[at].integer).collect();
        for (heading, list) in
            [("Binaries", binaries), ("Generals", generals)].into_iter().filter(|(_, list)| !list.is_empty())
        {
            text += &format!("{heading}\n{}\n", wrapped(list.into_iter().map(|at| self.variables[at].name.clone())));
        }
        text + "End\n"
    }
}
