//! `piecewise` as rows.
//!
//! In a convex position its value lies above, or below, each of its lines. Elsewhere it has the
//! incremental formulation (Markowitz and Manne 1957), whose relaxation is the convex hull of the
//! curve (Padberg 2000). That has a column for how far the argument goes along each piece, and a
//! binary for each piece but the last, which says that the argument has passed it. A jump is passed
//! whole or not at all, so its binary is its column.

use super::{HelperRow, Lowered};
use crate::linalg::merged;
use crate::problem::{Bounds, Domain, Incentive};
use crate::stated::curve::Piece;
use crate::stated::kinks::{KinkTerm, Kinks};

/// The helper columns of one piece.
#[derive(Clone, Copy)]
struct Stretch {
    piece: Piece,
    /// How far the argument goes along it, from zero to `length`.
    column: usize,
    /// The run, but at least one. The tolerance of a row then cannot skip much of a short piece.
    length: f64,
    is_passed: Option<usize>,
}

/// A curve in the incremental formulation.
pub(super) struct Increments {
    kink: usize,
    curve: usize,
    stretches: Vec<Stretch>,
}

impl Increments {
    /// Gives the helper columns, which must be zero, their values at a point.
    pub fn decide(&self, kinks: &Kinks, x: &mut [f64]) {
        let term = &kinks.terms()[self.kink];
        let (_, argument) = kinks.deciding_argument(term, x);
        let (passed, ahead) = self
            .stretches
            .split_at(kinks.spot(term, self.curve, x).passed);
        for stretch in passed {
            x[stretch.column] = stretch.length;
            if let Some(is_passed) = stretch.is_passed {
                x[is_passed] = 1.0;
            }
        }
        if let Some(Stretch {
            piece,
            column,
            length,
            ..
        }) = ahead.first()
            && !piece.is_jump()
        {
            x[*column] = ((argument - piece.from.0) * (length / piece.run)).clamp(0.0, *length);
        }
    }
}

impl Lowered<'_> {
    pub(super) fn lower_curve(
        &mut self,
        kink: usize,
        term: &KinkTerm,
        curve: usize,
        incentive: Incentive,
    ) {
        let shape = self.model.kinks.curve(curve);
        let side = match (incentive.up, incentive.down) {
            (false, _) if shape.is_convex(1.0) => Bounds::NONNEGATIVE,
            (_, false) if shape.is_convex(-1.0) => Bounds::NONPOSITIVE,
            _ if shape.is_convex(1.0) && shape.is_convex(-1.0) => Bounds::fixed(0.0),
            _ => return self.add_increments(kink, term, curve),
        };
        self.add_lines(kink, term, curve, side);
    }

    /// Keeps the value, less each line, within `side`.
    fn add_lines(&mut self, kink: usize, term: &KinkTerm, curve: usize, side: Bounds) {
        let kinks = &self.model.kinks;
        let shape = kinks.curve(curve);
        let argument = kinks.argument(term.arguments.start);
        let constant = kinks.constant(term.arguments.start);
        self.add_row(
            HelperRow::Argument { kink, place: 0 },
            argument.clone(),
            shape.domain().plus(-constant),
        );
        // Equations for several pieces of one line could contradict each other by their rounding.
        let count = if side.is_fixed() { 1 } else { usize::MAX };
        for (place, piece) in shape.pieces().take(count).enumerate() {
            let slope = piece.slope();
            let terms = argument
                .clone()
                .map(|(j, a)| (j, -slope * a))
                .chain([(term.column, 1.0)]);
            let intercept = piece.from.1 + slope * (constant - piece.from.0);
            self.add_row(
                HelperRow::Case { kink, place },
                merged(terms.collect(), 0.0),
                side.plus(intercept),
            );
        }
    }

    fn add_increments(&mut self, kink: usize, term: &KinkTerm, curve: usize) {
        let kinks = &self.model.kinks;
        let shape = kinks.curve(curve);
        let last = shape.points().len() - 2;
        let stretches: Vec<Stretch> = shape
            .pieces()
            .enumerate()
            .map(|(k, piece)| self.add_stretch(piece, k == last))
            .collect();

        let (first_x, first_y) = shape.points()[0];
        let lines = stretches.iter().filter(|stretch| !stretch.piece.is_jump());
        let runs = kinks
            .argument(term.arguments.start)
            .chain(lines.map(|stretch| (stretch.column, -stretch.piece.run / stretch.length)));
        let offset = first_x - kinks.constant(term.arguments.start);
        self.add_row(
            HelperRow::Argument { kink, place: 0 },
            runs,
            Bounds::fixed(offset),
        );
        let rises = stretches
            .iter()
            .map(|stretch| (stretch.column, -stretch.piece.rise / stretch.length));
        let rises = merged(rises.chain([(term.column, 1.0)]).collect(), 0.0);
        self.add_row(
            HelperRow::Argument { kink, place: 1 },
            rises,
            Bounds::fixed(first_y),
        );

        for (k, pair) in stretches.windows(2).enumerate() {
            let Some(is_passed) = pair[0].is_passed else {
                continue;
            };
            // A piece that is passed is full, and one that is not leaves the next empty.
            for (side, limits) in [Bounds::NONNEGATIVE, Bounds::NONPOSITIVE]
                .into_iter()
                .enumerate()
            {
                let Stretch { column, length, .. } = pair[side];
                if column != is_passed {
                    let terms = merged(vec![(column, 1.0), (is_passed, -length)], 0.0);
                    self.add_row(
                        HelperRow::Case {
                            kink,
                            place: 2 * k + side,
                        },
                        terms,
                        limits,
                    );
                }
            }
        }
        self.increments.push(Increments {
            kink,
            curve,
            stretches,
        });
    }

    fn add_stretch(&mut self, piece: Piece, is_last: bool) -> Stretch {
        if piece.is_jump() {
            let column = self.add_binary().column;
            return Stretch {
                piece,
                column,
                length: 1.0,
                is_passed: Some(column),
            };
        }
        let length = piece.run.max(1.0);
        Stretch {
            piece,
            column: self
                .problem
                .to_mut()
                .add_column(Bounds::new(0.0, length), Domain::Real),
            length,
            is_passed: (!is_last).then(|| self.add_binary().column),
        }
    }
}
