//! Products of powers, such as `x^1.5`, `x^2 / y`, `sqrt(x * y)` and the root of a sum of squares.
//!
//! Of nonnegative bases, such a product is concave if its exponents are positive and sum to at most
//! one. It is convex if they are all negative, or if just one is positive and they sum to at least
//! one (Lundell and Westerlund 2009). Each case bounds something by a weighted geometric mean, which
//! is a tree of power cones.

use std::collections::VecDeque;
use std::f64::consts::SQRT_2;

use optiform_formula::{Curvature, Function};

use super::{Fault, Regularity, Rewriter, Rewritten, Set};
use crate::linalg::sort_by_number;
use crate::reformulate::factored::{Affine, Atom, Operation};

/// Exponents such as three thirds sum to one only up to this.
const EXPONENT_ROUNDING: f64 = 1e-12;

/// A product is taken apart for at most so many steps.
const MOST_STEPS: usize = 100_000;

/// Why a base is not negative.
#[derive(Clone, Copy, PartialEq)]
enum Sign {
    ByBounds,
    /// Its power or its logarithm has no value otherwise.
    ByDomain,
    /// It stands for its size, under an even power.
    Dropped,
    /// It will do only if it is a sum of squares.
    Unknown,
}

struct Factor {
    base: Affine,
    exponent: f64,
    sign: Sign,
}

pub(super) struct Monomial {
    /// That of its atom.
    column: usize,
    coefficient: f64,
    factors: Vec<Factor>,
}

impl Monomial {
    fn degree(&self) -> f64 {
        self.factors.iter().map(|factor| factor.exponent).sum()
    }

    pub fn is_concave(&self) -> bool {
        let is_fit = |factor: &Factor| {
            factor.exponent > 0.0 && matches!(factor.sign, Sign::ByBounds | Sign::ByDomain)
        };
        self.coefficient > 0.0
            && self.factors.iter().all(is_fit)
            && self.degree() <= 1.0 + EXPONENT_ROUNDING
    }

    fn has_unknown_sign(&self) -> bool {
        self.factors.iter().any(|factor| {
            factor.sign == Sign::Unknown || (factor.sign == Sign::Dropped && factor.exponent < 0.0)
        })
    }

    /// Makes one factor of those that have the same base.
    fn merge(&mut self) {
        sort_by_number(&mut self.factors, |factor| {
            factor.base.terms.first().map_or(-1.0, |term| term.0 as f64)
        });
        self.factors.dedup_by(|later, first| {
            let is_same = later.base == first.base
                && later.sign == Sign::ByBounds
                && first.sign == Sign::ByBounds;
            if is_same {
                first.exponent += later.exponent;
            }
            is_same
        });
        self.factors.retain(|factor| factor.exponent != 0.0);
    }
}

