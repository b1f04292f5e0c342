//! The nodes of a nonlinear model (Gupta and Ravindran 1985). Each is a nonlinear program in real
//! variables, and pseudo-costs pick the variable to branch on.

use super::branching::{Branch, PseudoCosts, score};
use super::domains::Empty;
use super::standing::Standing;
use super::tree::{Arrival, Decision, Explorer, Frontier, Node, Turn, Visit};
use super::{Budget, SearchOutcome, is_fractional};
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::solvers::NodeOrder;

/// An interior-point method gives a relaxation's objective only to about this share.
const RELAXATION_ACCURACY: f64 = 1e-8;

/// Branching on an integer with a range wider than this may go on for ever, one value at a time. If
/// such a branch has raised the bound by less than the second share, the next is on a narrow one.
const WIDE: f64 = 1e4;
const NO_GAIN: f64 = 1e-6;

pub(crate) enum Relaxed {
    /// The least objective, and its point.
    Solved(f64, Vec<f64>),
    Infeasible,
    Failed,
}

pub(crate) trait Relaxations {
    /// Solves within these bounds on the integers, from a point of an enclosing node.
    fn solve(&mut self, bounds: &[Bounds], start: &[f64], monitor: &mut Monitor) -> Relaxed;

    /// Solves for the real variables with the integers at these whole values. Gives the objective,
    /// if it is checked.
    fn complete(&mut self, bounds: &[Bounds], start: &[f64], monitor: &mut Monitor) -> Option<f64>;

    /// The integers that switch on a conditional row which the point violates, the worst first.
    fn violated_switches(&self, x: &[f64]) -> Vec<usize>;
}

/// Integers are numbered by their place in `integers`, in decisions and branches too.
pub(crate) struct NonlinearSearch<'a> {
    relaxations: &'a mut dyn Relaxations,
    /// The column of each integer.
    integers: &'a [usize],
    bounds: Vec<Bounds>,
    /// The bounds that each assumption has replaced.
    trail: Vec<Decision>,
    /// The solution of the last relaxation, which the next starts from.
    point: Vec<f64>,
    pseudo_costs: PseudoCosts,
    standing: Standing,
}

impl<'a> NonlinearSearch<'a> {
    pub fn new(
        relaxations: &'a mut dyn Relaxations,
        integers: &'a [usize],
        bounds: Vec<Bounds>,
        budget: Budget,
    ) -> Self {
        Self {
            relaxations,
            integers,
            pseudo_costs: PseudoCosts::new(bounds.len()),
            bounds,
            trail: Vec::new(),
            point: Vec::new(),
            standing: Standing::new(Budget {
                gap: budget.gap + RELAXATION_ACCURACY,
                ..budget
            }),
        }
    }

    /// Without an order, it plunges from the node with the best bound.
    pub fn run(
        mut self,
        start: Vec<f64>,
        order: Option<NodeOrder>,
        monitor: &mut Monitor,
    ) -> SearchOutcome {
        let mut frontier = Frontier::of_root(f64::NEG_INFINITY, start, order);
        loop {
            match frontier.next_turn(&mut self, monitor) {
                Turn::End(outcome) => return outcome,
                Turn::Plunge | Turn::Wait | Turn::Restart(_) => {
                    frontier.plunge(&mut self, u64::MAX, monitor)
                }
            }
        }
    }

    fn try_rounding(&mut self, values: &[f64], monitor: &mut Monitor) {
        let rounded: Vec<Bounds> = values
            .iter()
            .map(|value| Bounds::fixed(value.round() + 0.0))
            .collect();
        let objective = self.relaxations.complete(&rounded, &self.point, monitor);
        if let Some(objective) = objective.filter(|&objective| objective < self.standing.best()) {
            self.standing.set_best(objective);
        }
    }

