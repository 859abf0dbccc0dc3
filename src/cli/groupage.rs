//! The flags of `generate groupage`.

use crate::Problem;
use crate::generate::Groupage;

/// Carriers in several towns who collect and deliver pallets, and share a dock
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
A truck's day rate is 110 unless --day-rate says otherwise.

Examples:
  cohaul generate groupage --requests 100 --towns 3 -o groupage.json
  cohaul generate groupage --doors 3 --hub-service 5 --pallet-time 0.5 -o groupage"
)]
pub struct GroupageArgs {
    /// How many requests
    #[arg(long, default_value_t = Groupage::default().requests)]
    requests: usize,
    /// How many towns, each with a carrier
    #[arg(long, default_value_t = Groupage::default().towns)]
    towns: usize,
    /// Kilometres from the dock to a town
    #[arg(long, default_value_t = Groupage::default().radius)]
    radius: f64,
    /// Kilometres from a town's middle to its edge
    #[arg(long, default_value_t = Groupage::default().town_radius)]
    town_radius: f64,
    /// Kilometres an hour, in straight lines
    #[arg(long, default_value_t = Groupage::default().speed)]
    speed: f64,
    /// Cost of a driver's hour
    #[arg(long, default_value_t = Groupage::default().wage)]
    wage: f64,
    /// Minutes that a call at the dock takes at least
    #[arg(long, default_value_t = Groupage::default().hub_service)]
    hub_service: f64,
    /// Minutes that a load may lie at the dock
    #[arg(long, default_value_t = Groupage::default().max_dwell)]
    max_dwell: f64,
    /// Minutes to unload a pallet at the dock, and again to load it
    #[arg(long, default_value_t = Groupage::default().pallet_time)]
    pallet_time: f64,
    /// Cost of each pallet that changes trucks
    #[arg(long, default_value_t = Groupage::default().pallet_cost)]
    pallet_cost: f64,
    /// Doors at the dock [default: no limit]
    #[arg(long)]
    doors: Option<u32>,
}

impl GroupageArgs {
    pub fn make(&self, seed: u64) -> crate::Result<Problem> {
        let Self {
            requests,
            towns,
            radius,
            town_radius,
            speed,
            wage,
            hub_service,
            max_dwell,
            pallet_time,
            pallet_cost,
            doors,
        } = *self;
        Groupage {
            requests,
            towns,
            radius,
            town_radius,
            speed,
            wage,
            hub_service,
            max_dwell,
            pallet_time,
            pallet_cost,
            doors,
        }
        .generate(seed)
    }
}
