//! Choosing the length of a step (Nocedal and Wright 2006, ch. 3).
//!
//! With `phi(t) = f(x + t d)`, a decrease is *sufficient* if `phi(t) <= phi(0) + c1 t phi'(0)`.
//! Wolfe's rule also asks for `phi'(t) >= c2 phi'(0)`, and its strong form for
//! `|phi'(t)| <= c2 |phi'(0)|`.

use std::collections::VecDeque;

use super::by_hand;
use super::driver::FirstTry;
use super::ray::{Ray, Sample};
use crate::problem::smooth::Ending;

/// The share of the predicted decrease that a step must achieve.
const SUFFICIENT: f64 = 1e-4;

/// The share of the slope that a search for the minimum may leave.
const EXACT: f64 = 1e-10;

/// How many past values the non-monotone search compares with.
const MEMORY: usize = 10;

const MOST_TRIES: usize = 120;

/// A sample is better than the last only if it falls further by this share.
const LEAST_GAIN: f64 = 1e-6;

/// A bracket of this relative width has no more points in it.
const NARROWEST: f64 = 1e-14;

/// How a method chooses its step length. Every rule shortens a step that leaves the
/// objective's domain.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LineSearch {
    /// The method's own step, whatever it does to the objective.
    None,
    /// This multiple of the direction.
    Fixed(f64),
    /// Backtracks until the decrease is sufficient.
    Armijo,
    /// Sufficient decrease, and a slope that has risen enough.
    Wolfe,
    /// Sufficient decrease, and a slope that is near enough to zero.
    StrongWolfe,
    /// The minimum along the direction: in closed form on a quadratic, and otherwise by
    /// cubic interpolation.
    Exact,
    /// The vertex of a parabola through three values that bracket a minimum.
    Parabola,
    /// The minimum, by bisection on the slope.
    Bisection,
    /// The minimum, by Newton's method on the slope.
    Newton,
    /// The minimum, by the secant method on the slope.
    Secant,
    /// As `Armijo`, but against the worst of the last ten values (Grippo, Lampariello and Lucidi
    /// 1986).
    NonMonotone,
    /// A fixed step of one over this Lipschitz constant of the gradient.
    Lipschitz(f64),
    /// Armijo's rule as it is worked by hand: from a step of one, shrinks it until the decrease is
    /// sufficient.
    ArmijoWith {
        /// The share of the predicted decrease that a step must achieve, `c1`.
        decrease: f64,
        /// What a step that fails is multiplied by.
        shrink: f64,
    },
    /// Wolfe's rule as it is worked by hand: from a step of one, doubles a step that is too short
    /// until one is too long, and then bisects. It needs `0 < decrease < curvature < 1`.
    WolfeWith {
        /// The share of the predicted decrease that a step must achieve, `c1`.
        decrease: f64,
        /// The share of the first slope that may remain, `c2`.
        curvature: f64,
    },
    /// As `WolfeWith`, but a step is also too long if the slope has risen too far above zero.
    StrongWolfeWith {
        /// The share of the predicted decrease that a step must achieve, `c1`.
        decrease: f64,
        /// The share of the size of the first slope that may remain, `c2`.
        curvature: f64,
    },
    /// The parabola rule of the textbooks: halves `a` from one until the objective is no higher
    /// than at zero, and steps to the vertex of the parabola through `0`, `a / 2` and `a`. If
    /// that vertex is no minimum, or is higher than the start, it takes the better of the two.
    HalvingParabola,
}

impl LineSearch {
    /// The length of every step, under a rule that fixes it.
    pub(crate) fn fixed_length(self) -> Option<f64> {
        match self {
            Self::Fixed(length) => Some(length),
            Self::Lipschitz(constant) => Some(1.0 / constant),
            _ => None,
        }
    }

