use std::path::{Path, PathBuf};
use std::time::Instant;

use cohaul::{
    Comparer, Comparison, Level, OutputFile, PlanFormat, Report, Share, Split, SplitMethod, SplitRule, problem_to_json,
};

use super::inputs::ProblemOptions;
use super::monitor::Bar;
use super::options::{EffortOptions, HubOptions};
use super::outputs::all_errors;
use super::print::{self, counted, fixed, grid, percent, plain, table};
use super::roads::TileOptions;
use super::signals::interrupt_flag;
use super::{Failure, Status, summary};

const FILES: [&str; 6] = ["problem.json", "none.json", "pool.json", "transfer.json", "comparison.json", "report.html"];

/// Solve at each sharing level, show what each saves, and split the savings between the carriers
#[derive(clap::Args)]
#[command(after_help = "\
Hubs are proposed if the problem has none, or with --site, --hubs or any of their terms.

Examples:
  cohaul compare instances/city-200.json --out study
  cohaul compare orders/ --service 15 --max-dwell 30 --time-limit 60 --json")]
pub struct Args {
    #[command(flatten)]
    problem: ProblemOptions,
    /// Keep the problem as sited, the three plans, the figures and report.html in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
    /// Propose hubs in place of the problem's own
    #[arg(long)]
    site: bool,
    #[command(flatten)]
    hubs: HubOptions,
    /// How the Shapley value is found; auto is exact up to 6 carriers, then by depot, then sampled
    #[arg(long, default_value = "auto", value_parser = ["auto", "exact", "sampled", "depots", "off"])]
    split: String,
    /// The orders of the carriers that a sampled Shapley value averages over [default: 12]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(4..=10_000))]
    samples: Option<u16>,
    #[command(flatten)]
    effort: EffortOptions,
    /// No progress bar or summary
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    tiles: TileOptions,
}

pub fn run(args: &Args, began: Instant) -> Result<Status, Failure> {
    let (interrupt, tiles) = (interrupt_flag(), args.tiles.tiles()?);
    let (config, problem) = (args.hubs.applied_to(args.effort.config()?)?, args.problem.read()?);
    let files = args.out.as_ref().map(|folder| prepare(folder, &args.problem)).transpose()?;
    let method = (args.split != "off").then(|| args.split.parse()).transpose()?;
    let bar = Bar::new(!args.quiet, "siting hubs");
    let comparer = Comparer::new(&problem, &config).started_at(began).interrupt_on(interrupt).with_split(method);
    let comparer = args.samples.map(usize::from).into_iter().fold(comparer, Comparer::with_samples);
    let comparer = if args.site || args.hubs.any() { comparer.with_new_hubs() } else { comparer };
    let comparison = comparer
        .on_progress(|step, done| bar.show(done, step))
        .run()
        .map_err(|error| error.in_file(args.problem.path()))?;
    drop(bar);

    let (mut text, mut errors) = (describe(args.problem.path(), &comparison), Vec::new());
    if let (Some(folder), Some(files)) = (&args.out, files) {
        let mut texts = vec![problem_to_json(&comparison.problem)?];
        for level in &comparison.levels {
            texts.push(PlanFormat::Json.render(&comparison.problem, &level.plan)?);
        }
        texts.push(serde_json::to_string_pretty(&comparison)? + "\n");
        // A road server that fails now must not cost the plans.
        match tiles.into_iter().fold(Report::of_comparison(&comparison), Report::with_tiles).to_html() {
            Ok(page) => texts.push(page),
            Err(error) => errors.push(error.in_file(folder.join("report.html")).to_string()),
        }
        let failures = files.iter().zip(texts).filter_map(|(file, text)| file.write(text.as_bytes()).err());
        errors.extend(failures.map(|error| error.to_string()));
        if errors.is_empty() {
            text += &format!("\nWrote the plans, and {} to open in a browser.\n", folder.join("report.html").display());
        }
    } else {
        text += "\nAdd --out DIR to keep the plans and a report with maps.\n";
    }
    if args.json || args.quiet {
        print::notes(&comparison.notes);
    }
    if args.json {
        print::json(&comparison)?;
    } else if !args.quiet {
        print::to_stdout(&text)?;
    }
    all_errors(errors)?;
    Ok(if comparison.is_complete() { Status::Done } else { Status::Lacking })
}

