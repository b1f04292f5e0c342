//! Where to split a cell. Fractional integers go first, and then the operands of violated relations
//! (Belotti et al. 2009, sec. 5).
//!
//! Each candidate has a *distance*: that of an integer from the next whole numbers, or an operand's
//! share of the violations. Pseudo-costs turn it into the share of the gap that each side is expected
//! to close. Where they rest on too little, both sides are tried.

use super::bounding::{Bounder, Cell};
use super::propagation::range_of;
use crate::linalg::sort_by_number;
use crate::monitor::Monitor;
use crate::problem::{Bounds, Domain};
use crate::reformulate::network::{Network, Relation};
use crate::solvers::search::branching::{Branch, PseudoCosts};
use crate::solvers::search::domains::Empty;
use crate::solvers::search::is_fractional;

/// A relation holds if it is off by at most this share of its value, or of one.
const SATISFIED: f64 = 1e-10;

/// No range is split that is narrower than this share of its ends, or that lies beyond the second
/// number.
const NARROWEST: f64 = 1e-10;
const FARTHEST: f64 = 1e12;

/// A range is split at the relaxation's value, pulled this share of the way to the middle. An open one
/// is split this many times as far out as its end is from zero.
const PULL: f64 = 0.25;
const LEAP: f64 = 10.0;

/// So many candidates are tried at a node, for up to this share of all iterations.
const MOST_TRIALS: usize = 6;
const TRIAL_SHARE: f64 = 0.4;
const TRIAL_ALLOWANCE: f64 = 2000.0;

/// Setting up two relaxations costs as much as this many iterations.
const TRIAL_OVERHEAD: u64 = 10;

/// A smaller share of the gap counts as this, so that the other side and the distance still matter.
const LEAST_GAIN: f64 = 1e-4;

/// What a split is for. Each has its own pseudo-costs.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Cause {
    #[default]
    Fraction,
    Violation,
}

#[derive(Clone, Copy)]
pub(super) struct Split {
    pub cause: Cause,
    /// Down, and then up.
    pub branches: [Branch; 2],
}

pub(super) enum Choice {
    Split(Split),
    /// A trial has narrowed the cell, whose relaxation is now out of date.
    Narrowed,
    /// Nothing can be split. With the relation that is most in doubt, if any is.
    Stuck(Option<usize>),
}

pub(super) struct Splitter<'a> {
    network: &'a Network,
    pseudo_costs: [PseudoCosts; 2],
    trial_iterations: u64,
}

fn can_be_split(bounds: Bounds) -> bool {
    bounds.width() > NARROWEST * bounds.magnitude().max(NARROWEST)
        && bounds.lower < FARTHEST
        && bounds.upper > -FARTHEST
}

/// A place well inside the bounds, near `value` if there is one.
fn place_within(bounds: Bounds, value: Option<f64>) -> f64 {
    let Bounds { lower, upper } = bounds;
    let leap = |end: f64| LEAP * end.abs().max(1.0);
    match (lower > -FARTHEST, upper < FARTHEST) {
        (true, true) if upper - lower > LEAP.powi(4) * leap(bounds.nearest(0.0)) => {
            // A range such as that up to 1e9 is mostly empty, so it is split by its logarithm.
            let near = bounds.nearest(0.0);
            let far = if upper > -lower { upper } else { lower };
            near + (leap(near) * (far - near).abs()).sqrt().copysign(far)
        }
        (true, true) => {
            let middle = 0.5 * (lower + upper);
            value.map_or(middle, |value| {
                middle + (1.0 - PULL) * (bounds.nearest(value) - middle)
            })
        }
        (true, false) => lower + leap(lower),
        (false, true) => upper - leap(upper),
        (false, false) => 0.0,
    }
}

