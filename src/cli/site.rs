use std::path::{Path, PathBuf};

use super::inputs::ProblemOptions;
use super::options::{ConfigOptions, HubOptions};
use super::print::{self, amount, counted, plain, table};
use super::{Failure, Status, summary};
use crate::formats::problem_to_json;
use crate::{Site, Siting, site};

/// Propose hubs, and write the problem with them in place of any that it had
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cohaul site examples/problems/two-towns.json --service 15 --max-dwell 20 -o sited.json
  cohaul site region.json --service 20 --fixed-cost 60 --handling-cost 2 -o sited.json
  cohaul site city.json --hubs 3 --method quadtree --at docks -o sited.json")]
pub struct Args {
    #[command(flatten)]
    problem: ProblemOptions,
    /// Write the problem as JSON to a file, or to stdout with -
    #[arg(short, long, value_name = "OUT.json")]
    output: Option<PathBuf>,
    #[command(flatten)]
    hubs: HubOptions,
    /// Choose by estimated saving, or by the published quadtree [default: saving]
    #[arg(long, value_parser = ["saving", "quadtree"])]
    method: Option<String>,
    /// Use the quadtree with this score [default: h4]
    #[arg(long, value_parser = ["h1", "h2", "h3", "h4"], ignore_case = true)]
    score: Option<String>,
    /// Use the quadtree, weighting a cluster's centroid by this [default: demand]
    #[arg(long, value_parser = ["demand", "slack"])]
    centroid: Option<String>,
    /// Where a hub may go; candidates are the problem's present hubs unless listed [default: anywhere]
    #[arg(long, value_parser = ["anywhere", "docks", "depots", "candidates"], conflicts_with = "candidates")]
    at: Option<String>,
    /// The ids of the only locations at which a hub may go
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    candidates: Vec<String>,
    #[command(flatten)]
    config: ConfigOptions,
    /// No summary
    #[arg(long, short)]
    quiet: bool,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let mut config = args.hubs.applied_to(args.config.read()?)?;
    let quadtree = args.score.is_some() || args.centroid.is_some();
    if quadtree && args.method.as_deref() == Some("saving") {
        return Err("--score and --centroid belong to --method quadtree".into());
    }
    for (key, value) in [
        ("method", args.method.clone().or(quadtree.then(|| "quadtree".into()))),
        ("score", args.score.as_ref().map(|score| score.to_lowercase())),
        ("centroid", args.centroid.clone()),
        ("at", args.at.clone()),
        (
            "candidates",
            (!args.candidates.is_empty() || args.at.is_some())
                .then(|| toml::Value::from(args.candidates.clone()).to_string()),
        ),
    ] {
        value.map_or(Ok(()), |value| config.set(&format!("site.{key}"), &value))?;
    }
    let problem = args.problem.read()?;
    let path = args.output.as_deref().filter(|&path| path != Path::new("-"));
    let mut files = args.problem.files().reading("the config", args.config.path());
    let file = path.map(|path| files.claim("the problem", path)).transpose()?;
    let siting = site(&problem, &config).map_err(|error| error.in_file(args.problem.path()))?;
    print::notes(&siting.notes);

    let (json, mut text) =
        (problem_to_json(&siting.problem)?, format!("{}\n{}", summary::travel(&problem), describe(&siting)));
    match (file, path) {
        (Some(file), Some(path)) => {
            file.write(json.as_bytes())?;
            text += &format!("Wrote {}.\n", path.display());
        }
        _ if args.output.is_some() => print::to_stdout(&json)?,
        _ => text += "Add -o sited.json to save the problem with these hubs.\n",
    }
    if !args.quiet {
        if args.output.is_some() && path.is_none() { print::to_stderr(&text) } else { print::to_stdout(&text)? }
    }
    Ok(Status::Done)
}

fn describe(siting: &Siting) -> String {
    if siting.sites.is_empty() {
        return "No hubs proposed.\n".into();
    }
    let rows = siting.sites.iter().map(|site| {
        let point = site.point.map_or("-".into(), |[x, y]| format!("{x}, {y}"));
        let score = site.score.map_or("-".into(), |score| format!("{score:.3}"));
        [
            plain(&site.hub),
            plain(&site.location),
            point,
            site.requests.to_string(),
            format!("{:.1}", site.cost_saving),
            format!("{:.1}", site.saving),
            score,
        ]
    });
    let total = |saving: fn(&Site) -> f64| amount(siting.sites.iter().map(saving).sum());
    let (cost, distance) = (total(|site| site.cost_saving), total(|site| site.saving));
    format!(
        "{} proposed:\n\n{}\nTogether they should save a cost of about {cost}, and a distance of about {distance}.\n\
         That estimate ignores windows and waiting; solve to measure it.\n",
        counted(siting.sites.len(), "hub"),
        table(["Hub", "Location", "At", "Requests", "Cost saved", "Distance saved", "Quadrant's score"], rows),
    )
}
