//! A maximum flow from the trips that are shared to their stocks, in one dimension at a time.

use smallvec::SmallVec;

use super::{Bulk, LANES, Stocks};

/// Less is not worth passing on.
const TRICKLE: f64 = 1e-12;

#[derive(Default)]
struct Flow {
    /// A trip, a stock, and the amount.
    calls: SmallVec<[(usize, usize, f64); 32]>,
    /// For each trip.
    room: SmallVec<[f64; 16]>,
    seen: SmallVec<[bool; 16]>,
}

impl Flow {
    /// Finds up to `wanted` more for a stock, if need be by letting other trips take over what its trips leave elsewhere.
    fn draw(&mut self, stock: usize, wanted: f64) -> f64 {
        let mut found = 0.0;
        for at in 0..self.calls.len() {
            let trip = self.calls[at].0;
            if self.calls[at].1 != stock || wanted - found < TRICKLE || std::mem::replace(&mut self.seen[trip], true) {
                continue;
            }
            let mut taken = self.room[trip].min(wanted - found);
            self.room[trip] -= taken;
            for other in 0..self.calls.len() {
                let (owner, elsewhere, amount) = self.calls[other];
                let asked = amount.min(wanted - found - taken);
                if owner == trip && other != at && asked > TRICKLE {
                    let relieved = self.draw(elsewhere, asked);
                    self.calls[other].2 -= relieved;
                    taken += relieved;
                }
            }
            self.calls[at].2 += taken;
            found += taken;
        }
        found
    }

    /// Says how much a stock still lacks.
    fn fill(&mut self, stock: usize, mut wanted: f64) -> f64 {
        while wanted > TRICKLE {
            self.seen.clear();
            self.seen.resize(self.room.len(), false);
            match self.draw(stock, wanted) {
                found if found > TRICKLE => wanted -= found,
                _ => break,
            }
        }
        wanted
    }
}

impl Stocks {
    /// Finds what each group has room for but cannot get to the right meeting, and charges for it.
    pub(super) fn balance(&mut self) {
        if self.shared.is_empty() && self.hidden.unfilled.is_empty() {
            return;
        }
        let grouped = self.list.iter().enumerate().filter(|(_, stock)| stock.group.is_some());
        let mut lacks: SmallVec<[(usize, Bulk); 16]> =
            grouped.map(|(index, stock)| (index, stock.surplus.lack())).collect();
        let mut flow = Flow::default();
        for (at, trip) in self.shared.iter().enumerate() {
            flow.calls.extend(trip.stocks.iter().map(|&stock| (at, stock, 0.0)));
        }
        for lane in 0..LANES {
            if lacks.iter().any(|(_, lack)| lack.0[lane] > 0.0) {
                flow.calls.iter_mut().for_each(|call| call.2 = 0.0);
                flow.room = self.shared.iter().map(|trip| trip.room.0[lane]).collect();
                lacks.iter_mut().for_each(|(stock, lack)| lack.0[lane] = flow.fill(*stock, lack.0[lane]));
            }
        }
        lacks.retain(|(_, lack)| (-*lack).is_short());
        let due = |&(index, lack): &(usize, Bulk)| Some(self.groups[self.list[index].group?].1.charge(-lack));
        let stranded = (lacks.iter().filter_map(due).sum::<f64>() - self.penalties[1]).max(0.0);
        if lacks[..] != self.hidden.unfilled || stranded != self.hidden.stranded {
            let hidden = self.hidden_mut();
            (hidden.unfilled, hidden.stranded) = (lacks.into_vec(), stranded);
        }
    }
}

/// By Hall's theorem, the least that can be lacking is the most by which any stocks want more than their trips hold.
#[test]
fn the_flow_leaves_no_more_lacking_than_it_must() {
    use rand::{RngExt, SeedableRng};
    for seed in 0..500 {
        let mut rng = crate::kernel::Rng::seed_from_u64(seed);
        let [room, wanted] = [(); 2].map(|()| [(); 4].map(|()| f64::from(rng.random_range(0..10))));
        let calls: SmallVec<_> = (0..16).filter(|_| rng.random_ratio(2, 5)).map(|at| (at / 4, at % 4, 0.0)).collect();
        let excess = |stocks: u32| {
            let is_in = |stock: usize| stocks >> stock & 1 == 1;
            let trips =
                (0..4).filter(|&trip| calls.iter().any(|call: &(usize, usize, f64)| call.0 == trip && is_in(call.1)));
            (0..4).filter(|&stock| is_in(stock)).map(|stock| wanted[stock]).sum::<f64>()
                - trips.map(|trip| room[trip]).sum::<f64>()
        };
        let least = (0..16).map(excess).fold(0.0, f64::max);
        let mut flow = Flow { calls, room: room.into_iter().collect(), ..Flow::default() };
        assert_eq!((0..4).map(|stock| flow.fill(stock, wanted[stock])).sum::<f64>(), least, "seed {seed}");
    }
}