    /// Why its numbers make no sense, if they do not.
    pub(crate) fn refusal(self) -> Option<&'static str> {
        let is_share = |value: f64| 0.0 < value && value < 1.0;
        let is_length = |length: f64| length > 0.0 && length.is_finite();
        match self {
            Self::Fixed(length) if !is_length(length) => Some("a fixed step must be positive"),
            Self::Lipschitz(constant) if !is_length(1.0 / constant) => {
                Some("a Lipschitz constant must be positive")
            }
            Self::ArmijoWith { decrease, shrink } if !(is_share(decrease) && is_share(shrink)) => {
                Some("Armijo's `decrease` and `shrink` must lie between 0 and 1")
            }
            Self::WolfeWith {
                decrease,
                curvature,
            }
            | Self::StrongWolfeWith {
                decrease,
                curvature,
            } if !(is_share(decrease) && is_share(curvature) && decrease < curvature) => {
                Some("Wolfe's constants need 0 < `decrease` < `curvature` < 1")
            }
            _ => None,
        }
    }
}

pub(super) struct Searcher {
    rule: LineSearch,
    curvature: f64,
    /// A value below this ends the search, since the objective is unbounded.
    floor: f64,
    recent_values: VecDeque<f64>,
    last_gain: Option<f64>,
}

fn is_sufficient(sample: Sample, allowance: f64) -> bool {
    sample.achieves(SUFFICIENT, allowance)
}

impl Searcher {
    pub fn new(rule: LineSearch, curvature: f64, floor: f64) -> Self {
        Self {
            rule,
            curvature,
            floor,
            recent_values: VecDeque::new(),
            last_gain: None,
        }
    }

    /// Leaves the ray's trial point at the length that it returns.
    pub fn search(&mut self, ray: &mut Ray, first: FirstTry) -> Result<f64, Ending> {
        let slope = ray.origin.slope;
        let blind = self.rule == LineSearch::None || self.rule.fixed_length().is_some();
        if !slope.is_finite() || (slope >= 0.0 && !blind) {
            return Err(if slope.is_infinite() {
                Ending::Diverged
            } else {
                Ending::Stalled
            });
        }
        let first = match (first, self.last_gain.take()) {
            (FirstTry::Length(length), _) => length,
            (FirstTry::Guess, _) if blind => 1.0,
            // A search that only shortens must be allowed to grow.
            (FirstTry::Guess, Some(gain))
                if matches!(self.rule, LineSearch::Armijo | LineSearch::NonMonotone) =>
            {
                2.0 * gain / slope
            }
            (FirstTry::Guess, Some(gain)) => gain / slope,
            (FirstTry::Guess, None) => ray.unit_length(),
        };
        let length = match self.rule {
            LineSearch::None => stay_defined(ray, first),
            LineSearch::Fixed(length) => stay_defined(ray, length),
            LineSearch::Lipschitz(constant) => stay_defined(ray, 1.0 / constant),
            LineSearch::ArmijoWith { decrease, shrink } => by_hand::armijo(ray, decrease, shrink),
            LineSearch::WolfeWith {
                decrease,
                curvature,
            } => by_hand::wolfe(ray, decrease, curvature * slope..=f64::INFINITY, self.floor),
            LineSearch::StrongWolfeWith {
                decrease,
                curvature,
            } => by_hand::wolfe(
                ray,
                decrease,
                curvature * slope..=-curvature * slope,
                self.floor,
            ),
            LineSearch::HalvingParabola => by_hand::parabola(ray),
            LineSearch::Armijo => backtrack(ray, first, 0.0),
            LineSearch::NonMonotone => {
                self.recent_values.truncate(MEMORY - 1);
                self.recent_values.push_front(ray.from.value);
                backtrack(
                    ray,
                    first,
                    self.recent_values
                        .iter()
                        .fold(0.0, |most, value| (value - ray.from.value).max(most)),
                )
            }
            LineSearch::Parabola => self.parabola(ray, first),
            LineSearch::Exact if ray.is_quadratic() => match ray.curvature(0.0) {
                curvature if curvature > 0.0 => Some(-slope / curvature),
                _ => self.bracket(ray, first),
            },
            _ => self.bracket(ray, first),
        };
        let length = length.ok_or(Ending::Stalled)?;
        self.last_gain = Some(length * slope);
        if ray.settle(length) {
            Ok(length)
        } else {
            Err(Ending::Diverged)
        }
    }

    fn is_flat(&self, sample: Sample, slope: f64) -> bool {
        match self.rule {
            LineSearch::Wolfe => sample.slope >= self.curvature * slope,
            LineSearch::StrongWolfe => sample.slope.abs() <= -self.curvature * slope,
            _ => sample.slope.abs() <= -EXACT * slope,
        }
    }

