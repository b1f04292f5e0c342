//! The integer methods of the textbooks. Each step of a trace carries a line of the tree, or a cut.

use std::collections::BinaryHeap;

use super::tableau::{Grid, Stop, Variant, run};
use crate::linalg::exact::{Arithmetic, Rational};
use crate::linalg::sort_by_number;
use crate::monitor::{Fate, Monitor, Progress, TreeNode};
use crate::problem::{Bounds, Domain, LinearProblem};
use crate::reformulate::presolve::{Activity, Interval};
use crate::solvers::PivotRule;
use crate::solvers::search::open::Ranked;
use crate::solvers::search::{Budget, Offer, Reals, SearchOutcome, is_fractional};
use crate::solvers::simplex::{Relaxation, Relaxed};

/// A classic method gives up after this many nodes.
const MOST_NODES: u64 = 2_000_000;
pub(crate) const MOST_CUTS: u64 = 300;

/// A row is broken only by more than this.
const MARGIN: f64 = 1e-9;

/// A node is pruned if its bound is within this share of the best solution.
const SAME_OBJECTIVE: f64 = 1e-9;

/// A checked solution closes its node if it is within this share of the node's bound.
const ATTAINED: f64 = 1e-7;

/// Which open node [`BranchAndBound`] takes next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeOrder {
    /// The newest.
    #[default]
    DepthFirst,
    /// The oldest.
    BreadthFirst,
    /// The one whose parent has the best bound.
    BestFirst,
}

/// Plain branch and bound on the first fractional variable (Dakin 1965). In a nonlinear model the
/// relaxations are solved by [`InteriorPoint`](crate::solvers::InteriorPoint), and pseudo-costs
/// pick the variable.
#[derive(Clone, Debug, Default)]
pub struct BranchAndBound {
    pub(crate) order: NodeOrder,
}

impl BranchAndBound {
    option!(
        /// Chooses the order of the nodes.
        order: NodeOrder
    );
}

/// Gomory's fractional cuts on the exact tableau, for integer variables and whole coefficients.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GomoryCuts {}

/// Balas's additive algorithm (1965), for binary variables. It solves no linear program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Balas {}

/// Branch and bound on Dantzig's greedy bound, for binary variables in one `<=` row with positive
/// weights.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Knapsack {}

/// What a method finds out about a node.
pub(crate) enum Finding {
    Infeasible,
    Bounded {
        bound: f64,
        /// It attains the bound.
        point: Vec<f64>,
        /// A column to branch on and the floor to branch at, if the point is no solution.
        split: Option<(usize, f64)>,
    },
    Unknown,
}

struct Node {
    bound: f64,
    /// Each column at most once.
    narrowed: Vec<(usize, Bounds)>,
    depth: usize,
    decision: Option<(usize, Bounds)>,
    parent: Option<usize>,
}

