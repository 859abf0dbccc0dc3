//! Operators from outside the crate. Each thread and stage gets its own copy.

use crate::kernel::alns::{Alns, Ruin};
use crate::kernel::local::{LocalSearch, Neighbourhood};
use crate::operators::{Draft, Move};

type AddRuin<'a> = Box<dyn for<'d> Fn(&mut Alns<'d, Draft<'d>>) + Sync + 'a>;
type AddMove<'a> = Box<dyn for<'d> Fn(&mut LocalSearch<'d, Draft<'d>>) + Sync + 'a>;

#[derive(Default)]
pub(super) struct Extensions<'a> {
    pub ruins: Vec<AddRuin<'a>>,
    pub moves: Vec<AddMove<'a>>,
}

impl Extensions<'_> {
    pub fn add_ruin(
        &mut self,
        name: String,
        weight: f64,
        ruin: impl for<'d> Ruin<Draft<'d>> + Clone + Send + Sync + 'static,
    ) {
        self.ruins.push(Box::new(move |alns| alns.add_ruin(&name, weight, Settled(ruin.clone()))));
    }

    pub fn add_move(
        &mut self,
        name: String,
        threshold: usize,
        moves: impl for<'d> Neighbourhood<Draft<'d>> + Clone + Send + Sync + 'static,
    ) {
        self.moves.push(Box::new(move |search| search.add(&name, threshold, Checked(moves.clone(), name.clone()))));
    }
}

/// A ruin that leaves the solution settled even if its author forgot to end it.
struct Settled<R>(R);

impl<'d, R: Ruin<Draft<'d>>> Ruin<Draft<'d>> for Settled<R> {
    fn ruin(&mut self, draft: &mut Draft<'d>, rng: &mut crate::kernel::Rng) -> bool {
        self.0.ruin(draft, rng) && draft.solution.settle()
    }
}

/// A neighbourhood whose moves are checked, since a stop that is lost or doubled would corrupt the solution.
struct Checked<N>(N, String);

impl<'d, N: Neighbourhood<Draft<'d>>> Neighbourhood<Draft<'d>> for Checked<N> {
    fn scan(&mut self, draft: &Draft<'d>, site: usize, emit: &mut dyn FnMut(&Move)) {
        self.0.scan(draft, site, &mut |mv| {
            assert!(
                draft.solution.is_well_formed(mv),
                "{:?} must use each stop of the routes that it rewrites exactly once: {mv:?}",
                self.1
            );
            emit(mv);
        });
    }
}
