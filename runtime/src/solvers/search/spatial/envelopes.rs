//! Linear inequalities that hold for a relation within a box: those of McCormick (1976) for a product,
//! and tangents and secants for a curve. Each is a sum that is never negative.
//!
//! A line below a curve is chosen by its slope alone. Its height is then a bound on the curve less
//! that slope, piece by piece. So the choice may be rough, and the line is valid all the same.

use optiform_formula::Interval;

use super::propagation::range_of;
use crate::problem::Bounds;
use crate::reformulate::factored::Affine;
use crate::reformulate::network::{Curve, Link, Piece, Relation};

/// Each relation has this many inequalities, of which any may be missing.
pub(super) const PER_RELATION: usize = 4;

/// A line is lowered by this share of the numbers that its height was computed from.
const MARGIN: f64 = 1e-13;

/// A larger bound or slope would only trouble the simplex method.
const LARGEST_BOUND: f64 = 1e11;
const STEEPEST: f64 = 1e10;

/// A tangent at a pole is moved inward by this share of the range.
const OFF_POLE: f64 = 1e-3;

/// Chords are drawn for a whole column with at most so many values.
const MOST_STEPS: f64 = 1e4;

const HALVINGS: usize = 16;

/// `sign` times a curve, on a range.
struct Stretch<'a> {
    curve: Curve,
    sign: f64,
    pieces: &'a [Piece],
}

#[derive(Clone, Copy)]
struct Line {
    slope: f64,
    height: f64,
}

impl Stretch<'_> {
    fn range(&self) -> Interval {
        Interval::new(
            self.pieces[0].range.lower,
            self.pieces[self.pieces.len() - 1].range.upper,
        )
    }

    fn value(&self, x: f64) -> f64 {
        self.sign * self.curve.value(x)
    }

    fn slope(&self, x: f64) -> f64 {
        self.sign * self.curve.slope(x)
    }

    fn is_convex(&self, piece: &Piece) -> bool {
        piece.is_convex == (self.sign > 0.0)
    }

    /// The line of this slope through the curve's point, less the margin.
    fn through(&self, x: f64, slope: f64) -> Line {
        let value = self.value(x);
        Line {
            slope,
            height: value - slope * x - MARGIN * (value.abs() + (slope * x).abs()),
        }
    }

    /// A line below the stretch that is about as high at `x` as any.
    fn line_at(&self, x: f64) -> Option<Line> {
        let Interval { lower, upper } = self.range();
        let line = match self.pieces {
            [piece] if self.is_convex(piece) => {
                let room = OFF_POLE
                    * if (upper - lower).is_finite() {
                        upper - lower
                    } else {
                        1.0
                    };
                let inward = x.max(lower + room).min(upper - room);
                let x = if self.slope(x).abs() <= STEEPEST {
                    x
                } else {
                    inward
                };
                self.through(x, self.slope(x))
            }
            _ if lower.abs().max(upper.abs()) > LARGEST_BOUND => return None,
            [_] => {
                self.with_slope((self.value(upper) - self.value(lower)) / (upper - lower))?
                    .0
            }
            _ => self.highest_at(x)?,
        };
        (line.slope.abs() <= STEEPEST && line.height.is_finite()).then_some(line)
    }

    /// A line of this slope below the stretch, and about where it touches.
    fn with_slope(&self, slope: f64) -> Option<(Line, f64)> {
        let mut lowest = (
            Line {
                slope,
                height: f64::INFINITY,
            },
            f64::NAN,
        );
        for piece in self.pieces {
            let Interval { lower, upper } = piece.range;
            let candidates = if self.is_convex(piece) {
                [self.below_convex(piece.range, slope); 2]
            } else {
                [lower, upper].map(|end| (self.through(end, slope), end))
            };
            for candidate in candidates {
                if candidate.0.height.is_nan() {
                    return None;
                }
                if candidate.0.height < lowest.0.height {
                    lowest = candidate;
                }
            }
        }
        Some(lowest)
    }

    /// The tangent at a point of about this slope is below the piece, and the line below that tangent.
    fn below_convex(&self, range: Interval, slope: f64) -> (Line, f64) {
        let Interval {
            mut lower,
            mut upper,
        } = range;
        for _ in 0..2 * HALVINGS {
            let middle = 0.5 * (lower + upper);
            *(if self.slope(middle) < slope {
                &mut lower
            } else {
                &mut upper
            }) = middle;
        }
        let x = 0.5 * (lower + upper);
        let tilt = self.slope(x) - slope;
        let mut line = self.through(x, slope);
        line.height += (tilt * (range.lower - x)).min(tilt * (range.upper - x));
        line.height -= MARGIN * (slope.abs() + tilt.abs()) * (range.upper - range.lower);
        (line, x)
    }

    /// The steeper a line, the further to the right it touches. The best one for `x` touches on both
    /// sides of it, or at it.
    fn highest_at(&self, x: f64) -> Option<Line> {
        let (tangent, touch) = self.with_slope(self.slope(x).clamp(-STEEPEST, STEEPEST))?;
        let Interval { lower, upper } = self.range();
        let mut best = tangent;
        let mut touches = [lower, upper];
        touches[usize::from(touch > x)] = touch;
        for _ in 0..HALVINGS / 2 {
            let [left, right] = touches;
            let Some((line, touch)) =
                self.with_slope((self.value(right) - self.value(left)) / (right - left))
            else {
                break;
            };
            if line.height + line.slope * x > best.height + best.slope * x {
                best = line;
            }
            if touches.contains(&touch) {
                break;
            }
            touches[usize::from(touch > x)] = touch;
        }
        Some(best)
    }

    /// For a convex stretch whose argument is a link of a whole column: the chord from `whole` to the next
    /// whole number, which no other one lies below.
    fn chord(&self, link: Link, whole: f64) -> Option<Line> {
        let [first, second] = [whole, whole + 1.0].map(|x| link.value(x));
        let range = self.range();
        let slope = (self.value(second) - self.value(first)) / (second - first);
        let mut line = self.through(first, slope);
        // The error in its slope grows with the distance.
        let steps = (range.upper - range.lower) / link.scale.abs();
        line.height -=
            MARGIN * (1.0 + steps) * (self.value(first).abs() + self.value(second).abs());
        let is_sound = range.contains(first) && range.contains(second) && steps <= MOST_STEPS;
        (is_sound && slope.abs() <= STEEPEST && line.height.is_finite()).then_some(line)
    }
}