/// The tree that the three branching methods share. `name` gives a column's name.
pub(crate) fn branch(
    problem: &LinearProblem,
    order: NodeOrder,
    budget: Budget,
    estimate: &mut dyn FnMut(&[Bounds], &mut Monitor) -> Finding,
    name: &dyn Fn(usize) -> String,
    offer: &mut Offer,
    monitor: &mut Monitor,
) -> SearchOutcome {
    let root = Node {
        bound: f64::NEG_INFINITY,
        narrowed: Vec::new(),
        depth: 0,
        decision: None,
        parent: None,
    };
    let mut open = BinaryHeap::from([Ranked {
        rank: 0.0,
        serial: 0,
        item: root,
    }]);
    let mut bytes = 0;
    let mut outcome = SearchOutcome {
        best: f64::INFINITY,
        bound: f64::INFINITY,
        nodes: 0,
    };
    while monitor.limit().is_none()
        && outcome.nodes < budget.nodes.min(MOST_NODES)
        && (bytes as u64) < budget.bytes
    {
        let Some(Ranked { item: node, .. }) = open.pop() else {
            break;
        };
        bytes -= size_of_val(&*node.narrowed);
        let mut bounds = problem.columns.clone();
        for &(j, range) in &node.narrowed {
            bounds[j] = bounds[j].intersect(range);
        }
        outcome.nodes += 1;
        let found = if bounds.iter().any(|range| range.is_empty()) {
            Finding::Infeasible
        } else {
            estimate(&bounds, monitor)
        };
        let (value, fate) = match found {
            Finding::Infeasible => (None, Fate::Infeasible),
            Finding::Bounded { bound: value, .. }
                if value >= outcome.best - SAME_OBJECTIVE * value.abs() =>
            {
                (Some(value), Fate::Pruned)
            }
            Finding::Bounded {
                bound: value,
                split: Some((j, floor)),
                ..
            } => {
                let sides = [
                    Bounds::new(f64::NEG_INFINITY, floor),
                    Bounds::new(floor + 1.0, f64::INFINITY),
                ];
                for (serial, side) in (2 * outcome.nodes..).zip(sides) {
                    let others = node.narrowed.iter().copied().filter(|other| other.0 != j);
                    let narrowed: Vec<_> = others.chain([(j, bounds[j].intersect(side))]).collect();
                    bytes += size_of_val(&*narrowed);
                    let parent = Some(outcome.nodes as usize - 1);
                    let item = Node {
                        bound: value,
                        narrowed,
                        depth: node.depth + 1,
                        decision: Some((j, side)),
                        parent,
                    };
                    open.push(match order {
                        NodeOrder::DepthFirst => Ranked {
                            rank: 0.0,
                            serial,
                            item,
                        },
                        NodeOrder::BreadthFirst => Ranked {
                            rank: 0.0,
                            serial: !serial,
                            item,
                        },
                        NodeOrder::BestFirst => Ranked {
                            rank: value,
                            serial: !serial,
                            item,
                        },
                    });
                }
                (Some(value), Fate::Branched)
            }
            Finding::Bounded {
                bound: value,
                point: x,
                split: None,
            } => {
                match offer(&x, Reals::AsGiven, monitor)
                    .filter(|found| *found <= value + ATTAINED * value.abs().max(1.0))
                {
                    Some(found) => {
                        outcome.best = outcome.best.min(found);
                        (Some(found), Fate::Solution)
                    }
                    None => {
                        outcome.bound = outcome.bound.min(value);
                        (Some(value), Fate::Undecided)
                    }
                }
            }
            Finding::Unknown => {
                outcome.bound = outcome.bound.min(node.bound);
                (None, Fate::Undecided)
            }
        };
        let sign = monitor.objective_sign;
        monitor.report(|| {
            let decision = node.decision.map_or("root".to_owned(), |(j, range)| {
                match range.upper.is_finite() {
                    true => format!("{} <= {}", name(j), range.upper),
                    false => format!("{} >= {}", name(j), range.lower),
                }
            });
            let value = value
                .map(|value| format!("{}, ", super::to_six_places(sign * value)))
                .unwrap_or_default();
            Progress::of_node(
                outcome.best,
                TreeNode {
                    parent: node.parent,
                    fate,
                },
            )
            .noting(format!(
                "{}{decision}: {value}{}",
                "  ".repeat(node.depth.min(40)),
                fate.word()
            ))
        });
    }
    SearchOutcome {
        bound: open
            .iter()
            .fold(outcome.bound.min(outcome.best), |least, node| {
                least.min(node.item.bound)
            }),
        ..outcome
    }
}

pub(crate) fn by_relaxation(
    problem: &LinearProblem,
) -> impl FnMut(&[Bounds], &mut Monitor) -> Finding {
    let mut lp = Relaxation::new(problem, None);
    move |bounds, monitor| {
        for (j, &range) in bounds.iter().enumerate() {
            lp.set_bounds(j, range);
        }
        match lp.solve_with_proof(problem, f64::INFINITY, monitor) {
            Relaxed::Optimal(value) => {
                let x = lp.point();
                let column = (0..x.len())
                    .find(|&j| problem.domains[j] == Domain::Integer && is_fractional(x[j]));
                Finding::Bounded {
                    bound: value,
                    split: column.map(|j| (j, x[j].floor())),
                    point: x,
                }
            }
            Relaxed::Infeasible => Finding::Infeasible,
            _ => Finding::Unknown,
        }
    }
}

/// Whether the bounds keep a row from its limits, by more than the errors of its numbers.
fn cannot_hold(problem: &LinearProblem, row: usize, bounds: &[Bounds]) -> bool {
    let range = Activity::of_row(problem.matrix.row(row), bounds)
        .range()
        .outer();
    let limits = Interval::given(problem.rows[row]).outer();
    range.lower > limits.upper + MARGIN || range.upper < limits.lower - MARGIN
}

