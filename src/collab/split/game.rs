//! The cost game: which coalitions to solve, and their costs.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use rand::SeedableRng;
use rand::seq::SliceRandom;

use super::SplitMethod;
use super::players::Parties;
use crate::collab::crew::Crew;
use crate::collab::race::{Question, race};
use crate::error::{Error, Result};
use crate::kernel::Rng;
use crate::model::{Plan, Problem, Sharing, annotate, check_ids};

const FEW: usize = 6;
const MOST_EXACT: usize = 12;
const MOST_SAMPLED: usize = 200;

/// Parties, in order.
pub(super) type Coalition = Vec<usize>;

pub struct Game<'a> {
    pub(super) problem: &'a Problem,
    /// Whether the cost is to be split. If not, only single parties are solved.
    is_split: bool,
    pub(super) parties: Parties<'a>,
    pub(super) method: SplitMethod,
    /// The players of the Shapley value: single parties, or those of a depot.
    pub(super) players: Vec<Coalition>,
    /// If it is sampled, orders of the players, each followed by its reverse.
    pub(super) orders: Vec<Vec<usize>>,
    /// The best plan of each coalition so far, with its cost. That of all parties is not among them.
    pub(super) plans: BTreeMap<Coalition, Plan>,
    /// By how much another seed's cost may differ, for those that have had independent searches.
    pub(super) margins: BTreeMap<Coalition, f64>,
}

impl<'a> Game<'a> {
    /// `None` if there is nobody to share with.
    pub fn new(problem: &'a Problem, method: Option<SplitMethod>, samples: usize, seed: u64) -> Result<Option<Self>> {
        let is_split = method.is_some();
        let parties = Parties::new(problem);
        let (count, depots) = (parties.names.len(), parties.by_depot());
        let method = match method.unwrap_or(SplitMethod::Auto) {
            SplitMethod::Auto if count <= FEW => SplitMethod::Exact,
            SplitMethod::Auto if (2..=FEW).contains(&depots.len()) => SplitMethod::Depots,
            SplitMethod::Auto => SplitMethod::Sampled,
            chosen => chosen,
        };
        let players =
            if method == SplitMethod::Depots { depots } else { (0..count).map(|party| vec![party]).collect() };
        let most = if method == SplitMethod::Sampled { MOST_SAMPLED } else { MOST_EXACT };
        if is_split && players.len() > most {
            let cause =
                format!("this method splits among at most {most}, not {}; choose another --split", players.len());
            return Err(Error::input(cause));
        }
        let (mut rng, mut orders) = (Rng::seed_from_u64(seed), Vec::new());
        while method == SplitMethod::Sampled && orders.len() < samples {
            let mut order: Vec<usize> = (0..count).collect();
            order.shuffle(&mut rng);
            orders.extend([order.clone(), order.into_iter().rev().collect()]);
        }
        let (plans, margins) = Default::default();
        Ok((count > 1).then_some(Self { problem, is_split, parties, method, players, orders, plans, margins }))
    }

    pub(super) fn union(&self, players: impl Iterator<Item = usize>) -> Coalition {
        players.flat_map(|player| &self.players[player]).copied().collect::<BTreeSet<_>>().into_iter().collect()
    }

    pub(super) fn of_mask(&self, mask: usize) -> Coalition {
        self.union((0..self.players.len()).filter(|player| mask >> player & 1 == 1))
    }

    /// The coalitions to solve, by size. Single parties have been already, and the whole has its plan from the levels.
    fn wanted(&self) -> BTreeMap<usize, BTreeSet<Coalition>> {
        if !self.is_split {
            return BTreeMap::new();
        }
        let all: Vec<Coalition> = if self.method == SplitMethod::Sampled {
            self.orders
                .iter()
                .flat_map(|order| (2..order.len()).map(|length| self.union(order[..length].iter().copied())))
                .collect()
        } else {
            (1..1 << self.players.len()).map(|mask| self.of_mask(mask)).collect()
        };
        let mut sizes: BTreeMap<usize, BTreeSet<Coalition>> = BTreeMap::new();
        for members in all.into_iter().filter(|members| (2..self.parties.names.len()).contains(&members.len())) {
            sizes.entry(members.len()).or_default().insert(members);
        }
        sizes
    }

    pub fn needs_solves(&self) -> bool {
        !self.wanted().is_empty()
    }

    /// Gives up the split, and with it every coalition of several.
    pub fn forgo_split(&mut self) {
        self.is_split = false;
    }

    pub fn is_split(&self) -> bool {
        self.is_split
    }

