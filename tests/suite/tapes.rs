//! Interpreted tapes against dual numbers, on random formulas with much sharing, and in numbers
//! that fill several blocks.

use fastrand::Rng;
use num_dual::{DualNum, HyperDual64 as Dual};
use optiform::{LinearProgram, Real};

use crate::support::{assert_close, seeds};

const VARIABLES: usize = 5;

/// An operation on two earlier values, with a number.
type Step = (usize, [usize; 2], f64);

/// The same text for both types of number. Every value stays moderate and defined.
macro_rules! run {
    ($steps:expr, $inputs:expr, $shift:expr) => {{
        let mut values = $inputs.to_vec();
        for &(kind, [a, b], number) in $steps {
            let (a, b, c) = (values[a], values[b], number + $shift);
            values.push(match kind {
                0 => (a + b) * 0.5,
                1 => (a - b * c) / 3.0,
                2 => (a * b).sin(),
                3 => a / (b * b + 1.5),
                4 => (a * c).tanh() * b,
                5 => (a.cos() + 2.0).ln(),
                6 => (a * a + 0.1).sqrt() - 1.0,
                7 => (b.atan() + 2.0).powf(0.3 * c) * 0.5,
                8 => (-a.powi(2)).exp() + c,
                _ => (a.sin() * c).sinh() * 0.2,
            });
        }
        values[values.len() - 1] + values[values.len() / 2] * values[VARIABLES]
    }};
}

#[test]
fn tapes_have_the_derivatives_of_dual_numbers() {
    for seed in seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let length = [3, 20, 150][seed as usize % 3];
        let rows = [1, 9, 70, 300][seed as usize % 4].min(3000 / length);
        let step = |k: usize| {
            let operands = [rng.usize(k.saturating_sub(4)..k), rng.usize(..k)];
            (
                rng.usize(..10),
                operands,
                f64::from(rng.i32(-20..20)) / 10.0,
            )
        };
        let steps: Vec<Step> = (VARIABLES..VARIABLES + length).map(step).collect();
        let shift = |row: usize| row as f64 / 1000.0;

        let mut program = LinearProgram::new();
        let variables = [0; VARIABLES].map(|_| program.add_variable("x", ..));
        for row in 0..rows {
            program.add_formula("c", variables, |v| run!(&steps, v, shift(row)), ..=0.0);
        }
        let x = [0; VARIABLES].map(|_| 2.0 * rng.f64() - 1.0);
        let multipliers: Vec<f64> = (0..rows).map(|_| rng.f64() - 0.5).collect();
        let mut evaluator = program.evaluator().unwrap();
        let jacobian = evaluator.jacobian(&x).unwrap().to_dense();
        let hessian = evaluator
            .lagrangian_hessian(&x, 0.0, &multipliers)
            .unwrap()
            .to_dense();

        for (i, j) in (0..VARIABLES).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let point: [Dual; VARIABLES] =
                std::array::from_fn(|k| Dual::new(x[k], f64::from(k == i), f64::from(k == j), 0.0));
            let mut total = 0.0;
            for (row, multiplier) in multipliers.iter().enumerate() {
                let expected = run!(&steps, point, shift(row));
                assert_close!([jacobian[(row, i)]], [expected.eps1]);
                total += multiplier * expected.eps1eps2;
            }
            assert_close!([hessian[(i, j)]], [total]);
        }
    }
}
