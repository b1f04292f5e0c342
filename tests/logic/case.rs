//! The data of a random model in two real variables and three binaries. Coefficients, constants and
//! limits are whole numbers of hundredths, so that enumeration can be exact.

use fastrand::Rng;

use crate::stated::Point;

pub const REALS: usize = 2;
pub const BINARIES: usize = 3;

/// The kinks in each of two layers. The outer layer reads the inner one.
const MOST_KINKS: [usize; 2] = [2, 1];

/// In hundredths. `None` is no limit.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub lower: Option<i64>,
    pub upper: Option<i64>,
}

#[derive(Clone, Debug)]
pub struct Sum {
    pub reals: [i64; REALS],
    pub binaries: [i64; BINARIES],
    pub constant: i64,
    /// Whole weights of the first kinks.
    pub kinks: Vec<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Abs,
    Max,
    Min,
    TimesBinary(usize),
}

/// Only `Max` and `Min` read the second argument.
#[derive(Clone, Debug)]
pub struct Kink {
    pub function: Function,
    pub arguments: [Sum; 2],
}

#[derive(Clone, Debug)]
pub struct Constraint {
    /// A binary and its value.
    pub premise: Option<(usize, bool)>,
    pub alternatives: Vec<(Sum, Range)>,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub bounds: [Range; REALS],
    /// The first `inner_kinks` have linear arguments.
    pub kinks: Vec<Kink>,
    pub inner_kinks: usize,
    pub constraints: Vec<Constraint>,
    /// To minimize.
    pub objective: Sum,
}

pub fn real(hundredths: i64) -> f64 {
    hundredths as f64 / 100.0
}

impl Range {
    pub fn ends(self) -> (f64, f64) {
        (
            self.lower.map_or(f64::NEG_INFINITY, real),
            self.upper.map_or(f64::INFINITY, real),
        )
    }

    fn of_variable(rng: &mut Rng) -> Self {
        let size = |rng: &mut Rng| match rng.u8(..8) {
            0 | 1 => None,
            2 => Some(100_000_000_000),
            3 | 4 => Some(10_i64.pow(rng.u32(2..=14))),
            _ => Some(rng.i64(100..10_000)),
        };
        Self {
            lower: if rng.bool() {
                Some(0)
            } else {
                size(rng).map(|size| -size)
            },
            upper: size(rng),
        }
    }

    fn of_relation(rng: &mut Rng) -> Self {
        let limit = match rng.u8(..8) {
            0 | 1 => 0,
            2 => rng.i64(-3..=3),
            3 => rng.i64(-1_000_000..1_000_000),
            _ => rng.i64(-2000..2000),
        };
        let (lower, upper) = match rng.u8(..8) {
            0 => (Some(limit), Some(limit)),
            1 => (Some(limit), Some(limit + rng.i64(1..3000))),
            2..5 => (Some(limit), None),
            _ => (None, Some(limit)),
        };
        Self { lower, upper }
    }
}

impl Sum {
    fn random(rng: &mut Rng, kinks: usize) -> Self {
        let mut coefficient = |absent: u8| match rng.u8(..10) {
            draw if draw < absent => 0,
            draw if draw % 2 == 0 => 100 * rng.i64(-2..=2),
            _ => rng.i64(-999..=999),
        };
        Self {
            reals: [(); REALS].map(|()| coefficient(2)),
            binaries: [(); BINARIES].map(|()| coefficient(7)),
            constant: coefficient(5),
            kinks: (0..kinks)
                .map(|_| if rng.bool() { 0 } else { rng.i64(-2..=2) })
                .collect(),
        }
    }

    fn at(&self, point: &Point, kinks: &[f64]) -> f64 {
        let reals = self
            .reals
            .iter()
            .zip(point.reals)
            .map(|(&a, x)| real(a) * x);
        let binaries = self
            .binaries
            .iter()
            .zip(point.binaries)
            .map(|(&a, z)| real(a) * f64::from(z));
        let kinks = self
            .kinks
            .iter()
            .zip(kinks)
            .map(|(&weight, value)| weight as f64 * value);
        reals.chain(binaries).chain(kinks).sum::<f64>() + real(self.constant)
    }
}

