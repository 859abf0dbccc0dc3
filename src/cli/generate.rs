use std::path::{Path, PathBuf};

use super::files::Files;
use super::groupage::GroupageArgs;
use super::{Failure, Status, print, summary};
use crate::formats::problem_to_json;
use crate::generate::{City, Class, Pairs, Region, Solomon, Territory, WorkingDay};
use crate::problem::{Break, Rest};
use crate::{Problem, Reader, read_problem, write_problem};

/// In the help, the options that all kinds share come after a kind's own.
const LAST: usize = 100;

/// Make a problem from a seed: a published city, a region with wages, groupage through a dock, a Solomon-style class, or carriers' paired requests
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohaul generate city --customers 400 --seed 2 -o city.json")]
pub struct Args {
    #[command(subcommand)]
    kind: Kind,
    /// .json, .vrp, .txt or a folder for CSV files [default: JSON on stdout]
    #[arg(short, long, global = true, display_order = LAST, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Seed of the random numbers
    #[arg(long, global = true, display_order = LAST, default_value_t = 1, value_name = "N")]
    seed: u64,
    /// Do not name the file written
    #[arg(long, short, global = true, display_order = LAST)]
    quiet: bool,
    #[command(flatten)]
    day: DayArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Working day")]
struct DayArgs {
    /// Trips that a truck may make, reloading at any carrier's depot
    #[arg(long, global = true, value_name = "N")]
    trips: Option<u32>,
    /// How long a reload takes
    #[arg(long, global = true, default_value_t = 0.0, value_name = "TIME")]
    loading_time: f64,
    /// Fixed cost of each truck that is used
    #[arg(long, global = true, value_name = "COST")]
    day_rate: Option<f64>,
    /// A break that starts within a window, such as 240,360,30
    #[arg(long, global = true, value_name = "FROM,TO,LENGTH", value_parser = numbers::<3>)]
    lunch: Option<[f64; 3]>,
    /// A break after so much driving, such as 270,45
    #[arg(long, global = true, value_name = "AFTER,LENGTH", value_parser = numbers::<2>)]
    rest: Option<[f64; 2]>,
    /// Share of requests that are released during the day
    #[arg(long, global = true, default_value_t = 0.0, value_name = "SHARE")]
    released: f64,
}

fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let parts: Option<Vec<f64>> =
        text.split(',').map(|part| part.trim().parse().ok().filter(|value: &f64| value.is_finite())).collect();
    parts.and_then(|parts| parts.try_into().ok()).ok_or_else(|| format!("needs {N} numbers with commas between them"))
}

#[derive(clap::Subcommand)]
enum Kind {
    City(CityArgs),
    Region(RegionArgs),
    Groupage(GroupageArgs),
    Solomon(SolomonArgs),
    Requests(PairsArgs),
}

/// A city that carriers enter at its four corners, in kilometres and minutes
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  cohaul generate city --customers 800 --ratio 1.5 --windows 1 -o city.json
  cohaul generate city --from C201.txt --carriers 1 -o city.json"
)]
struct CityArgs {
    /// Take customers, windows and trucks from a Solomon file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["customers", "area", "ratio", "speed", "day", "service", "small_loads", "windows", "window_spread", "least_half_width"])]
    from: Option<PathBuf>,
    /// How many customers
    #[arg(long, default_value_t = City::default().customers)]
    customers: usize,
    /// Carriers at each corner
    #[arg(long, default_value_t = City::default().carriers)]
    carriers: usize,
    /// Square kilometres
    #[arg(long, default_value_t = City::default().area)]
    area: f64,
    /// Width over height; published: 1, 1.5, 2
    #[arg(long, default_value_t = City::default().ratio)]
    ratio: f64,
    /// Kilometres an hour
    #[arg(long, default_value_t = City::default().speed)]
    speed: f64,
    /// Minutes in a shift
    #[arg(long, default_value_t = City::default().day)]
    day: f64,
    /// Minutes at each customer
    #[arg(long, default_value_t = City::default().service)]
    service: f64,
    /// Share of loads of 1 to 36% of a truck, the rest being 37 to 50%; published: 0.8, 0.95
    #[arg(long, default_value_t = City::default().small_loads)]
    small_loads: f64,
    /// Share of customers with a window; published: 0.5, 0.75, 1
    #[arg(long, default_value_t = City::default().windows)]
    windows: f64,
    /// Standard deviation of the normal behind a window's half-width
    #[arg(long, default_value_t = City::default().window_spread)]
    window_spread: f64,
    /// Where that normal is cut off
    #[arg(long, default_value_t = City::default().least_half_width)]
    least_half_width: f64,
    /// Hubs on a regular pattern, up to 5
    #[arg(long, default_value_t = City::default().hubs)]
    hubs: usize,
    /// Minutes that a call at a hub takes
    #[arg(long, default_value_t = City::default().hub_service)]
    hub_service: f64,
    /// Minutes that a load may wait at a hub
    #[arg(long, default_value_t = City::default().max_dwell)]
    max_dwell: f64,
}