    /// A fractional integer by its pseudo-costs, or else the switch of a violated row, or else the
    /// integer that is least whole. `None` if all are fixed.
    fn choose_branches(&self, values: &[f64], has_gained: bool) -> Option<[Branch; 2]> {
        let pair = |k: usize| Branch::pair_within(k, values[k], self.bounds[k]);
        let merit = |&k: &usize| score(pair(k).map(|branch| self.pseudo_costs.estimate(&branch)));
        let fraction = |&k: &usize| (values[k] - values[k].round()).abs();
        let is_open = |k: usize| !self.bounds[k].is_fixed();
        let is_narrow = |k: usize| self.bounds[k].width() <= WIDE;
        let was_wide = self.trail.last().is_some_and(|(_, old)| old.width() > WIDE);
        let wants_narrow =
            was_wide && !has_gained && (0..values.len()).any(|k| is_open(k) && is_narrow(k));
        let open = || (0..values.len()).filter(|&k| is_open(k) && (is_narrow(k) || !wants_narrow));
        let violated_switch = || {
            let switches = self.relaxations.violated_switches(&self.point).into_iter();
            switches
                .filter_map(|j| self.integers.binary_search(&j).ok())
                .find(|&k| !self.bounds[k].is_fixed())
        };
        let chosen = open()
            .filter(|&k| is_fractional(values[k]))
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
            .or_else(violated_switch)
            .or_else(|| open().max_by(|a, b| fraction(a).total_cmp(&fraction(b))))?;
        let [down, up] = pair(chosen);
        Some(if up.distance < 0.5 {
            [up, down]
        } else {
            [down, up]
        })
    }
}

impl Explorer for NonlinearSearch<'_> {
    type Start = Vec<f64>;

    fn standing(&self) -> &Standing {
        &self.standing
    }

    fn count_node(&mut self) {
        self.standing.count_nodes(1);
    }

    fn integer_count(&self) -> usize {
        self.integers.len()
    }

    /// Two siblings share a point.
    fn start_bytes(&self) -> usize {
        size_of_val(&*self.point) / 2
    }

    fn mark(&self) -> usize {
        self.trail.len()
    }

    fn undo(&mut self, mark: usize) {
        for (k, bounds) in self.trail.drain(mark..).rev() {
            self.bounds[k] = bounds;
        }
    }

    fn assume(&mut self, k: usize, to: Bounds) -> Result<(), Empty> {
        self.trail.push((k, self.bounds[k]));
        self.bounds[k] = self.bounds[k].intersect(to);
        if self.bounds[k].is_empty() {
            Err(Empty)
        } else {
            Ok(())
        }
    }

    fn load(&mut self, start: &Vec<f64>) {
        self.point.clone_from(start);
    }

    fn save(&self) -> Vec<f64> {
        self.point.clone()
    }

    fn visit(&mut self, node: &mut Node<Vec<f64>>, _: Arrival, monitor: &mut Monitor) -> Visit {
        let inherited = node.bound;
        match self.relaxations.solve(&self.bounds, &self.point, monitor) {
            Relaxed::Infeasible => return Visit::Closed(f64::INFINITY),
            // Branching on through failures ends only if the integers are bounded.
            Relaxed::Failed
                if self
                    .bounds
                    .iter()
                    .any(|bounds| bounds.width().is_infinite()) =>
            {
                return Visit::Closed(node.bound);
            }
            Relaxed::Failed => {}
            Relaxed::Solved(objective, point) => {
                if let Some(branch) = node.branch.filter(|_| node.bound.is_finite()) {
                    self.pseudo_costs.record(&branch, objective - node.bound);
                }
                node.bound = objective;
                self.point = point;
            }
        }
        let within = self.integers.iter().zip(&self.bounds);
        let values: Vec<f64> = within
            .map(|(&j, bounds)| bounds.nearest(self.point[j]))
            .collect();
        let is_root = node.branch.is_none();
        if !self.standing.is_settled(node.bound)
            && (is_root || !values.iter().copied().any(is_fractional))
        {
            self.try_rounding(&values, monitor);
        }
        if self.standing.is_settled(node.bound) {
            return Visit::Closed(node.bound);
        }
        let has_gained = node.bound - inherited > NO_GAIN * node.bound.abs();
        self.choose_branches(&values, has_gained)
            .map_or(Visit::Closed(node.bound), Visit::Split)
    }
}
