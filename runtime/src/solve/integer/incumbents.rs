//! The best solution so far, and the lazy rows that were found on the way.

use std::borrow::Cow;
use std::cell::RefCell;

use super::admission::Refusal;
use super::search_end::refuse_infeasible_relaxation;
use crate::monitor::{Monitor, Progress};
use crate::outcome::Error;
use crate::problem::{FoundRows, LinearProblem, RowSource, declared};
use crate::solve::checked::Checker;
use crate::solve::job::Job;

use crate::solvers::search::Reals;

pub(super) struct Incumbent {
    /// Of the minimization.
    pub value: f64,
    pub point: Vec<f64>,
}

pub(super) struct Incumbents<'a> {
    job: &'a Job<'a>,
    checker: Checker<'a>,
    /// The model as a minimization, with every lazy row that has been found.
    pub known: Cow<'a, LinearProblem>,
    pub best: Option<Incumbent>,
}

impl<'a> Incumbents<'a> {
    pub fn new(job: &'a Job<'a>, minimized: &'a LinearProblem, checker: Checker<'a>) -> Self {
        Self {
            job,
            checker,
            known: Cow::Borrowed(minimized),

            best: None,
        }
    }

    pub fn has_lazy_rows(&self) -> bool {
        self.job.lazy.is_some()
    }

    /// Whether a point can meet every known row and still be no solution.
    pub fn has_hidden_rows(&self) -> bool {
        self.has_lazy_rows() || self.known.needs_branching_on_logic()
    }

    pub fn best_value(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.value)
    }

    /// Fails with a checked proof, if the known rows cannot hold even without the integers.
    pub fn refuse_infeasible_relaxation(&self, monitor: &mut Monitor) -> Result<(), Error> {
        refuse_infeasible_relaxation(self.job, self.job.names, &self.known, self.checker, monitor)
    }

    /// The known rows as fractions are to read them, at points like the best one.
    pub fn with_room_in_computed_rows(&self) -> LinearProblem {
        let least = || {
            self.known
                .columns
                .iter()
                .map(|bounds| bounds.nearest(0.0))
                .collect()
        };
        self.known.with_room_in_computed_rows(
            &self
                .best
                .as_ref()
                .map_or_else(least, |best| best.point.clone()),
        )
    }

    fn is_cut_off(&mut self, x: &[f64]) -> bool {
        self.job
            .lazy
            .is_some_and(|lazy| lazy.separate(x, self.known.to_mut()))
    }

    fn checked(
        &mut self,
        x: &[f64],
        reals: Reals,
        monitor: &mut Monitor,
    ) -> Result<Incumbent, Refusal> {
        loop {
            let point = self.checker.admit(&self.known, x, reals, monitor)?;
            if !self.is_cut_off(&point) {
                return Ok(Incumbent {
                    value: self.known.accurate_objective(&point).value,
                    point,
                });
            }
            if reals == Reals::AsGiven {
                return Err(Refusal::Unproved);
            }
        }
    }

    /// Gives the objective of the solution that the point stands for, and keeps that solution if it
    /// is the best.
    pub fn offer(&mut self, x: &[f64], reals: Reals, monitor: &mut Monitor) -> Option<f64> {
        let found = match self.checked(x, reals, monitor) {
            Ok(found) => found,
            Err(Refusal::Proved) if reals == Reals::Optimal => return Some(f64::INFINITY),
            Err(_) => return None,
        };
        let value = found.value;
        if !monitor.is_helper() && value < self.best_value() {
            monitor.report(|| {
                Progress::of_incumbent(value).at(&declared(self.job.names, &found.point))
            });
            self.best = Some(found);
        }
        Some(value)
    }

    /// Solves for the real variables of the best solution, at their own scale. They then lie at a
    /// vertex, free of what the search's rounding left in them. The result is kept unless
    /// `is_good_enough` refuses its objective.
    pub fn polish(&mut self, is_good_enough: impl Fn(f64) -> bool, monitor: &mut Monitor) {
        let Some(point) = self.best.as_ref().map(|best| best.point.clone()) else {
            return;
        };
        if let Ok(polished) = self.checked(&point, Reals::Optimal, monitor)
            && (polished.value <= self.best_value() || is_good_enough(polished.value))
        {
            self.best = Some(polished);
        }
    }
}

impl RowSource for RefCell<Incumbents<'_>> {
    fn violated_at(&self, point: &[f64]) -> FoundRows {
        let lazy = self.borrow().job.lazy;
        lazy.map(|lazy| lazy.violated_at(point)).unwrap_or_default()
    }

    fn keep(&self, found: &FoundRows) {
        let mut incumbents = self.borrow_mut();
        if let Some(lazy) = incumbents.job.lazy {
            lazy.keep(found);
            lazy.update(incumbents.known.to_mut());
        }
    }
}
