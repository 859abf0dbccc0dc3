//! Packing loads whole into the room of several trucks: tightest fit first, and then moves and swaps out of those that
//! are overloaded.

use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};

use super::Bulk;
use crate::kernel::Rng;

/// Overloads that differ by less are the same.
const SAME: f64 = 1e-7;
/// One step in so many is taken even if it makes things worse.
const UPHILL_EVERY: u32 = 4;

#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub request: usize,
    pub goods: Bulk,
    pub size: f64,
    /// Where its row of `Packer::allowed` begins.
    pub row: usize,
    pub bin: usize,
}

impl Item {
    /// The number of bins that may take it.
    fn choice(&self, allowed: &[bool], bins: usize) -> usize {
        allowed[self.row..][..bins].iter().filter(|&&may| may).count()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Packer {
    /// For each bin, what is left.
    pub rooms: Vec<Bulk>,
    pub items: Vec<Item>,
    /// For each sort of item, whether each bin may take it. Every sort has some bin.
    pub allowed: Vec<bool>,
}

impl Packer {
    /// Puts every item in a bin, and returns the least overload that it has met in so many steps. It stops at `floor`.
    /// The steps depend on nothing but the problem, so more of them never end worse.
    pub fn pack(&mut self, floor: f64, steps: usize) -> f64 {
        self.fill();
        let mut overload: f64 = self.rooms.iter().map(|room| room.lack().size()).sum();
        let (mut least, mut rng) = (overload, None);
        for _ in 0..steps {
            if least <= floor + SAME {
                break;
            }
            overload += self.relieve(rng.get_or_insert_with(|| Rng::seed_from_u64(0)));
            least = least.min(overload);
        }
        if least <= floor + SAME { floor } else { least }
    }

    /// Those with the least choice first, and of those the largest.
    fn fill(&mut self) {
        let Self { rooms, items, allowed } = self;
        let bins = rooms.len();

        items.sort_unstable_by(|a, b| b.size.total_cmp(&a.size).then(a.request.cmp(&b.request)));
        if allowed.len() > bins {
            items.sort_by_cached_key(|item| item.choice(allowed, bins));
        }
        for item in items {
            let mut record = (f64::INFINITY, 0.0);
            for bin in (0..bins).filter(|&bin| allowed[item.row + bin]) {
                let left = rooms[bin] - item.goods;
                let misfit = ((left.lack() - rooms[bin].lack()).size(), left.size());
                if misfit < record {
                    (item.bin, record) = (bin, misfit);
                }
            }
            rooms[item.bin] -= item.goods;
        }
    }

    /// Makes the best move or swap of an item that is drawn from an overloaded bin, and returns the change in overload.
    fn relieve(&mut self, rng: &mut Rng) -> f64 {
        let Self { rooms, items, allowed } = self;
        let can_help = |item: &Item| rooms[item.bin].is_short() && item.choice(allowed, rooms.len()) > 1;
        let Some(at) = (0..items.len()).filter(|&at| can_help(&items[at])).choose(rng) else { return 0.0 };
        let item = items[at];
        let (mut best, mut record) = (None, f64::INFINITY);
        let mut consider = |to: usize, other: Option<usize>, moved: Bulk| {
            let (from, into) = (rooms[item.bin], rooms[to]);
            let change = ((from + moved).lack() + (into - moved).lack() - from.lack() - into.lack()).size();
            if change < record + SAME && to != item.bin && moved != Bulk::NONE && allowed[item.row + to] {
                let key = change + SAME * rng.random::<f64>();
                if key < record {
                    (best, record) = (Some((to, other, moved, change)), key);
                }
            }
        };
        (0..rooms.len()).for_each(|to| consider(to, None, item.goods));
        for (index, other) in items.iter().enumerate().filter(|(_, other)| allowed[other.row + item.bin]) {
            consider(other.bin, Some(index), item.goods - other.goods);
        }
        let is_taken = |best: &(_, _, _, f64)| best.3 < SAME || rng.random_ratio(1, UPHILL_EVERY);
        let Some((to, other, moved, change)) = best.filter(is_taken) else { return 0.0 };
        rooms[item.bin] += moved;
        rooms[to] -= moved;
        items[at].bin = to;
        other.into_iter().for_each(|other| items[other].bin = item.bin);
        change
    }
}

#[test]
fn it_packs_nearly_all_that_exhaustive_search_can_and_nothing_else() {
    let (mut possible, mut packed) = (0, 0);
    for seed in 0..300 {
        let mut rng = Rng::seed_from_u64(seed);
        let mut load = |most: i32| Bulk([rng.random_range(1..=most), rng.random_range(1..=most), 0, 0].map(f64::from));
        let (rooms, goods) = ([(); 3].map(|()| load(8) + Bulk([8.0, 8.0, 0.0, 0.0])), [(); 7].map(|()| load(8)));
        // Odd items may not go in the last bin.
        let allowed = vec![true, true, true, true, true, false];
        let fits = |bins: [usize; 7]| {
            let mut left = rooms;
            bins.iter().zip(goods).for_each(|(&bin, goods)| left[bin] -= goods);
            left.iter().all(|room| !room.is_short()) && bins.iter().skip(1).step_by(2).all(|&bin| bin < 2)
        };
        let item = |task: usize| Item {
            request: task,
            goods: goods[task],
            size: goods[task].size(),
            row: task % 2 * 3,
            bin: 0,
        };
        let mut packer = Packer { rooms: rooms.to_vec(), items: (0..7).map(item).collect(), allowed };
        let is_packed = packer.pack(0.0, 100) == 0.0;
        packer.items.sort_by_key(|item| item.request);
        assert!(!is_packed || fits(std::array::from_fn(|task| packer.items[task].bin)), "seed {seed}");
        let mut ways = (0..3_usize.pow(7)).map(|way| std::array::from_fn(|task| way / 3_usize.pow(task as u32) % 3));
        (possible, packed) = (possible + usize::from(ways.any(fits)), packed + usize::from(is_packed));
    }
    assert!((100..280).contains(&possible) && 100 * packed >= 90 * possible, "{packed} of {possible}");
}
