//! The folder of `compare --out`.

use std::path::{Path, PathBuf};

use super::files::Files;
use super::sheets::for_drivers;
use super::{Failure, print};
use crate::formats::handouts::{DRIVERS, DRIVERS_FILES, is_own_workbook};
use crate::formats::{Contents, OutputFolder, Results};
use crate::formats::{PlanFormat, problem_to_json};
use crate::{Comparison, Handouts, Report, Tiles};

const FILES: [&str; 8] = [
    "problem.json",
    "none.json",
    "pool.json",
    "transfer.json",
    "alone.json",
    "comparison.json",
    "study.xlsx",
    "report.html",
];
const STUDY: Results = Results { list: ".cohaul-study", recognise: study_in };

fn study_in(folder: &Path) -> Vec<String> {
    let is_ours = is_own_workbook(&folder.join("study.xlsx"));
    let own = FILES.into_iter().filter(|name| is_ours && folder.join(name).is_file()).map(str::to_owned);
    own.chain((DRIVERS.recognise)(&folder.join("drivers")).iter().map(|name| among_drivers(name))).collect()
}

fn among_drivers(name: &str) -> String {
    format!("drivers/{name}")
}

pub struct StudyFolder {
    path: PathBuf,
    folder: OutputFolder,
}

impl StudyFolder {
    pub fn new(path: &Path, inputs: &Files) -> Result<Self, Failure> {
        let names = [&FILES.map(str::to_owned)[..], &DRIVERS_FILES.map(among_drivers)].concat();
        inputs.claim_in(path, &names)?;
        Ok(Self { path: path.to_owned(), folder: OutputFolder::new(path, &STUDY, &names)? })
    }

    /// If that fails, as the report may with its road server, the folder stays as it was and the plans go elsewhere.
    pub fn write(&self, study: &Comparison, tiles: Option<Tiles>) -> Result<(), Failure> {
        let figures = figures(study)?;
        let pages = self.pages(study, tiles);
        let written = pages.and_then(|pages| self.folder.write(pages.into_iter().chain(figures.clone()).collect()));
        if written.is_err() {
            print::notes(&[match rescue(figures) {
                Ok(path) => format!("the plans and the figures are saved in {}", path.display()),
                Err(error) => format!("the plans could not be saved elsewhere either: {error}"),
            }]);
        }
        Ok(written?)
    }

    fn pages(&self, study: &Comparison, tiles: Option<Tiles>) -> crate::Result<Contents> {
        let joint = &study.levels.last().expect("a study has levels").plan;
        let report = tiles.into_iter().fold(Report::of_comparison(study), Report::with_tiles);
        let (drivers, workbook, page) = std::thread::scope(|scope| {
            let drivers = scope.spawn(|| for_drivers(&study.problem, joint));
            let workbook = Handouts::of_comparison(study).to_xlsx();
            let page = report.to_html().map(String::into_bytes);
            (drivers.join().expect("making sheets does not panic"), workbook, page)
        });
        let mut files = Contents::new();
        for (name, content) in [("study.xlsx", workbook), ("report.html", page)] {
            files.insert(name.into(), content.map_err(|error| error.in_file(self.path.join(name)))?);
        }
        let drivers = drivers.map_err(|error| error.in_file(self.path.join("drivers")))?;
        files.extend(drivers.into_iter().map(|(name, content)| (among_drivers(&name), content)));
        Ok(files)
    }
}

/// The files from which the others could be made again.
fn figures(study: &Comparison) -> Result<Contents, Failure> {
    let mut texts = vec![problem_to_json(&study.problem)?];
    for level in study.levels.iter().chain([&study.alone]) {
        texts.push(PlanFormat::Json.render(&study.problem, &level.plan)?);
    }
    texts.push(serde_json::to_string_pretty(study)? + "\n");
    Ok(FILES.into_iter().map(str::to_owned).zip(texts.into_iter().map(String::into_bytes)).collect())
}

fn rescue(figures: Contents) -> Result<PathBuf, Failure> {
    let folder = tempfile::Builder::new().prefix("cohaul-study-").tempdir()?;
    figures.iter().try_for_each(|(name, content)| std::fs::write(folder.path().join(name), content))?;
    Ok(folder.keep())
}
