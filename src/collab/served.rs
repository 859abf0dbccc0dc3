//! Which requests a plan serves. Costs can be compared only between plans that serve the same ones: of two that leave
//! out equally many, the one that drops the far order would seem to save.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::Result;
use crate::model::spec::Request;
use crate::model::{Plan, Problem, Unassigned};

/// The positions of the requests that a plan leaves out without paying for that. A prize makes up for a request in the
/// cost; a priority is no money, and does not.
fn unpaid(problem: &Problem, plan: &Plan) -> BTreeSet<usize> {
    let absent = plan.unassigned.iter().map(|entry| problem.ids.requests.of(&entry.request));
    let is_unpaid = |request: &Request| request.prize.is_none() || request.priority.is_some();
    absent.filter(|&at| is_unpaid(&problem.spec.requests[at])).collect()
}

pub(super) fn are_comparable(problem: &Problem, one: &Plan, other: &Plan) -> bool {
    unpaid(problem, one) == unpaid(problem, other)
}

/// A problem without the mandatory requests that a plan leaves out, so that no search can serve one in place of another.
pub(super) struct Common<'a> {
    whole: &'a Problem,
    part: Option<Problem>,
    /// The plan's entries for those requests.
    left_out: Vec<Unassigned>,
}

impl<'a> Common<'a> {
    pub fn new(whole: &'a Problem, plan: &Plan) -> Result<Self> {
        let is_mandatory = |entry: &&Unassigned| whole.request(&entry.request).prize.is_none();
        let left_out: Vec<Unassigned> = plan.unassigned.iter().filter(is_mandatory).cloned().collect();
        let ids: BTreeSet<&String> = left_out.iter().map(|entry| &entry.request).collect();
        let part = (!ids.is_empty()).then(|| whole.without_requests(|request| ids.contains(&request.id)));
        Ok(Self { whole, part: part.transpose()?, left_out })
    }

    pub fn is_whole(&self) -> bool {
        self.part.is_none()
    }

    pub fn problem(&self) -> &Problem {
        self.part.as_ref().unwrap_or(self.whole)
    }

    /// A plan of the whole problem that serves none of those requests, as a plan of this one.
    pub fn narrowed(&self, plan: &Plan) -> Plan {
        let mut plan = plan.clone();
        plan.unassigned.retain(|entry| self.problem().ids.requests.get(&entry.request).is_some());
        plan
    }

    /// A plan of this problem as an annotated plan of the whole. `other` has the reasons, where it agrees.
    pub fn widened(&self, plan: &Plan, other: &Plan) -> Plan {
        const REASON: &str = "left out at sharing none, and so here too, for the costs to be of the same requests";
        let reasons: BTreeMap<_, _> = other.unassigned.iter().map(|entry| (&entry.request, &*entry.reason)).collect();
        let entry = |Unassigned { request, .. }: &Unassigned| Unassigned {
            request: request.clone(),
            reason: reasons.get(request).copied().unwrap_or(REASON).to_owned(),
        };
        let rest = Plan::new(plan.sharing, Vec::new(), self.left_out.iter().map(entry).collect());
        self.whole.joined(plan.sharing, [plan, &rest]).0
    }
}
