//! The last resort against a whole flow: a cut for each of its routes that breaks a rule, or that waits at a cost.

use crate::exact::bound::flow::Flow;
use crate::exact::bound::network::{Network, Path};
use crate::exact::bound::price::{Course, Minded};
use crate::exact::bound::row::{Row, Shape};
use crate::mip::Sense;

pub struct Judge<'a> {
    network: &'a Network<'a>,
    /// For each kind, made when first needed.
    courses: Vec<Option<Course<'a>>>,
}

impl<'a> Judge<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self { network, courses: network.instance.kinds.iter().map(|_| None).collect() }
    }

    /// A kind's course with all its resources.
    pub fn course(&mut self, kind: usize) -> &Course<'a> {
        let network = self.network;
        self.courses[kind].get_or_insert_with(|| Course::new(network, kind, false, &Minded::all(network, kind)))
    }

    /// `charges` says whether the columns leave waiting unpaid.
    pub fn cuts(&mut self, flow: &Flow, charges: bool) -> Vec<Row> {
        let routes = flow.routes(self.network).unwrap_or_default();
        routes.iter().filter(|route| !route.stops().is_empty()).filter_map(|route| self.cut(route, charges)).collect()
    }

    fn cut(&mut self, route: &Path, charges: bool) -> Option<Row> {
        let (arcs, price) = match self.course(route.kind).drive(&route.nodes) {
            Ok(waiting) => (route.nodes.len() - 1, Some(Some(waiting).filter(|&cost| charges && cost > 0.0)?)),
            Err(fault) => (fault.arcs, None),
        };
        let row = Row::new("route", Shape::arcs(route.arcs().take(arcs)), Sense::AtMost, arcs as f64 - 1.0);
        Some(Row { price, ..row.of([route.kind]) })
    }
}