/// Completes a node at no cost, tests whether each row can still hold, and branches on the
/// variable whose change leaves the least violation.
pub(crate) fn additive(problem: &LinearProblem, bounds: &[Bounds]) -> Finding {
    let x: Vec<f64> = bounds
        .iter()
        .zip(&problem.cost)
        .map(|(range, &cost)| range.cheapest(cost))
        .collect();
    if (0..problem.rows.len()).any(|i| cannot_hold(problem, i, bounds)) {
        return Finding::Infeasible;
    }
    let violation = |x: &[f64]| {
        problem
            .matrix
            .times(x)
            .into_iter()
            .zip(&problem.rows)
            .map(|(value, row)| row.violation(value))
            .sum::<f64>()
    };
    let flipped = |j: usize| {
        violation(
            &x.iter()
                .enumerate()
                .map(|(k, &value)| if k == j { 1.0 - value } else { value })
                .collect::<Vec<_>>(),
        )
    };
    let free = (0..x.len())
        .filter(|&j| !bounds[j].is_fixed())
        .map(|j| (j, flipped(j)));
    let column = if violation(&x) > MARGIN {
        free.min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|best| (best.0, 0.0))
    } else {
        None
    };
    Finding::Bounded {
        bound: problem.objective(&x),
        point: x,
        split: column,
    }
}

/// Fills the room by value per weight, and branches on the item that does not fit.
pub(crate) fn greedy(problem: &LinearProblem, bounds: &[Bounds]) -> Finding {
    let mut weights = vec![0.0; bounds.len()];
    for (j, a) in problem.matrix.row(0) {
        weights[j] = a;
    }
    let mut x: Vec<f64> = bounds.iter().map(|range| range.lower).collect();
    let mut room = problem.rows[0].upper - problem.matrix.row_dot(0, &x);
    if cannot_hold(problem, 0, bounds) {
        return Finding::Infeasible;
    }
    let mut items: Vec<usize> = (0..x.len())
        .filter(|&j| !bounds[j].is_fixed() && problem.cost[j] < 0.0)
        .collect();
    sort_by_number(&mut items, |&j| problem.cost[j] / weights[j]);
    for j in items {
        x[j] = if weights[j] <= room + MARGIN {
            1.0
        } else {
            room.max(0.0) / weights[j]
        };
        room -= weights[j];
        if x[j] < 1.0 {
            return Finding::Bounded {
                bound: problem.objective(&x),
                point: x,
                split: Some((j, 0.0)),
            };
        }
    }
    Finding::Bounded {
        bound: problem.objective(&x),
        point: x,
        split: None,
    }
}

/// Cuts from the row with the largest fraction until the tableau is whole. `show` sees each cut's
/// coefficients and its right-hand side, for `coefficients * x >= rhs`.
pub(crate) fn gomory(
    grid: &mut Grid<Rational>,
    show: &mut dyn FnMut(&[Rational], &Rational) -> Progress,
    monitor: &mut Monitor,
) -> Stop {
    let fraction = |value: &Rational| value.clone() - value.floor();
    let mut stop = run(grid, Variant::Primal, PivotRule::Bland, |_, _| {
        monitor.limit().is_none()
    });
    for _ in 0..MOST_CUTS {
        let fractional = (0..grid.rows.len()).filter(|&i| !fraction(grid.rhs(i)).is_zero());
        let Some(row) = fractional
            .rev()
            .max_by_key(|&i| fraction(grid.rhs(i)))
            .filter(|_| stop == Stop::Optimal)
        else {
            return stop;
        };
        let coefficients: Vec<Rational> = grid.rows[row][..grid.columns]
            .iter()
            .map(fraction)
            .collect();
        let rhs = fraction(grid.rhs(row));
        grid.add_cut(&coefficients, &rhs);
        stop = run(grid, Variant::Dual, PivotRule::Bland, |_, _| {
            monitor.limit().is_none()
        });
        monitor.record(Progress::default);
        let mut progress = show(&coefficients, &rhs);
        progress.objective = -grid.objective().real();
        monitor.report(|| progress);
    }
    Stop::Interrupted
}
