//! The loop that the primal and the dual method share: iterate, refactor when it
//! pays, and trust an ending only if it holds for freshly computed values.

use super::state::State;
use crate::monitor::{Limit, Monitor};

/// Refused pivots and repaired bases beyond this count mean that no progress is being made.
const MOST_TROUBLES: usize = 200;

/// Factors with no more updates than this are trusted to confirm an optimum.
const TRUSTED_UPDATES: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Exit {
    Optimal,
    /// The basic variable of `row` cannot come back from above (`sign` 1) or below its bounds.
    Infeasible {
        row: usize,
        sign: f64,
    },
    Unbounded {
        variable: usize,
        direction: f64,
    },
    Stopped(Limit),
    Stalled,
}

pub(super) enum Step {
    Moved,
    Refactor,
    Refused,
    End(Exit),
}

pub(super) trait Method {
    fn refactor(&mut self, state: &mut State);
    /// Computes the primal and dual values anew.
    fn recompute(&mut self, state: &mut State);
    fn iterate(&mut self, state: &mut State, monitor: &Monitor) -> Step;
}

pub(super) fn drive(method: &mut impl Method, state: &mut State, monitor: &mut Monitor) -> Exit {
    // Far above what any problem needs. It turns cycling into a refusal.
    let last_iteration = monitor.iterations() + 10_000 + 100 * state.variables() as u64;
    method.recompute(state);
    let mut fresh = true;
    while state.troubles < MOST_TROUBLES && monitor.iterations() < last_iteration {
        let refactor = match method.iterate(state, monitor) {
            Step::Moved => {
                monitor.record(|| state.progress());
                fresh = false;
                state.work_left -= state.charge();
                if state.work_left < 0.0 {
                    return Exit::Stopped(Limit::Iterations);
                }
                if !state.is_due_for_refactoring() {
                    continue;
                }
                if state.is_hopeless() {
                    return Exit::Stopped(Limit::Iterations);
                }
                true
            }
            Step::Refused => {
                state.troubles += 1;
                continue;
            }
            Step::End(Exit::Stopped(limit)) => return Exit::Stopped(limit),
            Step::End(Exit::Optimal) if fresh => return Exit::Optimal,
            Step::End(Exit::Optimal) => state.lu.updates() > TRUSTED_UPDATES,
            Step::End(exit) if fresh && state.lu.updates() == 0 => return exit,
            Step::End(_) | Step::Refactor => true,
        };
        if refactor {
            method.refactor(state);
        }
        method.recompute(state);
        fresh = true;
    }
    Exit::Stalled
}
