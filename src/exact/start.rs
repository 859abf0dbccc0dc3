//! Values of variables as solvers read them in MIP starts, and write them in solutions.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::program::Program;
use crate::error::{Error, Result};
use crate::extension::extension;
use crate::mip::numeral;
use crate::model::spelt_as_in_files;

/// The form of a MIP start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum StartFormat {
    /// Gurobi's `.mst`: plain `name value` lines.
    Gurobi,
    /// HiGHS's own solution file.
    Highs,
    /// SCIP's own solution file.
    Scip,
    /// CPLEX's XML.
    Cplex,
    /// MIPLIB's `.sol`, which both HiGHS and SCIP read.
    Miplib,
}

spelt_as_in_files!(StartFormat);

impl StartFormat {
    /// `.mst` is Gurobi's, `.sol` MIPLIB's and `.xml` CPLEX's.
    ///
    /// # Errors
    ///
    /// If the extension is another.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        match extension(&path).as_deref() {
            Some("mst") => Ok(Self::Gurobi),
            Some("sol") => Ok(Self::Miplib),
            Some("xml") => Ok(Self::Cplex),
            _ => Err(Error::input("a start's extension must be .mst (Gurobi), .sol (HiGHS, SCIP) or .xml (CPLEX)")
                .in_file(path)),
        }
    }

    pub(super) fn render(self, program: &Program) -> String {
        let values = || program.model.names().zip(program.start.iter().copied().map(numeral));
        let plain = || values().map(|(name, value)| format!("{name} {value}\n")).collect::<String>();
        let (cost, count) = (numeral(program.model.objective(&program.start)), program.start.len());
        match self {
            Self::Gurobi => plain(),
            Self::Miplib => format!("=obj= {cost}\n{}", plain()),
            Self::Scip => format!("objective value: {cost}\n{}", plain()),
            Self::Highs => format!(
                "Model status\nUnknown\n\n# Primal solution values\nFeasible\nObjective {cost}\n# Columns {count}\n{}",
                plain()
            ),
            Self::Cplex => {
                let entry = |(index, (name, value))| {
                    format!("   <variable name=\"{name}\" index=\"{index}\" value=\"{value}\"/>\n")
                };
                format!(
                    "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n<CPLEXSolutions version=\"1.2\">\n \
                     <CPLEXSolution version=\"1.2\">\n  <header problemName=\"cohaul\" solutionName=\"m1\" solutionIndex=\"0\"/>\n  \
                     <variables>\n{}  </variables>\n </CPLEXSolution>\n</CPLEXSolutions>\n",
                    values().enumerate().map(entry).collect::<String>()
                )
            }
        }
    }
}

/// How the names of the whole-numbered variables begin.
const DECISIONS: [&str; 5] = ["x_", "route_", "drop_", "collect_", "after_"];

/// The decisions that are not 0 in a solution of Gurobi, HiGHS, SCIP, CBC or CPLEX, or in the first of several.
pub fn decisions(text: &str) -> Result<BTreeMap<&str, usize>> {
    let mut found = BTreeMap::new();
    for (line, number) in
        text.lines().zip(1..).take_while(|(line, _)| !line.starts_with("# Rows") && !line.contains("</variables>"))
    {
        let attribute = |key: &str| line.split_once(key)?.1.split('"').next();
        let mut words = line.split_whitespace().skip_while(|word| word.parse::<f64>().is_ok());
        let (name, value) = match line.trim_start().starts_with("<variable ") {
            true => (attribute(" name=\""), attribute(" value=\"")),
            false => (words.next(), words.next()),
        };
        let is_decision = |name: &&str| DECISIONS.iter().any(|prefix| name.starts_with(prefix));
        let Some(name) = name.filter(is_decision) else { continue };
        let value = value
            .and_then(|value| value.parse::<f64>().ok())
            .filter(|value| (value - value.round()).abs() < 1e-3 && (-0.5..1e6).contains(value));
        let value = value
            .ok_or_else(|| Error::input(format!("{name:.60} is not followed by a whole number")).at_line(number))?;
        if value > 0.5 {
            found.insert(name, value.round() as usize);
        }
    }
    Ok(found)
}
