//! A VRPLIB file's locations and distances.

use super::document::{Document, Section};
use crate::error::{Error, Result};
use crate::formats::rows::location;
use crate::model::Rounding;
use crate::model::spec::{Location, Metric, Spec};

/// Fills in the locations and travel. Returns the nodes' numbers, and the rounding of this kind of file.
pub(super) fn read(document: &Document, count: usize, spec: &mut Spec) -> Result<(Vec<u32>, Rounding)> {
    let kind =
        document.keyword("EDGE_WEIGHT_TYPE").ok_or_else(|| Error::input("the keyword EDGE_WEIGHT_TYPE is missing"))?;
    let needs =
        |name: &str| document.section(name).ok_or_else(|| kind.error("EDGE_WEIGHT_TYPE", &format!("needs a {name}")));
    let rounding = match kind.text.to_ascii_uppercase().as_str() {
        "EXPLICIT" => {
            spec.travel.metric = Metric::Matrix;
            spec.travel.distances = Some(matrix(document, needs("EDGE_WEIGHT_SECTION")?, count)?);
            Rounding::None
        }
        "EUC_2D" => {
            needs("NODE_COORD_SECTION")?;
            if let Some(section) = document.section("EDGE_WEIGHT_SECTION") {
                return Err(section.error("needs EDGE_WEIGHT_TYPE EXPLICIT"));
            }
            convention(document)
        }
        _ => return Err(kind.error("EDGE_WEIGHT_TYPE", "is not supported (EUC_2D, EXPLICIT)")),
    };
    let Some(section) = document.section("NODE_COORD_SECTION").or(document.section("DISPLAY_DATA_SECTION")) else {
        spec.locations = (1..=count).map(|number| Location { id: number.to_string(), ..Default::default() }).collect();
        return Ok(((1..=count as u32).collect(), rounding));
    };
    let points = document.table(section.name, count)?.unwrap_or_default();
    let numbers = section.numbers(2)?;
    spec.locations =
        numbers.iter().zip(points).map(|(number, [x, y])| location(number.to_string(), x, y)).collect::<Result<_>>()?;
    Ok((numbers, rounding))
}

/// How the published results for this kind of problem round `EUC_2D`.
fn convention(document: &Document) -> Rounding {
    match document.choice("TYPE").as_deref() {
        Some("MDVRP" | "MDVRPTW" | "HFVRP" | "PDPTW") => Rounding::Thousandth,
        _ if document.section("TIME_WINDOW_SECTION").is_some() => Rounding::Dimacs,
        _ => Rounding::Nearest,
    }
}

fn matrix(document: &Document, section: &Section, count: usize) -> Result<Vec<Vec<f64>>> {
    let layout = document.keyword("EDGE_WEIGHT_FORMAT").ok_or_else(|| section.error("needs an EDGE_WEIGHT_FORMAT"))?;
    // Which of the parts below, on and above the diagonal each row has. A triangle by columns is its mirror by rows.
    let (below, on, above) = match layout.text.to_ascii_uppercase().as_str() {
        "FULL_MATRIX" => (true, true, true),
        "LOWER_ROW" | "UPPER_COL" => (true, false, false),
        "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => (true, true, false),
        "UPPER_ROW" | "LOWER_COL" => (false, false, true),
        "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => (false, true, true),
        _ => return Err(layout.error("EDGE_WEIGHT_FORMAT", "is not a layout of a matrix")),
    };
    let size = count as u128;
    let expected = size * (size - 1) / 2 * (u128::from(below) + u128::from(above)) + size * u128::from(on);
    let found = section.words().count();
    if found as u128 != expected {
        return Err(
            section.error(&format!("has {found} entries, but {} for {count} nodes has {expected}", layout.text))
        );
    }
    let cells = (0..count).flat_map(|i| (0..count).map(move |j| (i, j)));
    let given = cells.filter(|(i, j)| (below && j < i) || (on && j == i) || (above && j > i));
    let mut rows = vec![vec![0.0; count]; count];
    for ((i, j), word) in given.zip(section.words()) {
        rows[i][j] = word.amount("distance")?;
        if below != above {
            rows[j][i] = rows[i][j];
        }
    }
    Ok(rows)
}
