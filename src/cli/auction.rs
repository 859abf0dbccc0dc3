use std::path::{Path, PathBuf};
use std::time::Instant;

use super::inputs::ProblemOptions;
use super::monitor::Bar;
use super::options::EffortOptions;
use super::outputs::Outputs;
use super::print::{self, counted, fixed, percent, plain, table};
use super::signals::interrupt_flag;
use super::{Failure, Status, summary};
use crate::{Auction, AuctionResult, Payments, Problem, check};

/// Longer lists of requests are left to `--json`.
const MOST_LISTED: usize = 6;

/// Exchange paired requests by combinatorial auction, for carriers that keep their books closed
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cohaul auction instances/pairs-3x6.json
  cohaul auction instances/pairs-3x6.json --offers 2 --payments equal -o plan.html")]
pub struct Args {
    #[command(flatten)]
    problem: ProblemOptions,
    /// How many requests each carrier offers [default: three quarters of its pairs, and at least 3]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    offers: Option<u16>,
    /// On about how many bundles each carrier bids; on all if there are no more [default: 512]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    bundles: Option<u32>,
    /// Vickrey-Clarke-Groves, or the same gain for each carrier
    #[arg(long, default_value = "vcg", value_parser = ["vcg", "equal"])]
    payments: String,
    /// Write the plan after trading, in any format that solve writes; repeatable
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    effort: EffortOptions,
    /// No progress bar or summary
    #[arg(long, short)]
    quiet: bool,
}

pub fn run(args: &Args, began: Instant) -> Result<Status, Failure> {
    let interrupt = interrupt_flag();
    let config = args.effort.config()?;
    let problem = args.problem.read()?;
    let problem = if args.problem.reading.any_depot { problem } else { problem.with_own_depots() };
    let outputs = Outputs::new(&args.output, &mut args.problem.files(), &problem)?.of_search();
    if args.json && outputs.uses_stdout() {
        return Err("--json and -o - cannot both have stdout".into());
    }
    let began = began.checked_sub(outputs.writing_time(&problem)).unwrap_or(began);
    let bar = Bar::new(!args.quiet, "");
    let payments = if args.payments == "vcg" { Payments::Vcg } else { Payments::Equal };
    let auction = Auction::new(&problem, &config).started_at(began).interrupt_on(interrupt).with_payments(payments);
    let auction = args.offers.map(usize::from).into_iter().fold(auction, Auction::with_offers);
    let auction = args.bundles.map(|bundles| bundles as usize).into_iter().fold(auction, Auction::with_bundles);
    let result = auction
        .on_progress(|step, done| bar.show(done, step))
        .run()
        .map_err(|error| error.in_file(args.problem.path()))?;
    drop(bar);
    print::notes(&result.notes);
    if args.json {
        print::json(&result)?;
    }
    let text = (!args.quiet && !args.json).then(|| describe(args.problem.path(), &problem, &result));
    outputs.finish(&problem, &result.plan, &[], text)?;
    Ok(if check(&problem, &result.plan)?.is_complete() { Status::Done } else { Status::Lacking })
}

fn describe(path: &Path, problem: &Problem, result: &AuctionResult) -> String {
    if !result.finished {
        let heading = summary::heading(path, problem);
        return format!(
            "{heading}\n\nThis auction is unfinished, and states no saving. Give it a longer --time-limit.\n"
        );
    }
    let offered = result.carriers.iter().map(|each| each.offered.len()).sum();
    let mut text = format!(
        "{}\n{}\n{} offered, in {}.\n\n",
        summary::heading(path, problem),
        summary::travel(problem),
        counted(offered, "request"),
        counted(result.bundles, "bundle")
    );
    let costs = [("Each alone", result.alone), ("After the auction", result.cost), ("Central plan", result.central)];
    text += &table(
        ["", "Cost", "Saving"],
        costs.into_iter().map(|(name, cost)| [name.into(), fixed(cost), fixed(result.alone - cost)]),
    );
    text += &match result.share_of_central_saving {
        Some(share) => format!("\nThe auction achieves {} of the central plan's saving.\n\n", percent(share)),
        None => "\nEven the central plan saves nothing.\n\n".into(),
    };
    let list = |ids: &[String]| match ids.len() {
        0 => "-".into(),
        1..=MOST_LISTED => plain(&ids.join(" ")),
        count => counted(count, "request"),
    };
    let rows = result.carriers.iter().map(|each| {
        let [alone, cost, receives, gain, net] =
            [each.alone, each.cost, each.receives, each.gain, each.gain - result.flat_fee].map(fixed);
        [plain(&each.carrier), list(&each.offered), list(&each.won), alone, cost, receives, gain, net]
    });
    text += &table(["Carrier", "Offers", "Wins", "Alone", "Drives", "Receives", "Gain", "After fee"], rows);
    let losers: Vec<String> =
        result.carriers.iter().filter(|each| each.loses_with_fee).map(|each| plain(&each.carrier)).collect();
    let losers = if losers.is_empty() { "nobody".into() } else { losers.join(", ") };
    text + &match (fixed(result.deficit.abs()), result.deficit > 0.0) {
        (size, _) if size == fixed(0.0) => "\nThe auctioneer breaks even.\n".into(),
        (size, true) => format!(
            "\nThe auctioneer's deficit is {size}. A flat fee of {} covers it, and leaves {losers} worse off than alone.\n",
            fixed(result.flat_fee)
        ),
        (size, false) => format!("\nThe auctioneer has no deficit, but a surplus of {size}.\n"),
    }
}
