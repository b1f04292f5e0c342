//! Random formulas in a few variables, which run on numbers and on a model's variables alike.

use fastrand::Rng;
use optiform::{LinearProgram, Real, Variable};

const NO_LIMIT: f64 = 1e9;
const NUMBERS: [f64; 14] = [
    -3.0, -1.5, -1.0, -0.7, -0.1, 0.002, 0.25, 0.3, 0.5, 1.0, 1.2, 2.0, 4.5, 150.0,
];
const EXPONENTS: [f64; 10] = [-2.0, -1.0, -0.5, 0.3, 0.5, 1.5, 2.0, 2.0, 3.0, 4.0];
const RANGES: [[f64; 2]; 12] = [
    [0.0, NO_LIMIT],
    [-NO_LIMIT, 2.0],
    [0.0, 0.02],
    [40.0, 2500.0],
    [-2.0, 2.0],
    [0.0, 3.0],
    [0.1, 2.5],
    [0.5, 10.0],
    [-4.0, -0.2],
    [-1.0, 0.0],
    [-0.3, 1.7],
    [1.0, 4.0],
];

/// Those up to the first number bend one way.
const ONE_WAY_FUNCTIONS: usize = 10;
const FUNCTIONS: usize = 20;
const PAIRINGS: usize = 12;