/// Regional carriers in latitude and longitude, with weight and pallets, wages and day rates
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
A truck's day rate is 110 unless --day-rate says otherwise.

Examples:
  cohaul generate region --customers 500 --carriers 5 --wage 36 -o region.json
  cohaul generate region --customers 60 --carriers 3 -o region"
)]
struct RegionArgs {
    /// How many customers
    #[arg(long, default_value_t = Region::default().customers)]
    customers: usize,
    /// How many carriers, each with a yard
    #[arg(long, default_value_t = Region::default().carriers)]
    carriers: usize,
    /// The middle of the region [default: 50,9]
    #[arg(long, value_name = "LAT,LON", value_parser = numbers::<2>, allow_hyphen_values = true)]
    centre: Option<[f64; 2]>,
    /// Kilometres
    #[arg(long, default_value_t = Region::default().radius)]
    radius: f64,
    /// Kilometres an hour, in straight lines
    #[arg(long, default_value_t = Region::default().speed)]
    speed: f64,
    /// Cost of a driver's hour
    #[arg(long, default_value_t = Region::default().wage)]
    wage: f64,
    /// Cost of a kilometre
    #[arg(long, default_value_t = Region::default().distance_cost)]
    distance_cost: f64,
    /// Minutes that a call at a hub takes
    #[arg(long, default_value_t = Region::default().hub_service)]
    hub_service: f64,
    /// Minutes that a load may lie at the cross-dock in the middle; at lay-bys trucks must meet
    #[arg(long, default_value_t = Region::default().max_dwell)]
    max_dwell: f64,
    /// Cost of using the cross-dock
    #[arg(long, default_value_t = Region::default().hub_cost)]
    hub_cost: f64,
    /// Cost of each request that changes trucks
    #[arg(long, default_value_t = Region::default().handling_cost)]
    handling_cost: f64,
}

/// Deliveries with windows from one depot, in the style of Solomon's classes
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  cohaul generate solomon --class rc2 --customers 1000 -o rc2.txt
  cohaul generate solomon --from R101.txt --carriers 3 -o shared.json"
)]
struct SolomonArgs {
    /// Deal the customers of a Solomon file among the carriers
    #[arg(long, value_name = "FILE", conflicts_with_all = ["class", "customers", "windows", "width"])]
    from: Option<PathBuf>,
    /// r1, r2, c1, c2, rc1 or rc2: random, clustered or mixed, with short or long routes
    #[arg(long, default_value = "r1")]
    class: Class,
    /// How many customers
    #[arg(long, default_value_t = Solomon::default().customers)]
    customers: usize,
    /// Share of customers with a window
    #[arg(long, default_value_t = Solomon::default().windows)]
    windows: f64,
    /// Factor on the windows' widths
    #[arg(long, default_value_t = Solomon::default().width)]
    width: f64,
    /// Carriers who share the depot [default: none, or 3 with --from]
    #[arg(long)]
    carriers: Option<usize>,
}

