//! What can be proved of one box: by propagation, by its relaxation with cuts, and by optimizing each
//! operand over that relaxation (Gleixner et al. 2017).

use super::propagation::{Propagator, interval};
use super::relaxation::{BoxRelaxation, Inheritance};
use super::separation;
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::reformulate::factored::Affine;
use crate::reformulate::network::Network;
use crate::solvers::search::domains::Empty;
use crate::solvers::simplex::Relaxed;

/// A round of cuts is followed by another if it has closed this share of the gap.
const USEFUL_GAIN: f64 = 0.02;

/// A round adds up to this many cuts, and one more for every so many relations.
const FEWEST_CUTS: usize = 20;
const RELATIONS_PER_CUT: usize = 4;

/// A column that some point of the relaxation has within this share of its range from a bound is not
/// pushed that way.
const AT_BOUND: f64 = 0.02;

/// A box that holds every point still worth finding in a part of the tree.
#[derive(Clone, Default)]
pub(super) struct Cell {
    pub bounds: Vec<Bounds>,
    pub inheritance: Inheritance,
    /// No objective in it is lower.
    pub bound: f64,
    /// The optimum of its relaxation, if that has one.
    pub point: Option<Vec<f64>>,
}

pub(super) struct Bounder<'a> {
    network: &'a Network,
    pub propagator: Propagator<'a>,
    /// The columns that are operands of some relation.
    pub operands: Vec<usize>,
    /// No point with a higher objective is of interest.
    pub cutoff: f64,
}

impl<'a> Bounder<'a> {
    pub fn new(network: &'a Network) -> Self {
        let mut operands: Vec<usize> = network
            .relations
            .iter()
            .flat_map(|relation| relation.operands())
            .collect();
        operands.sort_unstable();
        operands.dedup();
        Self {
            network,
            propagator: Propagator::new(network),
            operands,
            cutoff: f64::INFINITY,
        }
    }

    /// The size that a rise in the bound is held against.
    pub fn gap_from(&self, bound: f64) -> f64 {
        if self.cutoff.is_finite() {
            self.cutoff - bound
        } else {
            1.0 + bound.abs()
        }
    }

    /// Restricts some columns, and draws what follows.
    pub fn narrow(
        &mut self,
        bounds: &mut [Bounds],
        to: impl IntoIterator<Item = (usize, Bounds)>,
    ) -> Result<(), Empty> {
        for (column, to) in to {
            if bounds[column].intersect(to) != bounds[column] {
                self.propagator.restrict(column, interval(to), bounds)?;
                self.propagator.note_change(column);
            }
        }
        self.propagator.run(bounds, self.cutoff)
    }

    /// Solves the cell's relaxation, with up to so many rounds of cuts, and narrows the cell by its
    /// reduced costs.
    pub fn relax(
        &mut self,
        cell: &mut Cell,
        rounds: usize,
        monitor: &mut Monitor,
    ) -> Result<(), Empty> {
        cell.bound = cell
            .bound
            .max(self.propagator.least_objective(&cell.bounds));
        cell.point = None;
        let mut relaxation = BoxRelaxation::new(self.network, &cell.bounds, &cell.inheritance);
        let mut tightened = Vec::new();
        let mut last = f64::NEG_INFINITY;
        for round in 0.. {
            let bound = match relaxation.solve(self.cutoff, monitor) {
                Relaxed::Optimal(bound) => bound,
                Relaxed::Infeasible | Relaxed::Cutoff => return Err(Empty),
                Relaxed::Unbounded | Relaxed::Unfinished(_) | Relaxed::Failed => break,
            };
            cell.bound = cell.bound.max(bound);
            cell.inheritance = relaxation.inheritance();
            tightened = relaxation.reduced_cost_bounds(self.cutoff).collect();
            let x = cell.point.insert(relaxation.simplex.point());
            let has_gained = bound - last >= USEFUL_GAIN * self.gap_from(bound);
            if round == rounds || !has_gained {
                break;
            }
            let cuts = separation::cuts(
                self.network,
                &cell.bounds,
                x,
                FEWEST_CUTS + self.network.relations.len() / RELATIONS_PER_CUT,
            );
            if cuts.is_empty() {
                break;
            }
            relaxation.add_cuts(cuts);
            last = bound;
        }
        self.narrow(&mut cell.bounds, tightened)
    }

    /// Pushes each operand both ways, until the monitor has counted `last_iteration`. Gives the mean
    /// share by which their ranges have shrunk.
    pub fn optimize_bounds(
        &mut self,
        cell: &mut Cell,
        last_iteration: u64,
        monitor: &mut Monitor,
    ) -> Result<f64, Empty> {
        let before = cell.bounds.clone();
        let linear = &self.network.linear;
        let mut relaxation = BoxRelaxation::new(self.network, &cell.bounds, &cell.inheritance);
        if self.cutoff.is_finite() {
            let terms = linear.cost_terms().collect();
            let objective = Affine {
                terms,
                constant: linear.offset,
            };
            relaxation.add_cuts(vec![objective.negated().shifted(self.cutoff)]);
        }
        relaxation.problem.offset = 0.0;

        let is_open = |&j: &usize| !before[j].is_fixed() && !self.network.is_binary(j);
        let mut pushes: Vec<(usize, f64)> = self
            .operands
            .iter()
            .copied()
            .filter(is_open)
            .flat_map(|j| [(j, 1.0), (j, -1.0)])
            .rev()
            .collect();
        let mut x = cell.point.clone();
        loop {
            if let Some(x) = &x {
                let is_at_bound = |j: usize, sign: f64| {
                    (x[j] - cell.bounds[j].cheapest(sign)).abs()
                        <= AT_BOUND * cell.bounds[j].width().min(1.0 + x[j].abs())
                };
                pushes.retain(|&(j, sign)| !is_at_bound(j, sign));
            }
            let Some((column, sign)) = pushes
                .pop()
                .filter(|_| monitor.iterations() < last_iteration && monitor.limit().is_none())
            else {
                break;
            };
            relaxation.problem.cost.fill(0.0);
            relaxation.problem.cost[column] = sign;
            relaxation.simplex.set_costs(&relaxation.problem.cost);
            match relaxation.solve(f64::INFINITY, monitor) {
                Relaxed::Optimal(least) => {
                    self.narrow(
                        &mut cell.bounds,
                        [(column, Bounds::at_most(-least).times(-sign))],
                    )?;
                    x = Some(relaxation.simplex.point());
                }
                Relaxed::Infeasible => return Err(Empty),
                _ => x = None,
            }
        }
        let shrinkage = |&j: &usize| {
            Some(1.0 - cell.bounds[j].width() / before[j].width()).filter(|share| share.is_finite())
        };
        Ok(self.operands.iter().filter_map(shrinkage).sum::<f64>()
            / self.operands.len().max(1) as f64)
    }
}