fn prepare(folder: &Path, options: &ProblemOptions) -> Result<Vec<OutputFile>, Failure> {
    std::fs::create_dir_all(folder)
        .map_err(|error| format!("{}: cannot make the folder: {error}", folder.display()))?;
    let mut files = options.files();
    FILES.iter().map(|name| files.claim(name, &folder.join(name))).collect()
}

fn describe(path: &Path, comparison: &Comparison) -> String {
    let (levels, units) = (&comparison.levels, comparison.problem.units());
    let row = |name: &str, cell: &dyn Fn(&Level) -> String| {
        [name.to_owned()].into_iter().chain(levels.iter().map(cell)).collect()
    };
    let saving = |level: &Level| match level.saving {
        None if level.sharing == levels[0].sharing => String::new(),
        saving => saving.map_or("not comparable".into(), percent),
    };
    let mut text =
        format!("{}\n{}\n\n", summary::heading(path, &comparison.problem), summary::travel(&comparison.problem));
    text += &grid(vec![
        row("Sharing", &|level| level.sharing.to_string()),
        row("Served", &|level| level.served.to_string()),
        row(&summary::measured("Cost", &units.currency), &|level| fixed(level.cost)),
        row("Saving", &saving),
        row(&summary::measured("Distance", &units.distance), &|level| fixed(level.distance)),
        row(&summary::measured("Empty distance", &units.distance), &|level| fixed(level.empty_distance)),
        row(&summary::measured("Route time", &units.time), &|level| fixed(level.duration)),
        row("Vehicles", &|level| level.vehicles.to_string()),
        row("Load factor", &|level| level.load_factor.map_or("-".into(), percent)),
        row("Transfers", &|level| level.transfers.to_string()),
    ]);
    if let Some(level) = levels.last().filter(|level| !level.hubs.is_empty()) {
        let rows = level.hubs.iter().map(|hub| [plain(&hub.hub), hub.calls.to_string(), hub.transfers.to_string()]);
        text += &format!("\n{}", table(["Hub", "Vehicles", "Transfers"], rows));
    }
    text.extend(comparison.split.as_ref().map(shares));
    text.extend(
        comparison
            .floors_cost
            .map(|cost| format!("\nWithout min_requests, the joint plan would cost {} less.\n", fixed(cost))),
    );
    text + &comparison.notes.iter().map(|note| format!("\nNote: {}.\n", plain(note))).collect::<String>()
}

fn shares(split: &Split) -> String {
    let how = match split.method {
        SplitMethod::Sampled => "sampled, ± one standard error",
        SplitMethod::Depots => "exact among depots, and pro rata within each",
        _ => "exact",
    };
    let signed = |share: Share| format!("{}{}", if share.pays >= 0.005 { "+" } else { "" }, fixed(share.pays));
    let rows = split.carriers.iter().map(|each| {
        let error = each.shapley_error.map_or(String::new(), |error| format!(" ± {}", fixed(error)));
        let [shapley, proportional, equal] = [each.shapley, each.proportional, each.equal_saving];
        [
            plain(&each.carrier),
            fixed(each.alone),
            fixed(each.drives),
            fixed(shapley.cost) + &error,
            signed(shapley),
            fixed(proportional.cost),
            signed(proportional),
            fixed(equal.cost),
            signed(equal),
        ]
    });
    let mut text = format!(
        "\nEach carrier's share of {} by three rules, and what it pays (+) or receives (-) beyond what it drives:\n\n{}\nThe Shapley value is {how}, from {}.\n",
        fixed(split.total),
        table(["Carrier", "Alone", "Drives", "Shapley", "pays", "Proportional", "pays", "Equal saving", "pays"], rows),
        counted(split.coalitions, "coalition"),
    );
    for (rule, name) in [
        (SplitRule::Shapley, "Shapley"),
        (SplitRule::Proportional, "Proportional"),
        (SplitRule::EqualSaving, "Equal saving"),
    ] {
        let mut objections = split.objections.iter().filter(|objection| objection.rule == rule);
        if let Some(worst) = objections.next() {
            let more = Some(objections.count())
                .filter(|&more| more > 0)
                .map_or(String::new(), |more| format!("; so would {more} more"));
            let (who, gain) = (plain(&worst.carriers.join(" + ")), fixed(worst.charged - worst.alone));
            text += &format!("{name}: {who} would do better alone, by {gain}{more}.\n");
        }
    }
    if split.objections.is_empty() {
        text += "Under none of the rules would a carrier or an evaluated coalition do better alone.\n";
    }
    text
}