impl<'a> Splitter<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self {
            network,
            pseudo_costs: [0; 2].map(|_| PseudoCosts::new(network.is_whole.len())),
            trial_iterations: 0,
        }
    }

    /// `share` is that of the gap which the branch has closed.
    pub fn record(&mut self, cause: Cause, branch: &Branch, share: f64) {
        if share.is_finite() {
            self.pseudo_costs[cause as usize].record(branch, share.min(1.0));
        }
    }

    /// `root` are the bounds that widths are held against.
    pub fn choose(
        &mut self,
        cell: &mut Cell,
        root: &[Bounds],
        may_try: bool,
        bounder: &mut Bounder,
        monitor: &mut Monitor,
    ) -> Result<Choice, Empty> {
        let candidates = cell
            .point
            .as_ref()
            .map_or_else(Vec::new, |x| self.candidates(x, &cell.bounds, root));
        if candidates.is_empty() {
            return Ok(self.widest(cell, root));
        }
        let merit = |split: &Split, gains: [f64; 2]| {
            let distance = split.branches[0]
                .distance
                .abs()
                .min(split.branches[1].distance);
            gains
                .iter()
                .map(|gain| gain + LEAST_GAIN * distance)
                .product::<f64>()
        };
        let expected = |split: &Split| {
            merit(
                split,
                split
                    .branches
                    .map(|branch| self.pseudo_costs[split.cause as usize].estimate(&branch)),
            )
        };
        let mut ranked: Vec<(f64, Split)> = candidates
            .into_iter()
            .map(|split| (expected(&split), split))
            .collect();
        sort_by_number(&mut ranked, |entry| -entry.0);

        let mut trials = if may_try && ranked.len() > 1 && cell.bound.is_finite() {
            MOST_TRIALS
        } else {
            0
        };
        for (score, split) in &mut ranked {
            let may_spend = (self.trial_iterations as f64)
                < TRIAL_ALLOWANCE + TRIAL_SHARE * monitor.iterations() as f64;
            if trials == 0 || !may_spend || monitor.limit().is_some() {
                break;
            }
            if !self.pseudo_costs[split.cause as usize].is_reliable(split.branches[0].column) {
                trials -= 1;
                match self.try_both(split, cell, bounder, monitor)? {
                    Some(gains) => *score = merit(split, gains),
                    None => return Ok(Choice::Narrowed),
                }
            }
        }
        let best = ranked.into_iter().rev().max_by(|a, b| a.0.total_cmp(&b.0));
        Ok(best.map_or(Choice::Stuck(None), |(_, split)| Choice::Split(split)))
    }

    /// The share of the gap that each side closes. If one side holds nothing, the cell becomes the
    /// other, and there are none.
    fn try_both(
        &mut self,
        split: &Split,
        cell: &mut Cell,
        bounder: &mut Bounder,
        monitor: &mut Monitor,
    ) -> Result<Option<[f64; 2]>, Empty> {
        let before = monitor.iterations();
        let gap = bounder.gap_from(cell.bound);
        let sides = split.branches.map(|branch| {
            let mut side = cell.clone();
            let outcome = bounder
                .narrow(&mut side.bounds, [(branch.column, branch.bounds)])
                .and_then(|()| bounder.relax(&mut side, 0, monitor));
            let gain = outcome
                .as_ref()
                .map_or(1.0, |()| (side.bound - cell.bound) / gap);
            self.record(split.cause, &branch, gain);
            outcome.map(|()| (side, gain))
        });
        self.trial_iterations += monitor.iterations() - before + TRIAL_OVERHEAD;
        match sides {
            [Ok((down, down_gain)), Ok((up, up_gain))] => {
                cell.bound = cell.bound.max(down.bound.min(up.bound));
                Ok(Some([down_gain, up_gain]))
            }
            [Ok((side, _)), Err(Empty)] | [Err(Empty), Ok((side, _))] => {
                *cell = side;
                Ok(None)
            }
            [Err(Empty), Err(Empty)] => Err(Empty),
        }
    }

    fn candidates(&self, x: &[f64], bounds: &[Bounds], root: &[Bounds]) -> Vec<Split> {
        let network = self.network;
        let around = |j: usize| Split {
            cause: Cause::Fraction,
            branches: Branch::pair_within(j, bounds[j].nearest(x[j]), bounds[j]),
        };
        let is_open = |&j: &usize| {
            network.linear.domains[j] == Domain::Integer && is_fractional(bounds[j].nearest(x[j]))
        };
        let mut splits: Vec<Split> = (0..network.variables).filter(is_open).map(around).collect();
        if splits.is_empty() {
            let violated = network.conditions.iter().filter(|it| {
                it.switch.is_true_at(x) && it.limits.violation(x[it.column]) > SATISFIED
            });
            splits.extend(
                violated
                    .map(|it| it.switch.column)
                    .filter(|&j| !bounds[j].is_fixed())
                    .map(around),
            );
        }
        if splits.is_empty() {
            splits.extend(self.by_violation(x, bounds, root));
        }
        splits
    }

    /// The share of its range at the root that a column has left, or one if that is open.
    fn relative_width(column: usize, bounds: &[Bounds], root: &[Bounds]) -> f64 {
        let width = bounds[column].width();
        let whole = root[column]
            .width()
            .min(LEAP.powi(2) * bounds[column].magnitude().max(1.0));
        (width / whole).min(1.0)
    }

    /// Each relation shares its violation among its operands, by their relative widths.
    fn by_violation(&self, x: &[f64], bounds: &[Bounds], root: &[Bounds]) -> Vec<Split> {
        let mut blame = vec![0.0; x.len()];
        let mut places = vec![None; x.len()];
        for &relation in &self.network.relations {
            let result = x[relation.result()];
            let violation = (relation.value(x) - result).abs().min(1.0 + result.abs());
            if violation <= SATISFIED * result.abs().max(1.0) {
                continue;
            }
            // Neither the absolute violation nor the relative one does well alone.
            let size = root[relation.result()]
                .width()
                .min(1.0 + result.abs())
                .sqrt();
            let open = || relation.operands().filter(|&j| can_be_split(bounds[j]));
            let total: f64 = open().map(|j| Self::relative_width(j, bounds, root)).sum();
            for j in open() {
                blame[j] +=
                    violation / size.max(SATISFIED) * Self::relative_width(j, bounds, root) / total;
            }
            if let Relation::Curve {
                curve, argument, ..
            } = relation
                && let Some(corner) = curve.corner(range_of(argument, bounds))
            {
                places[argument.column] = Some(argument.inverse(corner));
            }
        }
        let most = blame.iter().copied().fold(0.0, f64::max);
        let split = |j: usize| {
            let is_inside = |&place: &f64| {
                can_be_split(Bounds::new(bounds[j].lower, place))
                    && can_be_split(Bounds::new(place, bounds[j].upper))
            };
            let place = places[j]
                .filter(is_inside)
                .unwrap_or_else(|| place_within(bounds[j], Some(x[j])));
            self.split_at(j, place, bounds[j], blame[j] / most)
        };
        (0..x.len())
            .filter(|&j| blame[j] > 0.0)
            .map(split)
            .collect()
    }

    fn split_at(&self, column: usize, place: f64, bounds: Bounds, distance: f64) -> Split {
        let halves = if self.network.is_whole[column] {
            Branch::pair_within(column, place, bounds).map(|branch| branch.bounds)
        } else {
            [Bounds::at_most(place), Bounds::new(place, f64::INFINITY)]
        };
        let branch = |side: usize| Branch {
            column,
            bounds: halves[side],
            distance: [-distance, distance][side],
        };
        Split {
            cause: Cause::Violation,
            branches: [branch(0), branch(1)],
        }
    }

    /// For a cell whose relaxation shows no way: an open switch or integer that rounding has hidden, or
    /// the operand with the most of its range left. Variables go before what is computed from them.
    fn widest(&self, cell: &Cell, root: &[Bounds]) -> Choice {
        let network = self.network;
        let bounds = &cell.bounds;
        let is_open = |&j: &usize| bounds[j].width().is_infinite();
        let operands = || {
            network
                .relations
                .iter()
                .flat_map(|relation| relation.operands())
        };
        let in_doubt = network
            .relations
            .iter()
            .position(|it| it.operands().chain([it.result()]).any(|j| is_open(&j)));
        let integers = (0..network.variables).filter(|&j| network.is_whole[j] && !is_open(&j));
        let urgency = |&j: &usize| {
            let width = if is_open(&j) {
                f64::INFINITY
            } else {
                Self::relative_width(j, bounds, root)
            };
            (width, std::cmp::Reverse(j))
        };
        let is_too_far = |j: usize| is_open(&j) && !can_be_split(bounds[j]);
        let column = operands()
            .chain(integers)
            .filter(|&j| can_be_split(bounds[j]))
            .max_by(|a, b| {
                urgency(a)
                    .partial_cmp(&urgency(b))
                    .unwrap_or(std::cmp::Ordering::Equal)
            });
        match column.filter(|_| cell.bound.is_finite() || !operands().any(is_too_far)) {
            Some(j) => {
                Choice::Split(self.split_at(j, place_within(bounds[j], None), bounds[j], 1.0))
            }
            None => Choice::Stuck(in_doubt),
        }
    }
}
