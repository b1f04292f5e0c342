//! Branch and bound for a small convex quadratic program, with each relaxation solved in fractions.

use std::rc::Rc;

use dashu_int::IBig;

use super::directions::{Attempt, BranchingOrder, Form, REACH, directions, may_have_directions};
use super::frontier::Frontier;
use super::tree::Side;
use crate::linalg::SparseMatrix;
use crate::monitor::{Monitor, Progress};
use crate::problem::{Bounds, Domain, LinearProblem};
use crate::solvers::exact::beale::{Beale, Ending, Expansion};
use crate::solvers::search::{Budget, SearchOutcome};

/// About the memory of an open leaf, per entry of its tableau.
const BYTES_PER_ENTRY: usize = 100;

/// Has a point checked on the original model. Gives its objective if it passes.
pub(crate) type Offer<'a> = dyn FnMut(&[f64], &mut Monitor) -> Option<f64> + 'a;

/// The parent's optimum, and how the leaf narrows it.
struct Leaf {
    parent: Rc<Beale>,
    /// The variables that were branched on, from the root down.
    path: Vec<usize>,
    decision: Option<(usize, Side, IBig)>,
}

pub(crate) struct QuadraticTree<'a, 'b> {
    /// Gives the rows, and the bounds, which are whole for the integers.
    pub problem: &'a LinearProblem,
    /// About the relaxation's optimum.
    pub objective: &'a Expansion<'a>,
    pub value_at_centre: f64,
    pub budget: Budget,
    pub offer: &'a mut Offer<'b>,
}

impl QuadraticTree<'_, '_> {
    /// Where there are directions to branch in, it starts again now and then, with directions that
    /// suit what is known.
    pub fn search(mut self, monitor: &mut Monitor) -> SearchOutcome {
        let has_directions = may_have_directions(self.problem);
        let mut attempt = Attempt::default();
        let mut outcome = SearchOutcome {
            best: self.budget.best,
            bound: f64::NEG_INFINITY,
            nodes: 0,
        };
        loop {
            let forms = if has_directions {
                directions(&self.region(outcome.bound), attempt, monitor)
            } else {
                Vec::new()
            };
            let allowed = attempt.nodes(&forms);
            let part = self.explore(
                &forms,
                allowed.min(self.budget.nodes - outcome.nodes),
                monitor,
            );
            outcome = outcome.followed_by(part);
            if part.nodes < allowed || self.is_settled(outcome.bound) {
                return outcome;
            }
            attempt = attempt.next();
        }
    }

    fn is_settled(&self, bound: f64) -> bool {
        let Budget {
            best,
            gap,
            resolution,
            ..
        } = self.budget;
        bound == f64::INFINITY
            || (best.is_finite() && best - bound <= (gap * best.abs()).max(resolution))
    }

    /// A polyhedron around the points that a tree is likely to visit, if the last one got to this
    /// bound. Where the objective rises by at most `d`, the j-th slope changes by at most
    /// `sqrt(2 d H_jj)`.
    fn region(&self, reached: f64) -> LinearProblem {
        let Expansion {
            centre,
            slopes,
            hessian,
            ..
        } = self.objective;
        let integers = (0..centre.len()).filter(|&j| self.problem.domains[j] == Domain::Integer);
        let rounding: f64 = integers
            .map(|j| slopes[j].abs() + hessian.last_in_row(j))
            .sum();
        let likely = rounding.max(REACH * (reached - self.value_at_centre));
        let rise = likely.min(self.budget.best - self.value_at_centre).max(0.0);
        let mut region = self.problem.clone();
        let mut add = |terms: Vec<(usize, f64)>, room: Bounds| {
            let at_centre = terms.iter().map(|&(j, a)| a * centre[j]).sum();
            region.add_row(
                terms.into_iter().filter(|term| term.1 != 0.0),
                room.plus(at_centre),
            );
        };
        add(
            slopes.iter().copied().enumerate().collect(),
            Bounds::new(-rise, rise),
        );
        let full: SparseMatrix = hessian.mirrored();
        for j in (0..centre.len()).filter(|&j| hessian.last_in_row(j) > 0.0) {
            let change = (2.0 * rise * hessian.last_in_row(j)).sqrt();
            add(full.row(j).collect(), Bounds::new(-change, change));
        }
        region
    }