    /// Solves the coalitions, small ones first, given the plan at `pool`.
    pub fn play(&mut self, crew: &mut Crew, weight: f64, pool: &Plan) -> Result<()> {
        let wanted = self.wanted();
        let work: usize = wanted.iter().map(|(size, coalitions)| size * coalitions.len()).sum();
        for (size, coalitions) in wanted {
            let step = crew.step("coalitions", weight * (size * coalitions.len()) as f64 / work as f64);
            if crew.is_spent() {
                self.forgo_split();
                break;
            }
            let asked = coalitions.iter().map(|members| self.question(crew, members, pool));
            let mut questions = asked.collect::<Result<Vec<_>>>()?;
            race(crew, step, &mut questions)?;
            for (members, mut question) in coalitions.into_iter().zip(questions) {
                self.margins.extend(question.margin().map(|margin| (members.clone(), margin)));
                // A search gives up a request if that meets a floor, and its cost is then for other requests.
                let best = question.runs.swap_remove(0);
                let plan = if best.unserved == 0 { best.plan } else { self.by_parts(&members) };
                self.plans.insert(members, plan);
            }
        }
        Ok(())
    }

    /// Lets each coalition learn from the final plans of the levels, and from its parts.
    pub fn learn_from(&mut self, levels: &[&Plan]) -> Result<()> {
        let singles = (0..self.parties.names.len()).map(|party| vec![party]);
        for members in singles.chain(self.wanted().into_values().flatten()) {
            let better = self.better(&members, self.plans[&members].cost, levels)?;
            self.plans.extend(better.map(|plan| (members, plan)));
        }
        Ok(())
    }

    /// The best plan for less than `cost` that a coalition's parts make, or that it has where it keeps to itself in a level's.
    fn better(&self, members: &[usize], cost: f64, levels: &[&Plan]) -> Result<Option<Plan>> {
        let (piece, mut best, mut cost) = (self.parties.piece(members), None, cost);
        let excerpt = |level: &&Plan| {
            let own = self.problem.excerpt(level, &piece.requests, &piece.vehicles);
            Plan { cost: own.routes.iter().filter_map(|route| route.cost).sum(), ..own }
        };
        let is_theirs = |id: &String| piece.requests.binary_search(&self.problem.ids.requests.of(id)).is_ok();
        for mut plan in levels.iter().map(excerpt).chain([self.by_parts(members)]) {
            let mut carried =
                plan.routes.iter().flat_map(|route| &route.stops).filter_map(|stop| stop.request.as_ref());
            if plan.cost < cost && carried.all(is_theirs) {
                let part = piece.of(self.problem)?;
                let part = if members.len() == 1 { Cow::Owned(part.without_floors()) } else { part };
                plan.sharing = Sharing::Transfer;
                if check_ids(&part, &plan).is_ok() && annotate(&part, &mut plan).is_complete() && plan.cost < cost {
                    (cost, best) = (plan.cost, Some(plan));
                }
            }
        }
        Ok(best)
    }

    /// The cheapest plan made of a smaller coalition's and one for the rest, or one for each of the rest.
    fn by_parts(&self, members: &[usize]) -> Plan {
        let alone = |parties: &[usize]| parties.iter().map(|&party| &self.plans[&vec![party]]).collect::<Vec<_>>();
        let inside =
            self.plans.iter().filter(|(part, _)| part.iter().all(|party| members.binary_search(party).is_ok()));
        let with_rest = inside.map(|(part, plan)| {
            let rest: Coalition = members.iter().copied().filter(|party| part.binary_search(party).is_err()).collect();
            [vec![plan], self.plans.get(&rest).map_or_else(|| alone(&rest), |plan| vec![plan])].concat()
        });
        let cost = |parts: &Vec<&Plan>| parts.iter().map(|plan| plan.cost).sum::<f64>();
        let best = with_rest.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or_default();
        Plan { cost: cost(&best), ..Plan::concatenated(Sharing::Transfer, best) }
    }

    fn question(&self, crew: &Crew, members: &[usize], pool: &Plan) -> Result<Question<'a>> {
        let lead = self.better(members, f64::INFINITY, &[pool])?.unwrap_or_else(|| self.by_parts(members));
        let alone = || Plan::concatenated(Sharing::Transfer, members.iter().map(|&party| &self.plans[&vec![party]]));
        let start = if lead.transfers() == 0 { lead.clone() } else { alone() };
        let config = crew.config.clone().with_sharing(Sharing::Transfer);
        Ok(Question::new(self.problem, self.parties.piece(members), config, Some(start)).led_by(Some(lead)))
    }

    /// The best plan for everyone that two separate coalitions make. It does
    /// not list the mandatory requests that no level serves.
    pub fn best_partition(&self) -> Plan {
        self.by_parts(&(0..self.parties.names.len()).collect::<Vec<_>>())
    }
}