impl Rewriter<'_> {
    /// `None` unless the column is a power, a product, a quotient or the `exp` of logarithms.
    pub fn monomial(&self, column: usize) -> Option<Monomial> {
        let (coefficient, mut open) = self.parts(self.factored.atom(column)?)?;
        let mut monomial = Monomial {
            column,
            coefficient,
            factors: Vec::new(),
        };
        let mut steps = 0..MOST_STEPS;
        while let Some(mut factor) = open.pop() {
            let has_sign = matches!(factor.sign, Sign::ByBounds | Sign::ByDomain);
            if let Some((inner, scale)) = factor
                .base
                .as_multiple()
                .filter(|term| has_sign && term.1 > 0.0)
            {
                monomial.coefficient *= scale.powf(factor.exponent);
                factor.base = Affine::column(inner);
                let parts = self.factored.atom(inner).and_then(|atom| self.parts(atom));
                let is_sound = |(coefficient, parts): &(f64, Vec<Factor>)| {
                    *coefficient > 0.0 && parts.iter().all(|part| part.sign != Sign::Unknown)
                };
                if let Some((coefficient, parts)) =
                    parts.filter(is_sound).filter(|_| steps.next().is_some())
                {
                    monomial.coefficient *= coefficient.powf(factor.exponent);
                    let raised = |part: Factor| Factor {
                        exponent: part.exponent * factor.exponent,
                        ..part
                    };
                    open.extend(parts.into_iter().map(raised));
                    continue;
                }
            }
            monomial.factors.push(factor);
        }
        monomial.merge();
        monomial.coefficient.is_normal().then_some(monomial)
    }

    /// An atom as a number times powers of its arguments.
    fn parts(&self, atom: &Atom) -> Option<(f64, Vec<Factor>)> {
        let mut coefficient = 1.0;
        let powers: Vec<(&Affine, f64, Sign)> = match (atom.operation, &*atom.arguments) {
            (Operation::Product, [a, b]) => vec![(a, 1.0, Sign::Unknown), (b, 1.0, Sign::Unknown)],
            (Operation::Quotient, [a, b]) => {
                vec![(a, 1.0, Sign::Unknown), (b, -1.0, Sign::Unknown)]
            }
            (Operation::Power(p), [a]) if p.fract() != 0.0 => vec![(a, p, Sign::ByDomain)],
            (Operation::Power(p), [a]) if p % 2.0 == 0.0 => vec![(a, p, Sign::Dropped)],
            (Operation::Power(p), [a]) => vec![(a, p, Sign::Unknown)],
            (Operation::Apply(Function::Exp), [sum]) => {
                coefficient = sum.constant.exp();
                let power = |&(column, weight): &(usize, f64)| {
                    let atom = self.factored.atom(column)?;
                    (atom.operation == Operation::Apply(Function::Ln))
                        .then(|| (&atom.arguments[0], weight, Sign::ByDomain))
                };
                sum.terms.iter().map(power).collect::<Option<_>>()?
            }
            _ => return None,
        };
        let factor = |(base, exponent, otherwise): (&Affine, f64, Sign)| {
            let (base, sign) = match self.factored.range(base) {
                range if range.lower >= 0.0 => (base.clone(), Sign::ByBounds),
                range if range.upper <= 0.0 && otherwise != Sign::ByDomain => {
                    coefficient *= (-1.0_f64).powf(exponent);
                    (base.clone().negated(), Sign::ByBounds)
                }
                _ => (base.clone(), otherwise),
            };
            Factor {
                base,
                exponent,
                sign,
            }
        };
        let factors = powers.into_iter().map(factor).collect();
        Some((coefficient, factors))
    }

    /// Keeps `value` above the monomial if that is to be convex, and otherwise below it.
    pub fn bound_monomial(
        &mut self,
        mut monomial: Monomial,
        bend: Curvature,
        mut value: Affine,
    ) -> Rewritten {
        let is_negated = monomial.coefficient < 0.0;
        if is_negated {
            monomial.coefficient = -monomial.coefficient;
            value = value.negated();
        }
        if (bend == Curvature::Convex) != is_negated {
            return self.above_convex_monomial(monomial, value);
        }
        if !monomial.is_concave() {
            return Err(self.refusal(&monomial));
        }
        // The cones bound a size, and the value may be far below zero.
        let size = self.helper();
        self.require_order(&value, &size);
        self.within_concave_monomial(monomial, size)
    }

    fn refusal(&self, monomial: &Monomial) -> super::Obstacle {
        let is_of_signs = monomial.has_unknown_sign() && monomial.factors.len() == 1;
        self.obstacle(
            monomial.column,
            if is_of_signs {
                Fault::Sign
            } else {
                Fault::WrongBend
            },
        )
    }

    /// Requires `abs(value) <= monomial`.
    pub fn within_concave_monomial(&mut self, monomial: Monomial, value: Affine) -> Rewritten {
        if monomial.factors.len() > 1 {
            self.note(Regularity::Degenerate);
        }
        let mut weighted = vec![(Affine::constant(1.0), 1.0 - monomial.degree())];
        for factor in &monomial.factors {
            weighted.push((self.below(&factor.base)?, factor.exponent));
        }
        self.within_mean(weighted, value.times(monomial.coefficient.recip()));
        Ok(())
    }

    /// With `x` the one base whose exponent `p` is positive, or else one, this is
    /// `abs(x)^p <= value * (the other bases, to their negated exponents)`.
    fn above_convex_monomial(&mut self, monomial: Monomial, value: Affine) -> Rewritten {
        let refusal = self.refusal(&monomial);
        let Monomial {
            column,
            coefficient,
            factors,
        } = monomial;
        let value = value.times(coefficient.recip());
        let (rising, falling): (Vec<Factor>, Vec<Factor>) = factors
            .into_iter()
            .partition(|factor| factor.exponent > 0.0);
        let least_exponent = 1.0 - falling.iter().map(|factor| factor.exponent).sum::<f64>();
        let is_enough = |exponent: f64| exponent >= least_exponent - EXPONENT_ROUNDING;
        if falling
            .iter()
            .any(|factor| !matches!(factor.sign, Sign::ByBounds | Sign::ByDomain))
        {
            return Err(self.obstacle(column, Fault::Sign));
        }

        let (top, exponent) = match &*rising {
            [] => (Affine::constant(1.0), least_exponent),
            [
                Factor {
                    base,
                    exponent,
                    sign,
                },
            ] if is_enough(*exponent) && self.has_usable_sign(base, *sign) => {
                if *sign == Sign::ByDomain {
                    self.require(Set::Nonnegative, vec![base.clone()]);
                }
                (self.in_size(base, column)?, *exponent)
            }
            [Factor { base, exponent, .. }] if is_enough(2.0 * exponent) => {
                let roots = self.as_squares(base).ok_or(refusal)?;
                self.note(Regularity::Kinked);
                if falling.is_empty() && *exponent == 0.5 {
                    return self.norm_at_most(&roots, value, column);
                }
                let norm = self.helper();
                self.norm_at_most(&roots, norm.clone(), column)?;
                (norm, 2.0 * exponent)
            }
            _ => return Err(refusal),
        };
        if exponent < 2.0 && !rising.is_empty() {
            // The second derivative is infinite where the base is zero.
            self.note(Regularity::Kinked);
        }
        let mut weighted = vec![
            (value, exponent.recip()),
            (Affine::constant(1.0), 1.0 - least_exponent / exponent),
        ];
        for factor in &falling {
            weighted.push((self.below(&factor.base)?, -factor.exponent / exponent));
        }
        self.within_mean(weighted, top);
        Ok(())
    }

    /// Where a convex base is positive is no convex set, so a domain will do only for an affine one.
    fn has_usable_sign(&self, base: &Affine, sign: Sign) -> bool {
        match sign {
            Sign::ByBounds | Sign::Dropped => true,
            Sign::ByDomain => self.first_nonlinear(base).is_none(),
            Sign::Unknown => false,
        }
    }

    /// Requires `abs(value)` to be at most the geometric mean, whose weights sum to one.
    fn within_mean(&mut self, weighted: Vec<(Affine, f64)>, value: Affine) {
        let is_needed =
            |item: &(Affine, f64)| !item.0.terms.is_empty() || item.1 > EXPONENT_ROUNDING;
        let mut queue: VecDeque<(Affine, f64)> = weighted.into_iter().filter(is_needed).collect();
        while let Some((first, first_weight)) = queue.pop_front() {
            let Some((second, second_weight)) = queue.pop_front() else {
                return self.require(Set::SecondOrder, vec![first, value]);
            };
            let is_last = queue.is_empty();
            let mean = if is_last {
                value.clone()
            } else {
                self.helper()
            };
            match first_weight / (first_weight + second_weight) {
                0.5 => self.require(
                    Set::Rotated,
                    vec![first, second, mean.clone().times(SQRT_2)],
                ),
                share => self.require(Set::Power(share), vec![first, second, mean.clone()]),
            }
            if !is_last {
                queue.push_back((mean, first_weight + second_weight));
            }
        }
    }
}