impl Case {
    pub fn random(rng: &mut Rng) -> Self {
        let [inner_kinks, outer_kinks] = MOST_KINKS.map(|most| rng.usize(..=most));
        let count = inner_kinks + outer_kinks;
        let kink = |k: usize| {
            let functions = [
                Function::Abs,
                Function::Max,
                Function::Min,
                Function::TimesBinary(rng.usize(..BINARIES)),
            ];
            let visible = if k < inner_kinks { 0 } else { inner_kinks };
            Kink {
                function: functions[rng.usize(..4)],
                arguments: [(); 2].map(|()| Sum::random(rng, visible)),
            }
        };
        let kinks = (0..count).map(kink).collect();
        let constraint = |rng: &mut Rng| {
            let premise = rng.bool().then(|| (rng.usize(..BINARIES), rng.bool()));
            let alternatives =
                [1, 1, 1, 2, 2, if premise.is_some() { 1 } else { 3 }][rng.usize(..6)];
            let relation = |_| (Sum::random(rng, count), Range::of_relation(rng));
            Constraint {
                premise,
                alternatives: (0..alternatives).map(relation).collect(),
            }
        };
        Self {
            bounds: [(); REALS].map(|()| Range::of_variable(rng)),
            kinks,
            inner_kinks,
            constraints: (0..rng.usize(2..=7)).map(|_| constraint(rng)).collect(),
            objective: Sum::random(rng, count),
        }
    }

    /// A model whose solution nearly solves this one, and is thus a misleading start.
    pub fn with_moved_limits(&self, rng: &mut Rng) -> Self {
        let mut moved = self.clone();
        for (_, range) in moved
            .constraints
            .iter_mut()
            .flat_map(|it| &mut it.alternatives)
        {
            let room = [1, 50, 500][rng.usize(..3)];
            range.lower = range.lower.map(|lower| lower - room);
            range.upper = range.upper.map(|upper| upper + room);
        }
        moved
    }

    fn kinks_at(&self, point: &Point) -> Vec<f64> {
        let mut values = Vec::new();
        for kink in &self.kinks {
            let [a, b] = kink.arguments.each_ref().map(|sum| sum.at(point, &values));
            values.push(match kink.function {
                Function::Abs => a.abs(),
                Function::Max => a.max(b),
                Function::Min => a.min(b),
                Function::TimesBinary(k) => f64::from(point.binaries[k]) * a,
            });
        }
        values
    }

    pub fn objective_at(&self, point: &Point) -> f64 {
        self.objective.at(point, &self.kinks_at(point))
    }

    /// A real term is known to 1e-14 of its size, and the weights of a variable sum to under 300.
    pub fn rounding_at(&self, point: &Point) -> f64 {
        3e-12 * point.reals.iter().map(|x| x.abs()).sum::<f64>()
    }

    pub fn holds_at(&self, point: &Point) -> bool {
        let kinks = self.kinks_at(point);
        let relation_holds = |(sum, range): &(Sum, Range)| {
            let value = sum.at(point, &kinks);
            let (lower, upper) = range.ends();
            let slack = self.rounding_at(point) + 1e-7 * (10.0 + value.abs());
            lower - slack <= value && value <= upper + slack
        };
        let constraint_holds = |constraint: &Constraint| {
            constraint
                .premise
                .is_some_and(|(k, value)| point.binaries[k] != value)
                || constraint.alternatives.iter().any(relation_holds)
        };
        let is_within = |(range, x): (&Range, f64)| (range.ends().0..=range.ends().1).contains(&x);
        self.bounds.iter().zip(point.reals).all(is_within)
            && self.constraints.iter().all(constraint_holds)
    }
}
