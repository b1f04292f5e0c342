//! One tree of the exact search for a linear program.

use std::rc::Rc;

use dashu_int::IBig;

use super::directions::BranchingOrder;
use super::frontier::Frontier;
use super::guide::Guide;
use super::{Ending, Form, Prover, whole, with_forms};
use crate::monitor::{MOST_TREE_BYTES, Monitor};
use crate::problem::referee::{Claim, Multipliers, NodeId, Rejected};
use crate::problem::{Basis, LinearProblem};
use crate::solvers::exact::simplex::{ExactFailure, ExactProgram};
use crate::solvers::search::branching::Branch;
use crate::solvers::simplex::Relaxed;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    AtMost,
    AtLeast,
}

/// `column <= bound` or `column >= bound`, below the decision with the index `parent`.
struct Decision {
    parent: Option<usize>,
    column: usize,
    side: Side,
    bound: IBig,
}

struct Leaf {
    id: NodeId,
    /// Its parent's, in floats.
    bound: f64,
    decision: Option<usize>,
    basis: Rc<Basis>,
    branch: Option<Branch>,
}

/// How a leaf is to be split.
struct Split {
    column: usize,
    floor: IBig,
    first: Side,
    bound: f64,
    basis: Basis,
    /// Down and up, if the guide chose them.
    branches: Option<[Branch; 2]>,
}

enum Visit {
    Closed,
    Split(Split),
}

pub(super) struct Tree<'a, 'b> {
    prover: &'a mut Prover<'b>,
    /// With a column and a row for each form.
    problem: LinearProblem,
    order: BranchingOrder,
    /// Absent where there are forms, whose coefficients are too large for floats.
    guide: Option<Guide>,
    /// The basis that the guide has.
    loaded: Option<Rc<Basis>>,
    exact: ExactProgram,
    decisions: Vec<Decision>,
}

impl<'a, 'b> Tree<'a, 'b> {
    pub fn new(prover: &'a mut Prover<'b>, forms: &[Form]) -> Result<Self, Rejected> {
        prover.referee.restart();
        for form in forms {
            prover.referee.define(form)?;
        }
        let problem = with_forms(&prover.problem, forms);
        Ok(Self {
            order: BranchingOrder::new(&prover.problem, forms, prover.problem.columns.len()),
            guide: forms.is_empty().then(|| Guide::new(&problem)),
            loaded: None,
            exact: ExactProgram::new(&problem),
            decisions: Vec::new(),
            problem,
            prover,
        })
    }

    pub fn explore(mut self, last_node: u64, monitor: &mut Monitor) -> Ending {
        let basis = Rc::new(Basis::of_slacks(&self.problem));
        let root = Leaf {
            id: NodeId::ROOT,
            bound: f64::NEG_INFINITY,
            decision: None,
            basis,
            branch: None,
        };
        let mut frontier = Frontier::new(root, self.problem.columns.len());
        let basis_bytes = self.problem.columns.len() + self.problem.rows.len();
        loop {
            let least = frontier.bound();
            let Some((leaf, _)) = frontier.pop() else {
                return Ending::Complete;
            };
            // The referee keeps about twice as much per node as this tree does.
            let bytes =
                frontier.len() * basis_bytes + self.decisions.len() * 3 * size_of::<Decision>();
            if self.prover.nodes >= last_node
                || bytes > MOST_TREE_BYTES
                || monitor.limit().is_some()
            {
                return Ending::Unfinished(least);
            }
            self.prover.nodes += 1;
            let children = self.visit(&leaf, monitor).and_then(|visit| match visit {
                Visit::Closed => Ok(None),
                Visit::Split(split) => self.split(&leaf, split).map(Some),
            });
            match children {
                Ok(None) => {}
                Ok(Some(children)) => {
                    let bound = children[0].bound;
                    frontier.push(children, bound);
                }
                Err(Rejected) if monitor.limit().is_some() => return Ending::Unfinished(least),
                Err(Rejected) => return Ending::Failed,
            }
        }
    }

    /// The decisions above a leaf, from the root down. Each is tighter than those before it.
    fn path(&self, leaf: &Leaf) -> Vec<&Decision> {
        let upward = std::iter::successors(leaf.decision, |&k| self.decisions[k].parent);
        let mut path: Vec<&Decision> = upward.map(|k| &self.decisions[k]).collect();
        path.reverse();
        path
    }

    fn visit(&mut self, leaf: &Leaf, monitor: &mut Monitor) -> Result<Visit, Rejected> {
        if leaf.id == NodeId::ROOT && self.problem.columns.iter().any(|bounds| bounds.is_empty()) {
            return self.close(leaf, Claim::Infeasible, &Multipliers::default());
        }
        match self.visit_in_floats(leaf, monitor) {
            Some(visit) => Ok(visit),
            None => self.visit_in_fractions(leaf, monitor),
        }
    }

    fn close(
        &mut self,
        leaf: &Leaf,
        claim: Claim,
        multipliers: &Multipliers,
    ) -> Result<Visit, Rejected> {
        self.prover
            .referee
            .close(leaf.id, claim, multipliers)
            .map(|()| Visit::Closed)
    }