/// Carriers with a depot each, and requests from a pickup to a delivery
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  cohaul generate requests --carriers 3 --requests 15 --layout uniform --loads full -o loads.json
  cohaul generate requests --from R101.txt --requests 3 --vehicles 1 --min-requests 1 -o floors.json"
)]
struct PairsArgs {
    /// Take the points from a Solomon file
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// How many carriers
    #[arg(long, default_value_t = Pairs::default().carriers)]
    carriers: usize,
    /// Requests of each carrier
    #[arg(long, default_value_t = Pairs::default().requests)]
    requests: usize,
    /// How far the carriers' territories overlap
    #[arg(long, default_value = "overlapping", value_parser = ["clustered", "overlapping", "uniform"])]
    layout: String,
    /// Whether a request takes part of a truck or all of it
    #[arg(long, default_value = "part", value_parser = ["part", "full"])]
    loads: String,
    /// Share of requests with windows
    #[arg(long, default_value_t = Pairs::default().windows)]
    windows: f64,
    /// Trucks of each carrier [default: one for each request]
    #[arg(long)]
    vehicles: Option<u32>,
    /// Requests that each carrier must keep
    #[arg(long, default_value_t = 0)]
    min_requests: u32,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let path = args.output.as_deref().filter(|&path| path != Path::new("-"));
    let from = match &args.kind {
        Kind::City(CityArgs { from, .. })
        | Kind::Solomon(SolomonArgs { from, .. })
        | Kind::Requests(PairsArgs { from, .. }) => from,
        Kind::Region(_) | Kind::Groupage(_) => &None,
    };
    if let Some((path, from)) = path.zip(from.as_ref()) {
        Files::default().reading("the file to derive from", Reader::default().sources(from)).claim_for_problem(path)?;
    }
    let source = from.as_ref().map(read_problem).transpose()?;
    let problem = match &args.kind {
        Kind::City(given) => given.make(source.as_ref(), args.seed),
        Kind::Region(given) => given.make(args.seed),
        Kind::Groupage(given) => given.make(args.seed),
        Kind::Solomon(given) => given.make(source.as_ref(), args.seed),
        Kind::Requests(given) => given.make(source.as_ref(), args.seed),
    };
    let problem = problem.and_then(|problem| args.day.make().apply(&problem, args.seed)).map_err(|error| {
        match (error.key(), from) {
            (None, Some(from)) => error.in_file(from).to_string(),
            _ => format!("--{error}"),
        }
    })?;
    let Some(path) = path else { return print::to_stdout(&problem_to_json(&problem)?).map(|()| Status::Done) };
    write_problem(path, &problem, None)?.iter().for_each(|warning| print::warn(warning));
    if !args.quiet {
        print::to_stdout(&format!("{}\nWrote {}.\n", summary::heading(path, &problem), path.display()))?;
    }
    Ok(Status::Done)
}

impl DayArgs {
    fn make(&self) -> WorkingDay {
        let mut day = WorkingDay::default();
        (day.trips, day.loading_time, day.day_rate, day.released) =
            (self.trips, self.loading_time, self.day_rate, self.released);
        day.lunch = self.lunch.map(|[from, to, length]| Break::new(length).with_window(from, to));
        day.rest = self.rest.map(|[after, length]| Rest::new(after, length));
        day
    }
}

impl CityArgs {
    fn make(&self, source: Option<&Problem>, seed: u64) -> crate::Result<Problem> {
        let mut city = City::default();
        (city.customers, city.carriers, city.area, city.ratio) = (self.customers, self.carriers, self.area, self.ratio);
        (city.speed, city.day, city.service, city.small_loads) = (self.speed, self.day, self.service, self.small_loads);
        (city.windows, city.window_spread, city.least_half_width) =
            (self.windows, self.window_spread, self.least_half_width);
        (city.hubs, city.hub_service, city.max_dwell) = (self.hubs, self.hub_service, self.max_dwell);
        source.map_or_else(|| city.generate(seed), |source| city.derive(source, seed))
    }
}

impl RegionArgs {
    fn make(&self, seed: u64) -> crate::Result<Problem> {
        let mut region = Region::default();
        (region.customers, region.carriers) = (self.customers, self.carriers);
        (region.centre, region.radius, region.speed) = (self.centre.unwrap_or(region.centre), self.radius, self.speed);
        (region.wage, region.distance_cost) = (self.wage, self.distance_cost);
        (region.hub_service, region.max_dwell) = (self.hub_service, self.max_dwell);
        (region.hub_cost, region.handling_cost) = (self.hub_cost, self.handling_cost);
        region.generate(seed)
    }
}

impl SolomonArgs {
    fn make(&self, source: Option<&Problem>, seed: u64) -> crate::Result<Problem> {
        let mut style = Solomon::default();
        (style.class, style.customers, style.windows, style.width) =
            (self.class, self.customers, self.windows, self.width);
        style.carriers = self.carriers.unwrap_or(if source.is_some() { 3 } else { 0 });
        source.map_or_else(|| style.generate(seed), |source| style.derive(source, seed))
    }
}

impl PairsArgs {
    fn make(&self, source: Option<&Problem>, seed: u64) -> crate::Result<Problem> {
        let mut pairs = Pairs::default();
        (pairs.carriers, pairs.requests, pairs.windows) = (self.carriers, self.requests, self.windows);
        (pairs.vehicles, pairs.min_requests, pairs.full_loads) =
            (self.vehicles, self.min_requests, self.loads == "full");
        pairs.territory = match self.layout.as_str() {
            "clustered" => Territory::Clustered,
            "uniform" => Territory::Uniform,
            _ => Territory::Overlapping,
        };
        source.map_or_else(|| pairs.generate(seed), |source| pairs.derive(source, seed))
    }
}
