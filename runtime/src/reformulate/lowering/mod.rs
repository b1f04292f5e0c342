//! From a stated model to rows that an engine or a file can take.
//!
//! First logic and kinks become helper binaries and [indicators](crate::problem::Indicator), which
//! needs no bounds. Then each indicator gets big-M rows, where the [`Formulation`] and the bounds
//! allow. The model's own columns and rows keep their numbers, so the way back is to cut a point
//! short. A model without logic or kinks is only borrowed.

mod big_m;
mod bounds;
mod choices;
mod curves;
mod decisions;
mod formulas;
mod kinks;
mod names;
mod ordered_sets;
mod written;

use std::borrow::Cow;

use crate::eval::Evaluation;
use crate::problem::{Bounds, LinearProblem, Names};
use crate::stated::Stated;
use choices::Choice;
use curves::Increments;
use formulas::Disjunction;
use names::{HelperRow, Owner};
use ordered_sets::OrderedSet;

/// What is to become of logic.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Formulation {
    /// Indicators, with a big-M wherever all that the model implies gives a moderate one.
    Search,
    /// As `Search` with a big-M of any size, for a method that knows only rows.
    Textbook,
    /// Rows that are right in fractions too.
    Proof,
    /// For people and for other solvers: big-M rows that rest on visible bounds, and indicators
    /// only where there are none.
    #[default]
    BigM,
    /// For other solvers: indicators alone.
    Indicators,
}

pub(crate) struct Lowered<'a> {
    model: &'a Stated,
    names: Box<dyn Names + 'a>,
    problem: Cow<'a, LinearProblem>,
    /// What each row after the constraints is there for.
    helper_rows: Vec<HelperRow>,
    /// By constraint: whether it has logic. Empty if the model is plain.
    has_logic: Vec<bool>,
    choices: Vec<Choice>,
    /// Outer ones come first.
    disjunctions: Vec<Disjunction>,
    ordered_sets: Vec<OrderedSet>,
    increments: Vec<Increments>,
    /// The variables that were given a bound which the model only implies.
    newly_bounded: Vec<usize>,
    /// The column of the first kink that is not in a convex position.
    nonconvex_kink: Option<usize>,
}

/// An indicator that has no big-M, for want of a bound on a variable.
pub(crate) struct MissingBound {
    pub place: String,
    pub variable: String,
    /// "a lower" or "an upper".
    pub side: &'static str,
}

impl<'a> Lowered<'a> {
    /// The model must be valid.
    pub fn new(model: &'a Stated, names: Box<dyn Names + 'a>, formulation: Formulation) -> Self {
        let mut lowered = Self {
            model,
            names,
            problem: model.relations(),
            helper_rows: Vec::new(),
            has_logic: Vec::new(),
            choices: Vec::new(),
            disjunctions: Vec::new(),
            ordered_sets: Vec::new(),
            increments: Vec::new(),
            newly_bounded: Vec::new(),
            nonconvex_kink: None,
        };
        if model.is_plain() && model.decided_at.is_none() {
            return lowered;
        }
        lowered.lower_logic();
        lowered.lower_kinks();
        lowered.drop_trivial_indicators();
        if let Some(plan) = &model.decided_at {
            lowered.fix_decisions(plan);
        }
        if !lowered.problem.indicators.is_empty() {
            match formulation {
                Formulation::Search => lowered.add_big_m_rows(big_m::LARGEST_FOR_SEARCH),
                Formulation::Textbook => lowered.add_big_m_rows(f64::INFINITY),
                Formulation::Proof => lowered.replace_by_exact_rows(),
                Formulation::BigM => lowered.replace_by_visible_big_m_rows(),
                Formulation::Indicators => lowered.split_conditional_ranges(),
            }
        }
        lowered
    }

    pub fn problem(&self) -> &LinearProblem {
        &self.problem
    }

    pub fn into_problem(self) -> LinearProblem {
        self.problem.into_owned()
    }

    pub fn newly_bounded(&self) -> &[usize] {
        &self.newly_bounded
    }

    pub fn nonconvex_kink(&self) -> Option<usize> {
        self.nonconvex_kink
    }

    /// A point of the model as one of this problem: with the values of the kinks, and with each
    /// helper binary on the alternative that comes nearest to holding.
    pub fn extended(&self, point: &[f64]) -> Vec<f64> {
        let mut x = point.to_vec();
        x.resize(self.problem.columns.len(), 0.0);
        self.model.kinks.evaluate(&mut x);
        for curve in &self.increments {
            curve.decide(&self.model.kinks, &mut x);
        }
        if x.len() > self.model.linear.columns.len() {
            let mut activities = vec![0.0; self.problem.rows.len()];
            Evaluation::new(&self.problem, &self.model.graph).rows(&x, &mut activities);
            for choice in &self.choices {
                choice.decide(&activities, &mut x);
            }
            for disjunction in &self.disjunctions {
                disjunction.decide(&activities, &mut x);
            }
            for set in &self.ordered_sets {
                set.decide(&activities, &mut x);
            }
        }
        x
    }

    fn add_row(
        &mut self,
        purpose: HelperRow,
        terms: impl IntoIterator<Item = (usize, f64)>,
        limits: Bounds,
    ) -> usize {
        self.helper_rows.push(purpose);
        self.problem.to_mut().add_row(terms, limits)
    }

    /// Every number meets some limits, and none meets others. The latter rule their switch out.
    fn drop_trivial_indicators(&mut self) {
        for indicator in std::mem::take(&mut self.problem.to_mut().indicators) {
            if indicator.limits.is_empty() {
                let off = indicator.switch.negated();
                self.add_row(
                    HelperRow::PartOf(indicator.row),
                    [(off.column, 1.0)],
                    off.bounds(),
                );
            } else if !indicator.limits.is_free() {
                self.problem.to_mut().indicators.push(indicator);
            }
        }
    }
}
