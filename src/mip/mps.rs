//! The free MPS format.

use super::{Model, Sense, numeral};

impl Model {
    pub fn to_mps(&self, comments: &[String]) -> String {
        let row_name = |index: usize| format!("c{index}_{}", self.rows[index].name);
        let mut text: String = comments.iter().map(|comment| format!("* {comment}\n")).collect();
        text += "NAME cohaul\nROWS\n N  cost\n";
        let mut columns = vec![Vec::new(); self.variables.len()];
        for (index, row) in self.rows.iter().enumerate() {
            let sense = match row.sense {
                Sense::AtMost => 'L',
                Sense::AtLeast => 'G',
                Sense::Exactly => 'E',
            };
            text += &format!(" {sense}  {}\n", row_name(index));
            row.terms.iter().for_each(|&(at, factor)| columns[at].push((index, factor)));
        }
        text += "COLUMNS\n";
        let mut first = 0;
        for run in self.variables.chunk_by(|a, b| a.integer == b.integer) {
            let marker = |word: &str| {
                if run[0].integer { format!("    {word}{first}  'MARKER'  '{word}'\n") } else { String::new() }
            };
            text += &marker("INTORG");
            for (variable, entries) in run.iter().zip(&columns[first..]) {
                text += &format!("    {}  cost  {}\n", variable.name, numeral(variable.cost));
                text.extend(
                    entries.iter().map(|&(row, factor)| {
                        format!("    {}  {}  {}\n", variable.name, row_name(row), numeral(factor))
                    }),
                );
            }
            text += &marker("INTEND");
            first += run.len();
        }
        text += "RHS\n";
        let bounded = self.rows.iter().enumerate().filter(|(_, row)| row.bound != 0.0);
        text.extend(bounded.map(|(index, row)| format!("    RHS  {}  {}\n", row_name(index), numeral(row.bound))));
        text += "BOUNDS\n";
        for variable in &self.variables {
            let bounds = match variable.bounds {
                (least, most) if least == most => vec![("FX", most)],
                (0.0, most) => vec![("UP", most)],
                (least, most) => vec![("LO", least), ("UP", most)],
            };
            let line = |(kind, bound)| format!(" {kind} BOUND_SET  {}  {}\n", variable.name, numeral(bound));
            text.extend(bounds.into_iter().map(line));
        }
        text + "ENDATA\n"
    }
}
