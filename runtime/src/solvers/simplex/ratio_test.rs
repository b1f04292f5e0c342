//! The bound-flipping dual ratio test, with Harris's tolerance (Koberstein 2005, ch. 6).
//!
//! Along the dual step, the dual objective is concave and piecewise linear. Its slope starts at the
//! leaving row's violation, and falls by `|alpha_j| (u_j - l_j)` at each breakpoint
//! `d_j / alpha_j`. The step ends where the slope would turn negative.

use super::state::{State, Status};
use crate::linalg::sort_by_number;

/// A step is longer by this share, so that the breakpoint which set it is surely passed.
const STEP_ROUNDING: f64 = 1e-12;

/// Each group takes a pass over the breakpoints that are left. So if more than this many are left
/// after the second number of groups, they are sorted.
const MOST_UNSORTED: usize = 64;
const GROUPS_BEFORE_SORTING: usize = 8;

/// A step at which one reduced cost changes sign.
#[derive(Clone, Copy, Default)]
struct Breakpoint {
    variable: u32,
    /// The magnitude of the pivot-row entry.
    size: f64,
    /// How far the reduced cost is from zero.
    room: f64,
}

#[derive(Clone, Default)]
pub(super) struct RatioTest {
    breakpoints: Vec<Breakpoint>,
    /// Breakpoints within the tolerance of each other form a group. These are the groups' ends.
    group_ends: Vec<usize>,
    flipped: usize,
}

impl RatioTest {
    /// The entering variable for a row that lies `excess` above its bound (below, if negative).
    pub fn entering(&mut self, state: &State, excess: f64, least_pivot: f64) -> Option<usize> {
        let (count, first_step) = self.collect(state, excess.signum(), least_pivot);
        if count == 0 {
            return None;
        }
        self.form_groups(state, count, first_step, excess.abs());
        Some(self.pick_stable_pivot())
    }

    /// The variables that the last step passes, which move to their other bound.
    pub fn flips(&self) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.breakpoints[..self.flipped]
            .iter()
            .map(|point| point.variable as usize)
    }

    fn collect(&mut self, state: &State, sign: f64, least_pivot: f64) -> (usize, f64) {
        if self.breakpoints.len() <= state.pivot_row.len() {
            self.breakpoints
                .resize(state.pivot_row.len() + 1, Breakpoint::default());
        }
        let mut count = 0;
        for &(variable, entry) in &state.pivot_row {
            let size = state.status[variable as usize].gain(sign * entry);
            let slot = &mut self.breakpoints[count];
            slot.variable = variable;
            slot.size = size;
            count += usize::from(size > least_pivot);
        }
        let mut step = f64::INFINITY;
        for point in &mut self.breakpoints[..count] {
            let j = point.variable as usize;
            let status = state.status[j];
            point.room = if status == Status::Free {
                0.0
            } else {
                status.direction() * state.reduced_cost[j]
            };
            let reach = point.room + state.tolerances.dual;
            if reach < step * point.size {
                step = reach / point.size;
            }
        }
        (count, step)
    }

    /// Passes groups of breakpoints for as long as the dual objective still rises.
    fn form_groups(&mut self, state: &State, mut count: usize, mut step: f64, mut slope: f64) {
        self.group_ends.clear();
        let mut passed = 0;
        loop {
            let before = passed;
            slope -= self.pass_up_to(
                state,
                step.max(0.0) * (1.0 + STEP_ROUNDING),
                &mut passed,
                count,
            );
            // Only values that are not numbers can leave a group empty.
            passed = passed.max(before + 1);
            self.group_ends.push(passed);
            if slope <= state.tolerances.primal || passed == count {
                return;
            }
            if self.group_ends.len() == 2 {
                count = self.drop_unreachable(state, passed, count, step, slope);
            }
            if self.group_ends.len() == GROUPS_BEFORE_SORTING && count - passed > MOST_UNSORTED {
                count = self.pass_in_order(state, &mut passed, count, &mut slope);
            }
            let reach = |point: &Breakpoint| (point.room + state.tolerances.dual) / point.size;
            step = self.breakpoints[passed..count]
                .iter()
                .map(reach)
                .fold(f64::INFINITY, f64::min);
        }
    }

    /// Moves the breakpoints up to `step` to the front. Returns the slope that they cost.
    fn pass_up_to(&mut self, state: &State, step: f64, passed: &mut usize, count: usize) -> f64 {
        let mut cost = 0.0;
        for k in *passed..count {
            let point = self.breakpoints[k];
            if point.room <= step * point.size {
                cost += point.size * state.bounds[point.variable as usize].width();
                self.breakpoints.swap(k, *passed);
                *passed += 1;
            }
        }
        cost
    }

    /// Narrows a long search by steps that grow fourfold. Returns the new count.
    fn drop_unreachable(
        &mut self,
        state: &State,
        mut end: usize,
        count: usize,
        mut step: f64,
        mut slope: f64,
    ) -> usize {
        while slope > 0.0 && end < count && step < f64::MAX {
            step = 4.0 * step.max(state.tolerances.dual);
            slope -= self.pass_up_to(state, step, &mut end, count);
        }
        if slope > 0.0 { count } else { end }
    }

    /// Passes breakpoints one by one, until few are left before the slope turns. Returns a new
    /// count, which keeps as few after that.
    fn pass_in_order(
        &mut self,
        state: &State,
        passed: &mut usize,
        count: usize,
        slope: &mut f64,
    ) -> usize {
        let cost = |point: &Breakpoint| point.size * state.bounds[point.variable as usize].width();
        let open = &mut self.breakpoints[*passed..count];
        sort_by_number(open, |point| point.room / point.size);
        let mut left = *slope;
        let turn = open.iter().position(|point| {
            left -= cost(point);
            left <= state.tolerances.primal
        });
        let turn = *passed + turn.unwrap_or(open.len() - 1);
        while *passed + MOST_UNSORTED / 2 < turn {
            *slope -= cost(&self.breakpoints[*passed]);
            *passed += 1;
            self.group_ends.push(*passed);
        }
        count.min(turn + MOST_UNSORTED / 2)
    }

    /// The largest pivot of the last group that has one of fair size.
    fn pick_stable_pivot(&mut self) -> usize {
        let passed = &self.breakpoints[..self.group_ends.last().copied().unwrap_or(1)];
        let fair = (0.1
            * passed
                .iter()
                .fold(0.0, |most: f64, point| most.max(point.size)))
        .min(1.0);
        let mut best = passed[0];
        for (group, &end) in self.group_ends.iter().enumerate().rev() {
            self.flipped = if group == 0 {
                0
            } else {
                self.group_ends[group - 1]
            };
            let members = passed[self.flipped..end].iter();
            best = members.fold(passed[self.flipped], |best, &point| {
                if point.size > best.size { point } else { best }
            });
            if best.size >= fair {
                break;
            }
        }
        best.variable as usize
    }
}
