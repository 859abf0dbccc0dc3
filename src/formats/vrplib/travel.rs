//! A VRPLIB file's locations and distances.

use super::document::{Document, Section};
use crate::error::{Error, Result};
use crate::formats::MOST_TABULATED;
use crate::formats::rows::Word;
use crate::model::Rounding;
use crate::model::spec::{Location, Spec, Travel};

const TYPES: &str = "EXPLICIT, GEO, ATT, or EUC, EXACT, FLOOR, CEIL, MAN or MAX with _2D or _3D";

type Point = [f64; 3];

/// Fills in the locations and travel, and returns the nodes' numbers.
pub(super) fn read(document: &Document, count: usize, spec: &mut Spec) -> Result<Vec<u32>> {
    let kind = document.keyword("EDGE_WEIGHT_TYPE");
    let given = document.section("EDGE_WEIGHT_SECTION");
    let name = match kind {
        Some(kind) => kind.text.to_ascii_uppercase(),
        None if given.is_some() => "EXPLICIT".into(),
        None => return Err(Error::input("the keyword EDGE_WEIGHT_TYPE is missing")),
    };
    let kind = kind.unwrap_or(Word { line: 1, text: "EXPLICIT" });
    let needs = |section: &str| kind.error("EDGE_WEIGHT_TYPE", &format!("needs a {section}"));
    let coordinates = document.section("NODE_COORD_SECTION");
    let solid = name.ends_with("_3D")
        || document.keyword("NODE_COORD_TYPE").is_some_and(|word| word.text.eq_ignore_ascii_case("THREED_COORDS"));
    let nodes = match (coordinates, document.section("DISPLAY_DATA_SECTION")) {
        (Some(section), _) if solid => Some(points::<3>(document, section, count)?),
        (Some(section), _) | (None, Some(section)) => Some(points::<2>(document, section, count)?),
        (None, None) => None,
    };
    spec.travel = match (given, nodes.as_ref().filter(|_| coordinates.is_some())) {
        (Some(section), _) if name == "EXPLICIT" => Travel::matrix(matrix(document, section, count)?),
        (Some(section), _) => return Err(section.error("needs EDGE_WEIGHT_TYPE EXPLICIT")),
        (None, _) if name == "EXPLICIT" => return Err(needs("EDGE_WEIGHT_SECTION")),
        (None, None) => return Err(needs("NODE_COORD_SECTION")),
        (None, Some((_, points))) => computed(document, kind, points)?,
    };
    let Some((numbers, points)) = nodes else {
        spec.locations = (1..=count).map(|number| Location { id: number.to_string(), ..Default::default() }).collect();
        return Ok((1..=count as u32).collect());
    };
    let location = |(number, [x, y, _]): (&u32, Point)| match name.as_str() {
        "GEO" => Location::planar(number.to_string(), [degrees(y), degrees(x)]),
        _ => Location::planar(number.to_string(), [x, y]),
    };
    spec.locations = numbers.iter().zip(points).map(location).collect();
    Ok(numbers)
}

fn points<const N: usize>(document: &Document, section: &Section, count: usize) -> Result<(Vec<u32>, Vec<Point>)> {
    let point = |words: [Word; N]| {
        let mut point = [0.0; 3];
        for ((value, word), what) in point.iter_mut().zip(words).zip(["x coordinate", "y coordinate", "z coordinate"]) {
            *value = word.number(what)?;
        }
        Ok(point)
    };
    let points =
        document.table(section.name, count)?.unwrap_or_default().into_iter().map(point).collect::<Result<_>>()?;
    Ok((section.numbers(N)?, points))
}