    /// `None` where floats neither close the leaf nor show what to branch on.
    fn visit_in_floats(&mut self, leaf: &Leaf, monitor: &mut Monitor) -> Option<Visit> {
        let mut bounds = self.problem.columns.clone();
        for Decision {
            column,
            side,
            bound,
            ..
        } in self.path(leaf)
        {
            let end = if *side == Side::AtMost {
                &mut bounds[*column].upper
            } else {
                &mut bounds[*column].lower
            };
            *end = bound.to_f64().value();
        }
        let guide = self.guide.as_mut()?;
        guide.set_bounds(&bounds);
        if !self
            .loaded
            .take()
            .is_some_and(|loaded| Rc::ptr_eq(&loaded, &leaf.basis))
            && leaf.id != NodeId::ROOT
        {
            guide.load(&leaf.basis);
        }
        let cutoff = self.prover.cutoff();
        // The duals at which the simplex method first passes the cutoff may fall short where the
        // optimal ones do not.
        for limit in [cutoff, f64::INFINITY] {
            let relaxed = guide.solve(limit, monitor);
            let claim = match relaxed {
                Relaxed::Optimal(value) if value <= cutoff => {
                    if let Some(branch) = &leaf.branch {
                        guide.record(branch, value - leaf.bound);
                    }
                    let [down, up] = guide.choose(value, cutoff, monitor)?;
                    return Some(Visit::Split(Split {
                        column: down.column,
                        floor: whole(down.bounds.upper),
                        first: if up.distance < 0.5 {
                            Side::AtLeast
                        } else {
                            Side::AtMost
                        },
                        bound: value,
                        basis: guide.basis(),
                        branches: Some([down, up]),
                    }));
                }
                Relaxed::Optimal(_) | Relaxed::Cutoff => Claim::Bound,
                Relaxed::Infeasible => Claim::Infeasible,
                Relaxed::Unbounded | Relaxed::Unfinished(_) | Relaxed::Failed => return None,
            };
            if self
                .prover
                .referee
                .close(leaf.id, claim, &guide.multipliers(claim))
                .is_ok()
            {
                return Some(Visit::Closed);
            }
            if relaxed != Relaxed::Cutoff {
                break;
            }
        }
        None
    }

    fn visit_in_fractions(
        &mut self,
        leaf: &Leaf,
        monitor: &mut Monitor,
    ) -> Result<Visit, Rejected> {
        let narrowings: Vec<_> = self
            .path(leaf)
            .into_iter()
            .map(|d| (d.column, d.side, d.bound.clone()))
            .collect();
        let path: Vec<usize> = narrowings.iter().map(|narrowing| narrowing.0).collect();
        self.exact.reset_bounds();
        for (column, side, bound) in narrowings {
            match side {
                Side::AtMost => self.exact.set_upper(column, bound.into()),
                Side::AtLeast => self.exact.set_lower(column, bound.into()),
            }
        }
        let start = self
            .guide
            .as_ref()
            .map_or_else(|| Basis::clone(&leaf.basis), Guide::basis);
        let optimum = match self.exact.solve_or_restart(&start, monitor) {
            Ok(optimum) => optimum,
            Err(ExactFailure::Infeasible(ray)) => return self.close(leaf, Claim::Infeasible, &ray),
            Err(ExactFailure::Unbounded | ExactFailure::Singular | ExactFailure::Stopped(_)) => {
                return Err(Rejected);
            }
        };
        let fractional = self
            .order
            .fractional(|column| &optimum.point[column], &path);
        if fractional.is_none() {
            self.prover
                .take_solution(&optimum.point, &optimum.objective, monitor);
        }
        self.close(leaf, Claim::Bound, &optimum.duals)
            .or_else(|Rejected| {
                let column = fractional.ok_or(Rejected)?;
                let value = &optimum.point[column];
                Ok(Visit::Split(Split {
                    column,
                    floor: value.floor(),
                    first: if value.round() == value.floor() {
                        Side::AtMost
                    } else {
                        Side::AtLeast
                    },
                    bound: optimum.objective.to_f64().value(),
                    basis: self.exact.basis(),
                    branches: None,
                }))
            })
    }

    /// The children, in the order in which to visit them.
    fn split(&mut self, leaf: &Leaf, split: Split) -> Result<[Leaf; 2], Rejected> {
        let Split {
            column,
            floor,
            first,
            bound,
            basis,
            branches,
        } = split;
        let ids = self.prover.referee.split(leaf.id, column, &floor)?;
        let basis = Rc::new(basis);
        self.loaded = branches.map(|_| Rc::clone(&basis));
        let sides = [
            (0, Side::AtMost, floor.clone()),
            (1, Side::AtLeast, floor + 1),
        ];
        let [down, up] = sides.map(|(k, side, end)| {
            self.decisions.push(Decision {
                parent: leaf.decision,
                column,
                side,
                bound: end,
            });
            let decision = Some(self.decisions.len() - 1);
            Leaf {
                id: ids[k],
                bound,
                decision,
                basis: Rc::clone(&basis),
                branch: branches.map(|pair| pair[k]),
            }
        });
        Ok(if first == Side::AtMost {
            [down, up]
        } else {
            [up, down]
        })
    }
}
