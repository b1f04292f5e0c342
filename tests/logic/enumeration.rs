//! The oracle. For each value of the binaries, each side of each kink and each alternative, what is
//! left is a polygon. Its corners are tried in whole numbers.

use crate::case::{BINARIES, Case, Constraint, Function, Range, Sum};

/// Closes an open polygon, far beyond any corner that the data can make.
const HORIZON: i128 = 10_i128.pow(24);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Truth {
    Optimum(f64),
    Infeasible,
    Unbounded,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Member {
    Constraint(usize),
    Lower(usize),
    Upper(usize),
}

impl Member {
    /// From a name such as `either[3]` or `x[1] <= 5`.
    pub fn named(name: &str) -> Self {
        let (family, rest) = name.split_once('[').unwrap();
        let (key, comparison) = rest.split_once(']').unwrap();
        let index = key.parse().unwrap();
        match family {
            "x" if comparison.starts_with(" >=") => Self::Lower(index),
            "x" => Self::Upper(index),
            _ => Self::Constraint(index),
        }
    }
}

/// `[a, b, c]` is `a x + b y + c`, in hundredths. As a side of a polygon, it is at most zero.
type Affine = [i128; 3];

fn plus(a: Affine, weight: i128, b: Affine) -> Affine {
    [0, 1, 2].map(|k| a[k] + weight * b[k])
}

fn negated(a: Affine) -> Affine {
    a.map(|number| -number)
}

fn sides(function: Affine, range: Range) -> impl Iterator<Item = Affine> {
    let less = move |limit: i64| plus(function, -1, [0, 0, limit.into()]);
    range
        .upper
        .map(less)
        .into_iter()
        .chain(range.lower.map(less).map(negated))
}

/// The least value at a corner, within a square of this radius.
fn least(objective: Affine, polygon: &[Affine], radius: i128) -> Option<f64> {
    let square = [
        [1, 0, -radius],
        [-1, 0, -radius],
        [0, 1, -radius],
        [0, -1, -radius],
    ];
    let polygon = [polygon, &square].concat();
    let mut least = None;
    for (k, p) in polygon.iter().enumerate() {
        for q in &polygon[..k] {
            let corner = [
                p[1] * q[2] - p[2] * q[1],
                p[2] * q[0] - p[0] * q[2],
                p[0] * q[1] - p[1] * q[0],
            ];
            let corner = corner.map(|number| number * corner[2].signum());
            let at_corner = |f: &Affine| f[0] * corner[0] + f[1] * corner[1] + f[2] * corner[2];
            if corner[2] != 0 && polygon.iter().all(|side| at_corner(side) <= 0) {
                let value = at_corner(&objective) as f64 / corner[2] as f64 / 100.0;
                least = Some(least.map_or(value, |other| value.min(other)));
            }
        }
    }
    least
}

struct Branch<'a> {
    case: &'a Case,
    constraints: &'a [&'a Constraint],
    binaries: [bool; BINARIES],
    kinks: Vec<Affine>,
    polygon: Vec<Affine>,
}

impl Branch<'_> {
    fn affine(&self, sum: &Sum) -> Affine {
        let fixed: i64 = sum
            .binaries
            .iter()
            .zip(self.binaries)
            .map(|(a, z)| a * i64::from(z))
            .sum();
        let own = [sum.reals[0], sum.reals[1], sum.constant + fixed].map(i128::from);
        sum.kinks
            .iter()
            .zip(&self.kinks)
            .fold(own, |total, (&weight, &kink)| {
                plus(total, weight.into(), kink)
            })
    }

    /// The least objective over the sides of the kinks that are still open.
    fn split_kinks(&mut self) -> f64 {
        let Some(kink) = self.case.kinks.get(self.kinks.len()) else {
            return self.split_constraints(0);
        };
        let [a, b] = kink.arguments.each_ref().map(|sum| self.affine(sum));
        // Each value, with the side on which the kink has it.
        let pieces = match kink.function {
            Function::Abs => vec![(a, negated(a)), (negated(a), a)],
            Function::Max => vec![(a, plus(b, -1, a)), (b, plus(a, -1, b))],
            Function::Min => vec![(a, plus(a, -1, b)), (b, plus(b, -1, a))],
            Function::TimesBinary(k) => vec![(if self.binaries[k] { a } else { [0; 3] }, [0; 3])],
        };
        let mut best = f64::INFINITY;
        for (value, side) in pieces {
            self.kinks.push(value);
            self.polygon.push(side);
            best = best.min(self.split_kinks());
            self.polygon.pop();
            self.kinks.pop();
        }
        best
    }

    /// The least objective over the alternatives of the constraints from `next` on.
    fn split_constraints(&mut self, next: usize) -> f64 {
        let Some(constraint) = self.constraints.get(next) else {
            return self.optimum();
        };
        if constraint
            .premise
            .is_some_and(|(k, value)| self.binaries[k] != value)
        {
            return self.split_constraints(next + 1);
        }
        let is_choice = constraint.alternatives.len() > 1;
        if is_choice && least([0; 3], &self.polygon, HORIZON).is_none() {
            return f64::INFINITY;
        }
        let before = self.polygon.len();
        let mut best = f64::INFINITY;
        for (sum, range) in &constraint.alternatives {
            self.polygon.extend(sides(self.affine(sum), *range));
            best = best.min(self.split_constraints(next + 1));
            self.polygon.truncate(before);
        }
        best
    }

    fn optimum(&self) -> f64 {
        let objective = self.affine(&self.case.objective);
        let Some(value) = least(objective, &self.polygon, HORIZON) else {
            return f64::INFINITY;
        };
        let slopes = |f: &Affine| [f[0], f[1], 0];
        let cone: Vec<Affine> = self.polygon.iter().map(slopes).collect();
        let has_ray = least(slopes(&objective), &cone, 1).unwrap() < 0.0;
        if has_ray { f64::NEG_INFINITY } else { value }
    }
}

/// The truth about the model that has only these members.
pub fn enumerate(case: &Case, has: impl Fn(Member) -> bool) -> Truth {
    let constraints = case.constraints.iter().enumerate();
    let constraints: Vec<_> = constraints
        .filter(|(i, _)| has(Member::Constraint(*i)))
        .map(|(_, it)| it)
        .collect();
    let mut bounds = Vec::new();
    for (j, variable) in [[100, 0, 0], [0, 100, 0]].into_iter().enumerate() {
        let Range { lower, upper } = case.bounds[j];
        let range = Range {
            lower: lower.filter(|_| has(Member::Lower(j))),
            upper: upper.filter(|_| has(Member::Upper(j))),
        };
        bounds.extend(sides(variable, range));
    }
    let optimum_at = |bits: usize| {
        let binaries = std::array::from_fn(|k| bits >> k & 1 == 1);
        Branch {
            case,
            constraints: &constraints,
            binaries,
            kinks: Vec::new(),
            polygon: bounds.clone(),
        }
        .split_kinks()
    };
    match (0..1 << BINARIES)
        .map(optimum_at)
        .fold(f64::INFINITY, f64::min)
    {
        f64::INFINITY => Truth::Infeasible,
        f64::NEG_INFINITY => Truth::Unbounded,
        value => Truth::Optimum(value),
    }
}
