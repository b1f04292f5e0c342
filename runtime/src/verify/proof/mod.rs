//! Checks a proof about an integer linear program, in whole numbers and fractions alone.
//!
//! This file is all that `certify()` asks its user to trust, beside the reading of floats as
//! decimals. It solves nothing: it adds up rows, and keeps count of the leaves that are still open.

#[cfg(test)]
mod tests;

use dashu_int::ops::Gcd;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::linalg::exact::Rational;
use crate::problem::referee::{Claim, Multipliers, NodeId, Referee, Rejected};
use crate::problem::{Bounds, Domain, LinearProblem};

/// A lower and an upper end, or `None` where there is none.
type Ends = [Option<IBig>; 2];

const LOWER: usize = 0;
const UPPER: usize = 1;

struct Row {
    terms: Vec<(usize, IBig)>,
    limits: Ends,
}

struct Column {
    cost: IBig,
    bounds: Ends,
    is_integer: bool,
}

/// How a node narrows its parent.
struct Decision {
    parent: NodeId,
    column: usize,
    side: usize,
    bound: IBig,
}

struct Node {
    decision: Option<Decision>,
    is_open: bool,
}

/// What a complete proof shows.
#[derive(Debug, PartialEq)]
pub(crate) enum Theorem {
    Infeasible,
    /// No solution has a lower objective.
    Bound(RBig),
    Optimum {
        objective: RBig,
        point: Vec<RBig>,
    },
}

pub(crate) struct ProofChecker {
    /// Every number of the rows and the columns is kept times this, which makes it whole.
    scale: IBig,
    rows: Vec<Row>,
    columns: Vec<Column>,
    /// How many rows and columns the problem has, without definitions.
    own_rows: usize,
    own_columns: usize,
    offset: RBig,
    nodes: Vec<Node>,
    target: Option<RBig>,
    /// The best solution, with its objective.
    solution: Option<(RBig, Vec<RBig>)>,
}

impl ProofChecker {
    /// The problem must be a minimization, and no bound may lie at the wrong infinity.
    pub fn new(problem: &LinearProblem) -> Self {
        let read = |value: f64| Rational::from_f64(value).map(|number| number.0);
        let ends = problem
            .columns
            .iter()
            .chain(&problem.rows)
            .flat_map(|bounds| [bounds.lower, bounds.upper]);
        let numbers = ends
            .chain(problem.cost.iter().chain(&problem.matrix.values).copied())
            .filter_map(read);
        let scale = numbers.fold(UBig::ONE, |lcm, number| {
            &lcm / (&lcm).gcd(number.denominator()) * number.denominator()
        });
        let scale = IBig::from(scale);
        let scaled = |value: f64| read(value).map(|number| (number * &scale).floor());
        let column = |j: usize| {
            let Bounds { lower, upper } = problem.columns[j];
            let is_integer = problem.domains[j] == Domain::Integer;
            let whole = [
                read(lower).map(|end| end.ceil() * &scale),
                read(upper).map(|end| end.floor() * &scale),
            ];
            let bounds = if is_integer {
                whole
            } else {
                [scaled(lower), scaled(upper)]
            };
            Column {
                cost: scaled(problem.cost[j]).unwrap_or_default(),
                bounds,
                is_integer,
            }
        };
        let row = |i: usize| Row {
            terms: problem
                .matrix
                .row(i)
                .map(|(j, a)| (j, scaled(a).unwrap_or_default()))
                .collect(),
            limits: [scaled(problem.rows[i].lower), scaled(problem.rows[i].upper)],
        };
        Self {
            rows: (0..problem.rows.len()).map(row).collect(),
            columns: (0..problem.columns.len()).map(column).collect(),
            own_rows: problem.rows.len(),
            own_columns: problem.columns.len(),
            offset: read(problem.offset).unwrap_or_default(),
            nodes: vec![Node {
                decision: None,
                is_open: true,
            }],
            target: None,
            solution: None,
            scale,
        }
    }

    /// `None` while a leaf is open.
    pub fn theorem(self) -> Option<Theorem> {
        if self.nodes.iter().any(|node| node.is_open) {
            return None;
        }
        Some(match (self.target, self.solution) {
            (None, _) => Theorem::Infeasible,
            (Some(target), Some((objective, point))) if objective == target => {
                Theorem::Optimum { objective, point }
            }
            (Some(target), _) => Theorem::Bound(target),
        })
    }

    fn require(holds: bool) -> Result<(), Rejected> {
        if holds { Ok(()) } else { Err(Rejected) }
    }

    fn is_open(&self, leaf: NodeId) -> bool {
        self.nodes.get(leaf.0).is_some_and(|node| node.is_open)
    }

    fn is_integer(&self, column: usize) -> bool {
        self.columns
            .get(column)
            .is_some_and(|column| column.is_integer)
    }

    /// The columns' bounds, narrowed by each decision above the node.
    fn bounds_at(&self, mut node: NodeId) -> Vec<[Option<&IBig>; 2]> {
        let mut bounds: Vec<_> = self
            .columns
            .iter()
            .map(|c| c.bounds.each_ref().map(Option::as_ref))
            .collect();
        while let Some(Decision {
            parent,
            column,
            side,
            bound,
        }) = &self.nodes[node.0].decision
        {
            let end = &mut bounds[*column][*side];
            if end.is_none_or(|end| {
                if *side == LOWER {
                    bound > end
                } else {
                    bound < end
                }
            }) {
                *end = Some(bound);
            }
            node = *parent;
        }
        bounds
    }