#[derive(Clone, Debug)]
pub enum Formula {
    Linear(Vec<f64>, f64),
    Scaled(f64, Box<Self>),
    Power(Box<Self>, f64),
    Function(usize, Box<Self>),
    Pair(usize, Box<Self>, Box<Self>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Menu {
    OftenConvex,
    Everything,
}

pub fn number(rng: &mut Rng) -> f64 {
    NUMBERS[rng.usize(..NUMBERS.len())]
}

impl Formula {
    pub fn draw(rng: &mut Rng, variables: usize, depth: u32, menu: Menu) -> Self {
        let inner = |rng: &mut Rng| {
            let depth = if rng.u8(..3) == 0 { 0 } else { depth - 1 };
            Box::new(Self::draw(rng, variables, depth, menu))
        };
        let functions = if menu == Menu::Everything {
            FUNCTIONS
        } else {
            ONE_WAY_FUNCTIONS
        };
        match rng.u8(..10) {
            _ if depth == 0 && rng.u8(..3) > 0 => {
                let chosen = rng.usize(..variables);
                Self::Linear(
                    (0..variables).map(|j| f64::from(j == chosen)).collect(),
                    0.0,
                )
            }
            _ if depth == 0 => {
                Self::Linear((0..variables).map(|_| number(rng)).collect(), number(rng))
            }
            0 => Self::Scaled(number(rng), inner(rng)),
            1..=2 => Self::Power(inner(rng), EXPONENTS[rng.usize(..EXPONENTS.len())]),
            3..=5 => Self::Function(rng.usize(..functions), inner(rng)),
            _ => Self::Pair(rng.usize(..PAIRINGS), inner(rng), inner(rng)),
        }
    }

    pub fn of<T: Real>(&self, x: &[T]) -> T {
        self.visit(x, &mut |_| {})
    }

    /// NaN unless every part has a value of moderate size. Nearer to a pole, the last digits of a point
    /// would decide.
    pub fn value(&self, x: &[f64]) -> f64 {
        let mut is_tame = true;
        let value = self.visit(x, &mut |part| is_tame &= part.abs() < 1e6);
        if is_tame { value } else { f64::NAN }
    }

    fn visit<T: Real>(&self, x: &[T], see: &mut impl FnMut(T)) -> T {
        let value = match self {
            Self::Linear(weights, constant) => {
                x.iter()
                    .zip(weights)
                    .map(|(&x, &weight)| x * weight)
                    .sum::<T>()
                    + *constant
            }
            Self::Scaled(factor, inner) => inner.visit(x, see) * *factor,
            Self::Power(inner, exponent) => inner.visit(x, see).powf(*exponent),
            Self::Function(which, inner) => {
                let functions: [fn(T) -> T; FUNCTIONS] = [
                    T::abs,
                    T::sqrt,
                    T::exp,
                    T::ln,
                    T::cosh,
                    T::softplus,
                    T::entropy,
                    T::ln_1p,
                    T::exp_m1,
                    |a| a.huber(0.8),
                    T::sin,
                    T::cos,
                    T::tan,
                    T::tanh,
                    T::atan,
                    T::erf,
                    T::asin,
                    T::sinh,
                    T::log10,
                    T::asinh,
                ];
                functions[*which](inner.visit(x, see))
            }
            Self::Pair(which, first, second) => {
                let pairings: [fn(T, T) -> T; PAIRINGS] = [
                    T::add,
                    T::add,
                    T::sub,
                    T::mul,
                    T::mul,
                    T::div,
                    T::max,
                    T::min,
                    T::hypot,
                    T::logsumexp,
                    T::relative_entropy,
                    |a, b| a * (a / b).ln(),
                ];
                pairings[*which](first.visit(x, see), second.visit(x, see))
            }
        };
        see(value);
        value
    }
}

/// Minimizes a formula in a box, perhaps with another that is at most a limit.
#[derive(Debug)]
pub struct Case {
    pub ranges: Vec<[f64; 2]>,
    /// Whether the first variable takes whole values.
    pub has_integer: bool,
    pub objective: Formula,
    pub constraint: Option<(Formula, f64)>,
}

impl Case {
    pub fn draw(rng: &mut Rng, menu: Menu) -> Self {
        let count = rng.usize(2..=3);
        let formula = |rng: &mut Rng| {
            let depth = rng.u32(1..=3);
            Formula::draw(rng, count, depth, menu)
        };
        Self {
            ranges: (0..count)
                .map(|_| RANGES[rng.usize(..RANGES.len())])
                .collect(),
            has_integer: rng.u8(..4) == 0,
            objective: Formula::Pair(
                0,
                formula(rng).into(),
                Formula::draw(rng, count, 1, menu).into(),
            ),
            constraint: rng.bool().then(|| (formula(rng), number(rng) + 1.0)),
        }
    }

    pub fn program(&self) -> LinearProgram {
        let mut program = LinearProgram::new();
        let add = |(j, [lower, upper]): (usize, &[f64; 2])| {
            program.add_variable(format!("x{j}"), *lower..=*upper)
        };
        let x: Vec<Variable> = self.ranges.iter().enumerate().map(add).collect();
        for (&variable, [lower, upper]) in x.iter().zip(self.sampled_ranges()) {
            program.set_start(variable, 0.45 * lower + 0.55 * upper);
        }
        if self.has_integer {
            program.set_domain(x[0], optiform::Domain::Integer);
        }
        program.add_formula_cost(x.clone(), |x| self.objective.of(x));
        if let Some((formula, limit)) = &self.constraint {
            program.add_formula("limit", x, |x| formula.of(x), ..=*limit);
        }
        program
    }

    /// The ranges, cut short where they have no limit.
    fn sampled_ranges(&self) -> impl Iterator<Item = [f64; 2]> {
        let near = |end: f64| {
            if end.abs() == NO_LIMIT {
                12.0 * end.signum()
            } else {
                end
            }
        };
        self.ranges.iter().map(move |range| range.map(near))
    }

    /// It need not be whole or feasible.
    pub fn any_point(&self, rng: &mut Rng) -> Vec<f64> {
        self.sampled_ranges()
            .map(|[lower, upper]| lower + rng.f64() * (upper - lower))
            .collect()
    }

    /// The objective, at a point that meets the constraint with some room.
    pub fn value(&self, x: &[f64]) -> Option<f64> {
        let is_inside = self
            .constraint
            .as_ref()
            .is_none_or(|(formula, limit)| formula.value(x) <= limit - 1e-9);
        Some(self.objective.value(x)).filter(|value| is_inside && value.is_finite())
    }

    /// The best point of a grid with about this many, and its objective.
    pub fn best_on_grid(&self, points: usize) -> Option<(f64, Vec<f64>)> {
        let steps = (points as f64).powf(1.0 / self.ranges.len() as f64) as usize;
        let at = |mut number: usize| {
            let coordinate = |[lower, upper]: [f64; 2]| {
                let step = number % (steps + 1);
                number /= steps + 1;
                (lower + (upper - lower) * step as f64 / steps as f64).min(upper)
            };
            let mut x: Vec<f64> = self.sampled_ranges().map(coordinate).collect();
            if self.has_integer {
                x[0] = x[0]
                    .round()
                    .clamp(self.ranges[0][0].ceil(), self.ranges[0][1].floor());
            }
            Some((self.value(&x)?, x))
        };
        (0..(steps + 1).pow(self.ranges.len() as u32))
            .filter_map(at)
            .min_by(|a, b| a.0.total_cmp(&b.0))
    }
}
