//! The objective and the rows, where the demands on the atoms begin.

use std::f64::consts::SQRT_2;

use optiform_formula::Function;

use super::{Divisor, Fault, Purpose, Regularity, Rewriter, Rewritten, Set};
use crate::problem::Bounds;
use crate::reformulate::factored::{Affine, Operation};

/// So many of a row's terms are tried as the axis of a cone.
const MOST_AXES: usize = 4;

impl Rewriter<'_> {
    /// It is to be minimized.
    pub fn objective(&mut self, sum: Affine) -> Rewritten {
        self.epigraph.objective = match self.purpose {
            Purpose::Separable => self.above(&sum)?,
            Purpose::Conic => {
                let (rest, quadratic) = self.split_quadratic(&sum)?;
                self.demand_terms(&rest)?;
                self.add_to_hessian(quadratic);
                rest
            }
        };
        Ok(())
    }

    pub fn row(&mut self, row: usize, sum: &Affine, limits: Bounds) -> Rewritten {
        self.place = Some(row);
        let marker = Affine::column(self.epigraph.markers.start + row);
        let beyond = |limit: f64| sum.clone().shifted(-limit).plus(-1.0, &marker);
        let nonlinear = self.first_nonlinear(sum);
        if limits.is_fixed() && nonlinear.is_none() {
            self.require(Set::Zero, vec![beyond(limits.lower)]);
            return Ok(());
        }
        // A limit that the sum cannot pass says nothing, as the zero in `0 <= x^2 <= 4` does.
        let range = self.factored.range(sum);
        let is_two_sided = nonlinear.is_some() && limits.width().is_finite();
        let has_upper = limits.upper.is_finite() && !(is_two_sided && range.upper <= limits.upper);
        let has_lower = limits.lower.is_finite() && !(is_two_sided && range.lower >= limits.lower);
        if is_two_sided {
            self.note(Regularity::Degenerate);
        }
        if let Some(column) = nonlinear.filter(|_| has_upper && has_lower) {
            return Err(self.obstacle(column, Fault::TwoSided));
        }
        if has_upper {
            self.nonpositive(beyond(limits.upper))?;
        }
        if has_lower {
            self.nonpositive(beyond(limits.lower).negated())?;
        }
        Ok(())
    }

    fn nonpositive(&mut self, sum: Affine) -> Rewritten {
        if self.first_nonlinear(&sum).is_none() {
            self.require(Set::Nonnegative, vec![sum.negated()]);
            return Ok(());
        }
        if self.as_power_cone(&sum)? {
            return Ok(());
        }
        match self.above(&sum) {
            Ok(estimate) => self.hold_nonpositive(estimate),
            Err(obstacle)
                if obstacle.fault == Fault::Quadratic && self.as_quadratic_cone(&sum)? => {}
            Err(obstacle) => return Err(obstacle),
        }
        Ok(())
    }

    /// If the sum has just one atom, and nothing else uses that, the rest takes the place of its
    /// column, which saves the column and the row.
    fn hold_nonpositive(&mut self, mut sum: Affine) {
        let mut nonlinear = (0..sum.terms.len()).filter(|&k| self.is_nonlinear(sum.terms[k].0));
        if let (Some(place), None) = (nonlinear.next(), nonlinear.next())
            && let (column, coefficient) = sum.terms[place]
            && self.uses[column] == 1
            && let Some(demand) = &mut self.demands[column]
        {
            sum.terms.remove(place);
            demand.value = Some(sum.times(-coefficient.recip()));
        } else {
            self.require(Set::Nonnegative, vec![sum.negated()]);
        }
    }

    /// The terms of a row but for its marker, and the marker's.
    fn apart_from_marker(&self, sum: &Affine) -> (Affine, Affine) {
        let is_marker = |term: &(usize, f64)| self.epigraph.markers.contains(&term.0);
        let (marker, terms) = sum.terms.iter().copied().partition(is_marker);
        (
            Affine {
                terms,
                constant: sum.constant,
            },
            Affine {
                terms: marker,
                constant: 0.0,
            },
        )
    }

    /// Takes `abs(z) <= x^a * y^(1 - a)` as the one cone that it is.
    fn as_power_cone(&mut self, sum: &Affine) -> Rewritten<bool> {
        let (own, marker) = self.apart_from_marker(sum);
        let (&[first, second], 0.0) = (&*own.terms, own.constant) else {
            return Ok(false);
        };
        let (size, mean) = if first.1 > 0.0 {
            (first, second)
        } else {
            (second, first)
        };
        let abs = self
            .factored
            .atom(size.0)
            .filter(|atom| atom.operation == Operation::Apply(Function::Abs));
        let (Some(abs), true) = (abs, size.1 > 0.0 && mean.1 < 0.0) else {
            return Ok(false);
        };
        let Some(monomial) = self
            .monomial(mean.0)
            .filter(|monomial| monomial.is_concave())
        else {
            return Ok(false);
        };
        let argument = self.in_size(&abs.arguments[0], size.0)?;
        // Inside the size, the marker counts with the sign of the argument.
        self.epigraph.divisors.extend(
            self.place
                .map(|row| (row, Divisor::SignOf(argument.clone()))),
        );
        let bounded = argument
            .times(size.1)
            .plus(1.0, &marker)
            .times(-mean.1.recip());
        self.within_concave_monomial(monomial, bounded)?;
        Ok(true)
    }

    /// Takes a sum of squares that is at most `z^2` or `x * y`, where those have known signs.
    fn as_quadratic_cone(&mut self, sum: &Affine) -> Rewritten<bool> {
        let (own, marker) = self.apart_from_marker(sum);
        let axes = own
            .terms
            .iter()
            .enumerate()
            .filter_map(|(place, &term)| Some((place, self.axis(term)?)));
        let found = axes.take(MOST_AXES).find_map(|(place, axis)| {
            let mut rest = own.clone();
            let (column, _) = rest.terms.remove(place);
            Some((column, axis, self.as_squares(&rest)?))
        });
        let Some((column, [u, v], roots)) = found else {
            return Ok(false);
        };
        self.note(Regularity::Degenerate);
        self.is_inner = true;
        let mut members = vec![self.below(&u)?.plus(-1.0, &marker)];
        let (set, factor, divisor) = if u == v {
            (Set::SecondOrder, 1.0, u.times(2.0))
        } else {
            members.push(self.below(&v)?);
            (Set::Rotated, SQRT_2, v)
        };
        for root in roots {
            members.push(self.in_size(&root, column)?.times(factor));
        }
        self.is_inner = false;
        self.require(set, members);
        self.epigraph
            .divisors
            .extend(self.place.map(|row| (row, Divisor::Value(divisor))));
        Ok(true)
    }

    /// Two nonnegative sums, if the term is minus their product.
    fn axis(&self, (column, coefficient): (usize, f64)) -> Option<[Affine; 2]> {
        let atom = self.factored.atom(column)?;
        let factors = match (atom.operation, &*atom.arguments) {
            (Operation::Power(2.0), [a]) => [a, a],
            (Operation::Product, [a, b]) => [a, b],
            _ => return None,
        };
        let sign = |sum: &Affine| match self.factored.range(sum) {
            range if range.lower >= 0.0 => Some(1.0),
            range if range.upper <= 0.0 => Some(-1.0),
            _ => None,
        };
        let signs = [sign(factors[0])?, sign(factors[1])?];
        let weight = -coefficient * signs[0] * signs[1];
        (weight > 0.0).then(|| [0, 1].map(|k| factors[k].clone().times(signs[k] * weight.sqrt())))
    }
}