/// A curve's relation within a box.
pub(super) struct CurveInBox {
    result: usize,
    curve: Curve,
    argument: Link,
    pieces: Vec<Piece>,
    /// The bounds of the argument's column, if that is whole.
    whole: Option<Bounds>,
}

impl CurveInBox {
    /// `None` for a product, or where no line can be given.
    pub fn of(relation: Relation, bounds: &[Bounds], is_whole: &[bool]) -> Option<Self> {
        let Relation::Curve {
            result,
            curve,
            argument,
        } = relation
        else {
            return None;
        };
        let range = curve.preimage(Interval::WHOLE, range_of(argument, bounds));
        let pieces = if range.lower < range.upper {
            curve.pieces(range)
        } else {
            Vec::new()
        };
        let whole = is_whole[argument.column].then_some(bounds[argument.column]);
        (!pieces.is_empty()).then_some(Self {
            result,
            curve,
            argument,
            pieces,
            whole,
        })
    }

    fn stretch(&self, sign: f64) -> Stretch<'_> {
        Stretch {
            curve: self.curve,
            sign,
            pieces: &self.pieces,
        }
    }

    /// The inequality that bounds the result from below for a positive sign, and from above for a
    /// negative one. It is tightest where the argument is `at`.
    pub fn inequality(&self, sign: f64, at: f64) -> Option<Affine> {
        let stretch = self.stretch(sign);
        let at = at.max(stretch.range().lower).min(stretch.range().upper);
        let is_convex = matches!(&*self.pieces, [piece] if stretch.is_convex(piece));
        let chord = self.whole.filter(|_| is_convex).and_then(|bounds| {
            stretch.chord(
                self.argument,
                self.argument
                    .inverse(at)
                    .floor()
                    .min(bounds.upper - 1.0)
                    .max(bounds.lower),
            )
        });
        let Line { slope, height } = chord.or_else(|| stretch.line_at(at))?;
        let Link {
            column,
            scale,
            shift,
        } = self.argument;
        Some(Affine {
            terms: vec![(column, -slope * scale), (self.result, sign)],
            constant: -height - slope * shift + MARGIN * (slope * shift).abs(),
        })
    }

    fn first_inequalities(&self) -> [Option<Affine>; PER_RELATION] {
        let Interval { lower, upper } = self.stretch(1.0).range();
        // An open end is stood in for by a point near the other, or near zero.
        let near_lower = if lower >= -LARGEST_BOUND {
            lower
        } else {
            upper.min(0.0) - 1.0
        };
        let near_upper = if upper <= LARGEST_BOUND {
            upper
        } else {
            lower.max(0.0) + 1.0
        };
        let at = |share: f64| near_lower + share * (near_upper - near_lower);
        let places = match *self.pieces {
            [Piece { is_convex, .. }] => {
                let sign = if is_convex { 1.0 } else { -1.0 };
                [(sign, 0.0), (sign, 0.5), (sign, 1.0), (-sign, 0.5)]
            }
            _ => [(1.0, 0.1), (1.0, 0.9), (-1.0, 0.1), (-1.0, 0.9)],
        };
        places.map(|(sign, share)| self.inequality(sign, at(share)))
    }
}

/// `(x - a)(y - b)` has a known sign at each corner `(a, b)` of the box.
fn mccormick(
    result: usize,
    [x, y]: [usize; 2],
    bounds: &[Bounds],
) -> [Option<Affine>; PER_RELATION] {
    // Beside a factor that is fixed, any number will do as the other's bound.
    let ends = |own: Bounds, other: Bounds| {
        if other.is_fixed() {
            [0.0; 2]
        } else {
            [own.lower, own.upper]
        }
    };
    let of_x = bounds[x];
    let of_y = bounds[y];
    let xs = if of_x.is_fixed() {
        [of_x.lower; 2]
    } else {
        ends(of_x, of_y)
    };
    let ys = if of_y.is_fixed() {
        [of_y.lower; 2]
    } else {
        ends(of_y, of_x)
    };
    [(0, 0, 1.0), (1, 1, 1.0), (0, 1, -1.0), (1, 0, -1.0)].map(|(i, j, sign)| {
        let a = xs[i];
        let b = ys[j];
        (a.abs().max(b.abs()) <= LARGEST_BOUND).then(|| Affine {
            terms: vec![(x, -sign * b), (y, -sign * a), (result, sign)],
            constant: sign * a * b + MARGIN * (a * b).abs(),
        })
    })
}

/// The inequalities that a relation starts with.
pub(super) fn inequalities(
    relation: Relation,
    bounds: &[Bounds],
    is_whole: &[bool],
) -> [Option<Affine>; PER_RELATION] {
    match relation {
        Relation::Product { result, factors } => mccormick(result, factors, bounds),
        Relation::Curve { .. } => CurveInBox::of(relation, bounds, is_whole)
            .map_or_else(Default::default, |it| it.first_inequalities()),
    }
}