    fn explore(&mut self, forms: &[Form], most_nodes: u64, monitor: &mut Monitor) -> SearchOutcome {
        // Each form is a row without limits, whose activity is branched on.
        let mut problem = self.problem.clone();
        let order =
            BranchingOrder::new(&problem, forms, problem.columns.len() + problem.rows.len());
        for form in forms {
            problem.add_row(form.iter().map(|&(j, a)| (j, a as f64)), Bounds::FREE);
        }
        let n = problem.columns.len();
        let leaf_bytes = BYTES_PER_ENTRY * n * (2 * n + problem.rows.len());
        let mut frontier = Frontier::new(
            Leaf {
                parent: Rc::new(Beale::new(&problem, self.objective)),
                path: Vec::new(),
                decision: None,
            },
            n,
        );
        let mut closed_bound = f64::INFINITY;
        let mut nodes = 0;
        while nodes < most_nodes
            && monitor.limit().is_none()
            && ((frontier.len() * leaf_bytes) as u64) < self.budget.bytes
        {
            let Some((leaf, parent_bound)) = frontier.pop() else {
                break;
            };
            if self.is_settled(parent_bound) {
                closed_bound = closed_bound.min(parent_bound);
                continue;
            }
            nodes += 1;
            match self.visit(leaf, parent_bound, &order, monitor) {
                (bound, Some(children)) => frontier.push(children, bound),
                (bound, None) => closed_bound = closed_bound.min(bound),
            }
            let best = self.budget.best;
            monitor
                .report(|| Progress::of_search(best, closed_bound.min(frontier.bound()).min(best)));
        }
        SearchOutcome {
            best: self.budget.best,
            bound: closed_bound.min(frontier.bound()).min(self.budget.best),
            nodes,
        }
    }

    /// The leaf's bound, and its children if it has any.
    fn visit(
        &mut self,
        leaf: Leaf,
        parent_bound: f64,
        order: &BranchingOrder,
        monitor: &mut Monitor,
    ) -> (f64, Option<[Leaf; 2]>) {
        let mut relaxation = Rc::unwrap_or_clone(leaf.parent);
        match leaf.decision {
            Some((variable, Side::AtMost, bound)) => relaxation.set_upper(variable, bound.into()),
            Some((variable, Side::AtLeast, bound)) => relaxation.set_lower(variable, bound.into()),
            None => {}
        }
        let bound = match relaxation.solve(monitor) {
            Ending::Optimal => self.value_at_centre + relaxation.objective(),
            Ending::Infeasible => return (f64::INFINITY, None),
            Ending::Unbounded(_) | Ending::Unfinished => return (parent_bound, None),
        };
        if self.is_settled(bound) {
            return (bound, None);
        }
        let Some(variable) = order.fractional(|variable| relaxation.value(variable), &leaf.path)
        else {
            // The solution is the best in the leaf, whatever rounding makes of its objective.
            let Some(value) = (self.offer)(&relaxation.point(), monitor) else {
                return (bound, None);
            };
            self.budget.best = self.budget.best.min(value);
            return (f64::INFINITY, None);
        };
        let floor = relaxation.value(variable).floor();
        let is_down_nearer = relaxation.value(variable).round() == floor;
        let parent = Rc::new(relaxation);
        let path = [&leaf.path[..], &[variable]].concat();
        let [down, up] =
            [(Side::AtMost, floor.clone()), (Side::AtLeast, floor + 1)].map(|(side, end)| Leaf {
                parent: Rc::clone(&parent),
                path: path.clone(),
                decision: Some((variable, side, end)),
            });
        (
            bound,
            Some(if is_down_nearer {
                [down, up]
            } else {
                [up, down]
            }),
        )
    }
}