    /// The least of `y'b + (c - A'y)'x` within the bounds, where `c` is zero in a claim of
    /// infeasibility. `None` if there is no least.
    fn least(
        &self,
        bounds: &[[Option<&IBig>; 2]],
        claim: Claim,
        multipliers: &Multipliers,
    ) -> Option<RBig> {
        let side = |weight: &IBig| if *weight > IBig::ZERO { LOWER } else { UPPER };
        let denominator = IBig::from(multipliers.denominator.clone());
        let own_weight = |column: &Column| {
            if claim == Claim::Bound {
                &column.cost * &denominator
            } else {
                IBig::ZERO
            }
        };
        let mut weights: Vec<IBig> = self.columns.iter().map(own_weight).collect();
        let mut sum = IBig::ZERO;
        for (i, y) in multipliers
            .numerators
            .iter()
            .filter(|(_, y)| *y != IBig::ZERO)
        {
            let row = self.rows.get(*i)?;
            sum += y * row.limits[side(y)].as_ref()? * &self.scale;
            for (j, a) in &row.terms {
                weights[*j] -= y * a;
            }
        }
        for (weight, ends) in weights
            .iter()
            .zip(bounds)
            .filter(|(weight, _)| **weight != IBig::ZERO)
        {
            sum += weight * ends[side(weight)]?;
        }
        (denominator > IBig::ZERO)
            .then(|| RBig::from_parts_signed(sum, denominator * &self.scale * &self.scale))
    }

    /// If only integers have costs, `c'x` is a multiple of their greatest common divisor, so a
    /// bound can be raised.
    fn raised(&self, bound: RBig) -> RBig {
        let priced = || {
            self.columns
                .iter()
                .filter(|column| column.cost != IBig::ZERO)
        };
        let divisor = priced().fold(UBig::ZERO, |divisor, column| divisor.gcd(&column.cost));
        if divisor == UBig::ZERO || priced().any(|column| !column.is_integer) {
            return bound;
        }
        let step = RBig::from_parts_signed(divisor.into(), self.scale.clone());
        (bound / &step).ceil() * step
    }

    fn is_within(&self, value: &RBig, [lower, upper]: &Ends) -> bool {
        let value = value * &self.scale;
        lower.iter().all(|end| value >= end.clone().into())
            && upper.iter().all(|end| value <= end.clone().into())
    }
}

impl Referee for ProofChecker {
    fn restart(&mut self) {
        self.rows.truncate(self.own_rows);
        self.columns.truncate(self.own_columns);
        self.nodes = vec![Node {
            decision: None,
            is_open: true,
        }];
    }

    fn define(&mut self, form: &[(usize, i64)]) -> Result<(), Rejected> {
        Self::require(form.iter().all(|&(j, _)| self.is_integer(j)))?;
        let terms = form
            .iter()
            .copied()
            .chain([(self.columns.len(), -1)])
            .map(|(j, a)| (j, a * &self.scale))
            .collect();
        self.rows.push(Row {
            terms,
            limits: [Some(IBig::ZERO), Some(IBig::ZERO)],
        });
        self.columns.push(Column {
            cost: IBig::ZERO,
            bounds: [None, None],
            is_integer: true,
        });
        Ok(())
    }

    fn split(
        &mut self,
        leaf: NodeId,
        column: usize,
        floor: &IBig,
    ) -> Result<[NodeId; 2], Rejected> {
        Self::require(self.is_open(leaf) && self.is_integer(column))?;
        self.nodes[leaf.0].is_open = false;
        Ok(
            [(UPPER, floor.clone()), (LOWER, floor + 1)].map(|(side, bound)| {
                let decision = Decision {
                    parent: leaf,
                    column,
                    side,
                    bound: bound * &self.scale,
                };
                self.nodes.push(Node {
                    decision: Some(decision),
                    is_open: true,
                });
                NodeId(self.nodes.len() - 1)
            }),
        )
    }

    fn close(
        &mut self,
        leaf: NodeId,
        claim: Claim,
        multipliers: &Multipliers,
    ) -> Result<(), Rejected> {
        Self::require(self.is_open(leaf))?;
        let bounds = self.bounds_at(leaf);
        let is_empty = bounds
            .iter()
            .any(|ends| matches!(ends, [Some(lower), Some(upper)] if lower > upper));
        let is_shown = |least: RBig| match claim {
            Claim::Infeasible => least > RBig::ZERO,
            Claim::Bound => self
                .target
                .as_ref()
                .is_some_and(|target| self.raised(least) + &self.offset >= *target),
        };
        Self::require(
            is_empty
                || self
                    .least(&bounds, claim, multipliers)
                    .is_some_and(is_shown),
        )?;
        self.nodes[leaf.0].is_open = false;
        Ok(())
    }

    fn accept(&mut self, point: &[RBig]) -> Result<(), Rejected> {
        Self::require(point.len() == self.own_columns)?;
        for (column, value) in self.columns.iter().zip(point) {
            Self::require(
                self.is_within(value, &column.bounds) && (!column.is_integer || value.is_int()),
            )?;
        }
        for row in &self.rows[..self.own_rows] {
            let activity = row
                .terms
                .iter()
                .fold(RBig::ZERO, |sum, (j, a)| sum + &point[*j] * a)
                / &self.scale;
            Self::require(self.is_within(&activity, &row.limits))?;
        }
        let cost = self
            .columns
            .iter()
            .zip(point)
            .fold(RBig::ZERO, |sum, (column, value)| {
                sum + value * &column.cost
            });
        let objective = cost / &self.scale + &self.offset;
        if self
            .solution
            .as_ref()
            .is_none_or(|(best, _)| objective < *best)
        {
            self.solution = Some((objective.clone(), point.to_vec()));
        }
        self.lower_target(objective);
        Ok(())
    }

    fn lower_target(&mut self, target: RBig) {
        if self.target.as_ref().is_none_or(|old| target < *old) {
            self.target = Some(target);
        }
    }
}