    /// Grows the step until a minimum lies between `low` and `high`, then closes in on it.
    fn bracket(&self, ray: &mut Ray, mut length: f64) -> Option<f64> {
        let mut low = ray.origin;
        let mut high = None;
        let mut previous = ray.origin;
        let mut widths = [f64::INFINITY; 2];
        for _ in 0..MOST_TRIES {
            let sample = ray.sample(length);
            let descends =
                is_sufficient(sample, 0.0) && sample.rise <= low.rise * (1.0 - LEAST_GAIN);
            if ray.from.value + sample.rise <= self.floor
                || (descends && self.is_flat(sample, ray.origin.slope))
            {
                return Some(length);
            }
            if descends && sample.slope < 0.0 {
                low = sample
            } else {
                high = Some(sample)
            }
            let proposal = match (self.rule, high) {
                (LineSearch::Bisection, _) => f64::NAN,
                (LineSearch::Newton, _) => length - sample.slope / ray.curvature(length),
                (LineSearch::Secant, _) | (_, None) => secant(previous, sample),
                (_, Some(high)) => cubic(low, high),
            };
            previous = sample;
            let Some(high) = high else {
                length = if proposal > length {
                    proposal.clamp(1.1 * length, 100.0 * length)
                } else {
                    4.0 * length
                };
                continue;
            };
            let width = high.length - low.length;
            if width <= NARROWEST * high.length {
                break;
            }
            // A proposal is trusted while it lies inside and the bracket keeps shrinking.
            let trusted =
                low.length < proposal && proposal < high.length && width < 0.7 * widths[0];
            widths = [widths[1], width];
            length = match () {
                () if trusted => {
                    proposal.max(low.length + if descends { 0.0 } else { 0.01 * width })
                }
                () if high.rise.is_infinite() => low.length + 0.1 * width,
                () => low.length + 0.5 * width,
            };
        }
        // Where the minimum is a corner of the projected path, only the far end lies on the bound.
        let corner = high.filter(|&high| is_sufficient(high, 0.0) && high.rise <= 0.99 * low.rise);
        Some(corner.unwrap_or(low).length).filter(|&length| length > 0.0)
    }

    fn parabola(&self, ray: &mut Ray, first: f64) -> Option<f64> {
        let length = backtrack(ray, first, 0.0)?;
        let mut a = ray.origin;
        let mut b = ray.sample(length);
        let mut c = ray.sample(2.0 * length);
        while c.rise < b.rise && ray.from.value + c.rise > self.floor {
            a = b;
            b = c;
            c = ray.sample(2.0 * c.length);
        }
        let left = (b.rise - a.rise) / (b.length - a.length);
        let right = (c.rise - b.rise) / (c.length - b.length);
        let vertex = 0.5 * (a.length + b.length - left * (c.length - a.length) / (right - left));
        let best = if c.rise < b.rise { c } else { b };
        Some(
            if a.length < vertex && vertex < c.length && ray.sample(vertex).rise <= best.rise {
                vertex
            } else {
                best.length
            },
        )
    }
}

fn stay_defined(ray: &mut Ray, first: f64) -> Option<f64> {
    (0..MOST_TRIES as i32)
        .map(|k| first * 0.5f64.powi(k))
        .find(|&length| ray.sample(length).rise < f64::INFINITY)
}

fn backtrack(ray: &mut Ray, mut length: f64, allowance: f64) -> Option<f64> {
    for _ in 0..MOST_TRIES {
        let sample = ray.sample(length);
        if is_sufficient(sample, allowance) {
            return Some(length);
        }
        length *= if sample.rise > -100.0 * sample.predicted {
            0.1
        } else {
            0.5
        };
    }
    None
}

fn secant(a: Sample, b: Sample) -> f64 {
    b.length - b.slope * (b.length - a.length) / (b.slope - a.slope)
}

/// The minimum of the cubic with these values and slopes.
fn cubic(a: Sample, b: Sample) -> f64 {
    let d1 = a.slope + b.slope - 3.0 * (a.rise - b.rise) / (a.length - b.length);
    let d2 = (d1 * d1 - a.slope * b.slope).sqrt();
    b.length - (b.length - a.length) * (b.slope + d2 - d1) / (b.slope - a.slope + 2.0 * d2)
}
