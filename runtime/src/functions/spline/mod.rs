//! Functions that are given by a table.

mod hermite;
mod slopes;

use std::sync::Arc;

use super::real::Operations;
use super::{Arguments, Real};
use crate::eval::Callee;
use crate::outcome::Error;
use hermite::Hermite;

/// A point of a grid takes four terms per axis, multiplied.
const MOST_AXES: usize = 6;

#[derive(Clone, Debug)]
enum Pieces {
    /// The first point and slope, and each later point with the change of slope there.
    Lines {
        first: (f64, f64),
        slope: f64,
        bends: Arc<[(f64, f64)]>,
    },
    Cubics(Arc<Hermite>),
}

/// A curve or a surface through the values of a table. Beyond the table it goes straight on, so
/// bound its arguments if that is not wanted.
///
/// ```
/// use optiform::{Spline, model};
///
/// let efficiency = Spline::cubic(&[0.2, 0.5, 0.8], &[0.70, 0.90, 0.70])?;
/// let best = model! { var 0.2 <= load <= 0.8; maximize efficiency.at(load); }.solve()?;
/// assert!((best.load - 0.5).abs() < 1e-6);
/// assert!((efficiency.at(0.5) - 0.9).abs() < 1e-15);
/// # Ok::<(), optiform::Error>(())
/// ```
///
/// # Errors
/// Each constructor gives [`Error::InvalidModel`] unless every axis has two points or more, in
/// rising order, and there is a finite value for each point.
#[derive(Clone, Debug)]
pub struct Spline(Pieces);

impl Spline {
    /// Straight lines. Each inner point is a kink, as a `max` is.
    ///
    /// # Errors
    /// See [`Spline`].
    pub fn linear(points: &[f64], values: &[f64]) -> Result<Self, Error> {
        check(&[points], values)?;
        let chords = slopes::chords(points, values);
        let changes = chords.windows(2).map(|pair| pair[1] - pair[0]);
        Ok(Self(Pieces::Lines {
            first: (points[0], values[0]),
            slope: chords[0],
            bends: points[1..].iter().copied().zip(changes).collect(),
        }))
    }

    /// The natural cubic spline, whose second derivative is continuous.
    ///
    /// # Errors
    /// See [`Spline`].
    pub fn cubic(points: &[f64], values: &[f64]) -> Result<Self, Error> {
        Self::grid(&[points], values)
    }

    /// Cubics that never overshoot: between two points they rise or fall as the values do. Only the
    /// slope is continuous.
    ///
    /// # Errors
    /// See [`Spline`].
    pub fn monotone(points: &[f64], values: &[f64]) -> Result<Self, Error> {
        check(&[points], values)?;
        Ok(Self(Pieces::Cubics(
            Hermite::new(&[points], values, slopes::monotone).into(),
        )))
    }

    /// A natural cubic spline along each of up to six axes. In `values`, the last axis runs
    /// fastest, as in the rows of a table.
    ///
    /// # Errors
    /// See [`Spline`].
    pub fn grid(axes: &[&[f64]], values: &[f64]) -> Result<Self, Error> {
        check(axes, values)?;
        Ok(Self(Pieces::Cubics(
            Hermite::new(axes, values, slopes::natural).into(),
        )))
    }

    /// Its value at one argument, or for a grid at a list, in a model or outside. With the wrong
    /// number of arguments it is NaN, and a model is invalid.
    pub fn at<A: Arguments>(&self, arguments: A) -> A::Number {
        match (&self.0, arguments.numbers()) {
            (
                Pieces::Lines {
                    first,
                    slope,
                    bends,
                },
                &[x],
            ) => {
                let line = (x - first.0) * *slope + first.1;
                let bend = |sum, &(point, change): &(f64, f64)| sum + (x - point).max(0.0) * change;
                bends.iter().fold(line, bend)
            }
            (Pieces::Cubics(cubics), numbers) if numbers.len() == cubics.axes() => {
                A::Number::call(&Callee(cubics.clone()), numbers)
            }
            (_, numbers) => A::Number::refuse(format!(
                "a spline takes one argument per axis, and has {} but is given {}",
                self.axes(),
                numbers.len()
            )),
        }
    }

    fn axes(&self) -> usize {
        match &self.0 {
            Pieces::Lines { .. } => 1,
            Pieces::Cubics(cubics) => cubics.axes(),
        }
    }
}

fn check(axes: &[&[f64]], values: &[f64]) -> Result<(), Error> {
    let refuse = |cause: String| Err(Error::invalid(format!("a spline {cause}")));
    if !(1..=MOST_AXES).contains(&axes.len()) {
        return refuse(format!(
            "has 1 to {MOST_AXES} axes, but this one has {}",
            axes.len()
        ));
    }
    for points in axes {
        if points.len() < 2 {
            return refuse(format!(
                "needs two points or more, but has {}",
                points.len()
            ));
        }
        if let Some(k) = points.iter().position(|point| !point.is_finite()) {
            return refuse(format!(
                "needs finite points, but point {k} is {}",
                points[k]
            ));
        }
        if let Some(k) = points.windows(2).position(|pair| pair[0] >= pair[1]) {
            let [before, point] = [points[k], points[k + 1]];
            return refuse(format!(
                "needs rising points, but point {} is {point}, after {before}",
                k + 1
            ));
        }
    }
    let count = axes
        .iter()
        .map(|points| points.len())
        .fold(1, usize::saturating_mul);
    if values.len() != count {
        return refuse(format!(
            "of {count} points needs as many values, but has {}",
            values.len()
        ));
    }
    match values.iter().position(|value| !value.is_finite()) {
        Some(k) => refuse(format!(
            "needs finite values, but value {k} is {}",
            values[k]
        )),
        None => Ok(()),
    }
}