/// Straight lines where a [`Rounding`] says the same, and otherwise a matrix.
///
/// LKH-3 multiplies distances by `SCALE` before it rounds them, and times with them, so `SCALE` is only a precision.
fn computed(document: &Document, kind: Word, points: &[Point]) -> Result<Travel> {
    let scale = document.amount("SCALE")?;
    if let Some(word) = document.keyword("SCALE").filter(|_| scale < Some(1.0)) {
        return Err(word.error("SCALE", "must be 1 or more"));
    }
    let name = kind.text.to_ascii_uppercase();
    let (rule, axes) = name.split_once('_').unwrap_or((&name, "2D"));
    let rounding = match (rule, scale) {
        ("EUC", None) => Some(document.stated_rounding().unwrap_or_else(|| convention(document))),
        ("EUC", Some(1.0)) => Some(Rounding::Nearest),
        ("EUC", Some(1000.0)) => Some(Rounding::Thousandth),
        ("EXACT", _) => Some(Rounding::None),
        ("FLOOR", None | Some(1.0)) => Some(Rounding::Floor),
        ("FLOOR", Some(10.0)) => Some(Rounding::Dimacs),
        ("CEIL", None | Some(1.0)) => Some(Rounding::Ceiling),
        _ => None,
    };
    let axes = match (axes, rounding) {
        ("2D", Some(rounding)) => return Ok(Travel::euclidean(rounding)),
        ("2D", None) => 2,
        ("3D", _) => 3,
        _ => 0,
    };
    let gaps = |a: Point, b: Point| (0..axes).map(move |axis| (a[axis] - b[axis]).abs());
    let square = |a, b| gaps(a, b).map(|gap| gap * gap).sum::<f64>();
    let (length, rounding): (&dyn Fn(Point, Point) -> f64, _) = match (rule, axes) {
        ("EUC", 2..) => (&|a, b| square(a, b).sqrt(), Rounding::Nearest),
        ("EXACT", 2..) => (&|a, b| square(a, b).sqrt(), Rounding::None),
        ("FLOOR", 2..) => (&|a, b| square(a, b).sqrt(), Rounding::Floor),
        ("CEIL", 2..) => (&|a, b| square(a, b).sqrt(), Rounding::Ceiling),
        ("MAN", 2..) => (&|a, b| gaps(a, b).sum(), Rounding::Nearest),
        ("MAX", 2..) => (&|a, b| gaps(a, b).fold(0.0, f64::max), Rounding::Nearest),
        ("ATT", 2) => (&|a, b| (square(a, b) / 10.0).sqrt(), Rounding::Ceiling),
        ("GEO", 2) => (&|a, b| geographical(a, b) + 1.0, Rounding::Floor),
        _ => return Err(kind.error("EDGE_WEIGHT_TYPE", &format!("is not supported ({TYPES})"))),
    };
    if points.len() > MOST_TABULATED {
        return Err(kind.error("EDGE_WEIGHT_TYPE", &format!("is limited to {MOST_TABULATED} nodes")));
    }
    let scale = scale.unwrap_or(1.0);
    let entry =
        |i: usize, j: usize| if i == j { 0.0 } else { rounding.apply(scale * length(points[i], points[j])) / scale };
    Ok(Travel::matrix((0..points.len()).map(|i| (0..points.len()).map(|j| entry(i, j)).collect()).collect()))
}

/// `GEO` writes degrees and minutes as `DDD.MM`.
fn degrees(coordinate: f64) -> f64 {
    coordinate.trunc() + coordinate.fract() / 0.6
}

/// Kilometres between two `[lat, lon]`, with the constants that TSPLIB fixes.
fn geographical(a: Point, b: Point) -> f64 {
    #[expect(clippy::approx_constant, reason = "the published optima depend on these digits")]
    let [a, b] = [a, b].map(|point| point.map(|coordinate| degrees(coordinate) * 3.141592 / 180.0));
    let east = (a[1] - b[1]).cos();
    let cosine = ((1.0 + east) * (a[0] - b[0]).cos() - (1.0 - east) * (a[0] + b[0]).cos()) / 2.0;
    6378.388 * cosine.clamp(-1.0, 1.0).acos()
}

/// How the published results for this kind of problem round `EUC_2D`.
fn convention(document: &Document) -> Rounding {
    match document.kind().as_str() {
        "MDVRP" | "MDVRPTW" | "HFVRP" | "PDPTW" | "SDVRPTW" => Rounding::Thousandth,
        _ if document.section("TIME_WINDOW_SECTION").is_some() => Rounding::Dimacs,
        _ => Rounding::Nearest,
    }
}

fn matrix(document: &Document, section: &Section, count: usize) -> Result<Vec<Vec<f64>>> {
    let found = section.words().count();
    let square = (count.checked_mul(count) == Some(found)).then_some(Word { line: section.line, text: "FULL_MATRIX" });
    let layout = document.keyword("EDGE_WEIGHT_FORMAT").or(square);
    let layout = layout.ok_or_else(|| section.error("needs an EDGE_WEIGHT_FORMAT"))?;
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
