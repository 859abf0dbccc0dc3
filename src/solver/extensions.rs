//! Operators from outside the crate. Each thread and stage gets its own copy.

use super::settings::Settings;
use super::stage::{Method, Stage};
use crate::kernel::accept::Acceptance;
use crate::kernel::alns::{Alns, Recreate, Ruin};
use crate::kernel::local::{LocalSearch, Neighbourhood};
use crate::kernel::{Rng, Score};
use crate::operators::{Draft, Move};

type AddOperator<'a> = Box<dyn for<'d> Fn(&mut Alns<'d, Draft<'d>>) + Sync + 'a>;
type AddMove<'a> = Box<dyn for<'d> Fn(&mut LocalSearch<'d, Draft<'d>>) + Sync + 'a>;
/// Is given the mean cost of an arc.
pub(super) type MakeAcceptance<'a> = Box<dyn Fn(f64) -> Box<dyn Acceptance> + Sync + 'a>;

/// Each with its name.
#[derive(Default)]
pub(super) struct Extensions<'a> {
    /// Ruins and recreates.
    pub operators: Vec<(String, AddOperator<'a>)>,
    pub moves: Vec<(String, AddMove<'a>)>,
    pub acceptance: Option<MakeAcceptance<'a>>,
}

impl Extensions<'_> {
    pub fn add_ruin(
        &mut self,
        name: String,
        weight: f64,
        ruin: impl for<'d> Ruin<Draft<'d>> + Clone + Send + Sync + 'static,
    ) {
        self.operators.push((name.clone(), Box::new(move |alns| alns.add_ruin(&name, weight, Settled(ruin.clone())))));
    }

    pub fn add_recreate(
        &mut self,
        name: String,
        weight: f64,
        recreate: impl for<'d> Recreate<Draft<'d>> + Clone + Send + Sync + 'static,
    ) {
        self.operators
            .push((name.clone(), Box::new(move |alns| alns.add_recreate(&name, weight, Settled(recreate.clone())))));
    }

    pub fn add_move(
        &mut self,
        name: String,
        threshold: usize,
        moves: impl for<'d> Neighbourhood<Draft<'d>> + Clone + Send + Sync + 'static,
    ) {
        self.moves.push((
            name.clone(),
            Box::new(move |search| search.add(&name, threshold, Checked(moves.clone(), name.clone()))),
        ));
    }

    /// A warning for each that no stage of a recipe will use.
    pub fn unused(&self, recipe: &[(Stage, Settings)]) -> Vec<String> {
        let lacks = |methods: &[Method]| recipe.iter().all(|(stage, _)| !methods.contains(&stage.method));
        let mut warnings = Vec::new();
        if lacks(&[Method::Descent, Method::Tabu, Method::Gls, Method::GlsTabu]) {
            let cure = "no stage is descent, tabu, gls or gls-tabu; choose one with Config::with_method";
            warnings.extend(self.moves.iter().map(|(name, _)| format!("the move {name:?} is not used, since {cure}")));
        }
        if lacks(&[Method::Alns, Method::Auto]) {
            let operators = self.operators.iter().map(|(name, _)| format!("the operator {name:?}"));
            let all = operators.chain(self.acceptance.iter().map(|_| "the acceptance criterion".to_owned()));
            warnings.extend(all.map(|what| format!("{what} has no stage of its own, since none is alns or auto")));
        }
        warnings
    }
}

/// An operator that leaves the solution settled even if its author forgot to.
struct Settled<O>(O);

impl<'d, R: Ruin<Draft<'d>>> Ruin<Draft<'d>> for Settled<R> {
    fn ruin(&mut self, draft: &mut Draft<'d>, rng: &mut Rng) -> bool {
        self.0.ruin(draft, rng) && draft.solution.settle()
    }
}

impl<'d, R: Recreate<Draft<'d>>> Recreate<Draft<'d>> for Settled<R> {
    fn recreate(&mut self, draft: &mut Draft<'d>, limit: Score, rng: &mut Rng) -> bool {
        draft.solution.remove_halves()
            && self.0.recreate(draft, limit, rng)
            && draft.solution.settle()
            && draft.end_recreate(limit, rng)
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
