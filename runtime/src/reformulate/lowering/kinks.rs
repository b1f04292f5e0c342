//! The kinks of a linear model as rows.
//!
//! In a convex position, the rows of [`Kink`] are enough. Elsewhere a disjunction makes them exact:
//! one part of an `abs` is zero, or a `max` or `min` equals one argument. A product `z * e` is `e`
//! when `z` is one, and else zero.

use super::{HelperRow, Lowered, Owner};
use crate::problem::{Bounds, Incentive, Kink, Literal};
use crate::stated::kinks::KinkTerm;

#[derive(Clone, Copy, PartialEq)]
enum Position {
    Convex,
    Other,
}

impl Lowered<'_> {
    pub(super) fn lower_kinks(&mut self) {
        let terms = self.model.kinks.terms();
        if terms.is_empty() {
            return;
        }
        let incentives = self.incentives();
        for (number, term) in terms.iter().enumerate() {
            let incentive = incentives[term.column];
            let position = if term.kink.is_convex_under(incentive) {
                Position::Convex
            } else {
                self.nonconvex_kink.get_or_insert(term.column);
                Position::Other
            };
            match term.kink {
                Kink::Piecewise(curve) => self.lower_curve(number, term, curve, incentive),
                Kink::Abs => self.lower_abs(number, term, position),
                Kink::Max | Kink::Min => self.lower_extremum(number, term, position),
                Kink::Product(binary) => {
                    self.lower_product(number, term, Literal::new(binary, true))
                }
            }
        }
    }

    /// Passes the incentives of the objective and the rows inward, from outer terms to inner ones.
    fn incentives(&self) -> Vec<Incentive> {
        let problem = self.problem.with_every_switch_on();
        let kinks = &self.model.kinks;
        let mut incentives = vec![Incentive::default(); problem.columns.len()];
        for (incentive, cost) in incentives.iter_mut().zip(&problem.cost) {
            incentive.add(Incentive::DOWN, problem.sign() * cost);
        }
        for (i, j, a) in problem.matrix.triplets() {
            incentives[j].add(Incentive::of_row(problem.rows[i]), a);
        }
        // A nonlinear term may want a column either way.
        for (_, j, a) in self.model.graph.slot_terms.triplets() {
            incentives[j].add(Incentive::BOTH, a);
        }
        for term in kinks.terms().iter().rev() {
            let own = incentives[term.column];
            let is_convex = term.kink.is_convex_under(own);

            let is_two_sided = !is_convex || (term.kink == Kink::Abs && own.down);
            let passed = if is_two_sided { Incentive::BOTH } else { own };
            for (j, a) in kinks.entries(term) {
                incentives[j].add(passed, a);
            }
        }
        incentives
    }

    /// Adds the row that keeps `argument - value` within `limits`.
    fn add_difference(
        &mut self,
        purpose: HelperRow,
        term: &KinkTerm,
        k: usize,
        limits: Bounds,
    ) -> usize {
        let kinks = &self.model.kinks;
        let value = term.value().row_terms();
        self.add_row(
            purpose,
            kinks.argument(k).chain(value),
            limits.plus(-kinks.constant(k)),
        )
    }

    fn lower_abs(&mut self, kink: usize, term: &KinkTerm, position: Position) {
        let purpose = HelperRow::Argument { kink, place: 0 };
        self.add_difference(purpose, term, term.arguments.start, term.kink.row_limits());
        if position == Position::Other {
            let mut is_zero = Vec::new();
            for (place, part) in term.columns().enumerate() {
                is_zero.push(self.add_row(
                    HelperRow::Case { kink, place },
                    [(part, 1.0)],
                    Bounds::NONPOSITIVE,
                ));
            }
            self.require_one_of(&is_zero, None, Owner::Kink(kink));
        }
    }

    fn lower_extremum(&mut self, kink: usize, term: &KinkTerm, position: Position) {
        let difference = term.kink.row_limits();
        for (place, k) in term.arguments.clone().enumerate() {
            self.add_difference(HelperRow::Argument { kink, place }, term, k, difference);
        }
        if position == Position::Other {
            let mut is_attained = Vec::new();
            for (place, k) in term.arguments.clone().enumerate() {
                let purpose = HelperRow::Case { kink, place };
                is_attained.push(self.add_difference(purpose, term, k, difference.times(-1.0)));
            }
            self.require_one_of(&is_attained, None, Owner::Kink(kink));
        }
    }

    fn lower_product(&mut self, kink: usize, term: &KinkTerm, factor: Literal) {
        let zero = Bounds::fixed(0.0);
        let on = self.add_difference(
            HelperRow::Case { kink, place: 0 },
            term,
            term.arguments.start,
            zero,
        );
        let off = self.add_row(
            HelperRow::Case { kink, place: 1 },
            [(term.column, 1.0)],
            zero,
        );
        self.problem.to_mut().make_conditional(on, factor);
        self.problem
            .to_mut()
            .make_conditional(off, factor.negated());
    }
}
