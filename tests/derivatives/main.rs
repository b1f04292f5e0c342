//! Compiled derivatives, against dual numbers, against interpreted tapes, and by hand.

#[allow(dead_code, reason = "the suite uses the rest")]
#[path = "../suite/support.rs"]
mod support;

use num_dual::{DualNum, HyperDual64 as Dual};
use optiform::{Evaluator, LinearProgram, Model, Solved, model};

use crate::support::assert_close;

const WEIGHTS: [[f64; 4]; 2] = [[0.7, -1.3, 1.9, 0.4], [-0.6, 0.8, -0.5, 2.0]];
const POINTS: [[f64; 4]; 2] = [[0.31, -0.83, 1.27, 0.56], [-1.1, 0.43, -0.29, 1.7]];

fn c(value: f64) -> Dual {
    Dual::from(value)
}

fn greatest<const N: usize>(values: [Dual; N]) -> Dual {
    values
        .into_iter()
        .max_by(|a, b| a.re.total_cmp(&b.re))
        .unwrap()
}

/// `oracle` gives the objective and two constraints.
fn compare(evaluator: &mut Evaluator, oracle: impl Fn([Dual; 4]) -> [Dual; 3]) {
    let multipliers = [0.6, -1.4];
    let v = [0.5, -1.0, 0.0, 2.0];
    let mut constants = Vec::new();
    for x in POINTS {
        let along = |i: usize, j: usize| {
            oracle([0, 1, 2, 3].map(|k| Dual::new(x[k], f64::from(k == i), f64::from(k == j), 0.0)))
        };
        let table: Vec<[Dual; 3]> = (0..16).map(|k| along(k / 4, k % 4)).collect();
        let gradient = |f: usize| (0..4).map(|j| table[j][f].eps2).collect::<Vec<_>>();
        let hessian = |w: [f64; 3]| {
            table
                .iter()
                .map(|e| (0..3).map(|f| w[f] * e[f].eps1eps2).sum())
                .collect::<Vec<f64>>()
        };
        let own = hessian([1.0, 0.0, 0.0]);
        let product: Vec<f64> = own
            .chunks(4)
            .map(|row| row.iter().zip(v).map(|(h, v)| h * v).sum())
            .collect();

        assert_close!([evaluator.value(&x).unwrap()], [table[0][0].re], 1e-10);
        assert_close!(evaluator.gradient(&x).unwrap(), gradient(0), 1e-10);
        assert_close!(
            evaluator.hessian(&x).unwrap().to_dense().data.as_vec(),
            own,
            1e-10
        );
        assert_close!(evaluator.hessian_product(&x, &v).unwrap(), product, 1e-10);
        let jacobian = evaluator.jacobian(&x).unwrap().to_dense().transpose();
        assert_close!(
            jacobian.as_slice(),
            [gradient(1), gradient(2)].concat(),
            1e-10
        );
        let lagrangian = evaluator
            .lagrangian_hessian(&x, 2.0, &multipliers)
            .unwrap()
            .to_dense();
        assert_close!(
            lagrangian.as_slice(),
            hessian([2.0, multipliers[0], multipliers[1]]),
            1e-10
        );
        let activities = evaluator.constraints(&x).unwrap();
        constants.push([
            table[0][1].re - activities[0],
            table[0][2].re - activities[1],
        ]);
    }
    // An activity leaves out the constraint's constant, which is the same at every point.
    assert_close!(constants[0], constants[1], 1e-10);
}

/// Written to a file and read again, a model has interpreted tapes in place of its kernels.
fn compare_with_tapes<S: Solved>(model: &Model<S>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.nl");
    model.write(&path).unwrap();
    let taped = LinearProgram::read(&path).unwrap();
    // The file has its own order of the variables, whose names end in their index.
    let order: Vec<usize> = taped
        .variables()
        .map(|(_, name)| name[2..3].parse().unwrap())
        .collect();
    let (mut kernels, mut tapes) = (model.evaluator().unwrap(), taped.evaluator().unwrap());
    for x in POINTS {
        let y: Vec<f64> = order.iter().map(|&k| x[k]).collect();
        let all = |evaluator: &mut Evaluator, x: &[f64]| {
            (
                evaluator.value(x).unwrap(),
                evaluator.gradient(x).unwrap().to_vec(),
                evaluator.jacobian(x).unwrap().to_dense(),
                evaluator
                    .lagrangian_hessian(x, 2.0, &[0.6, -1.4])
                    .unwrap()
                    .to_dense(),
            )
        };
        let (value, gradient, jacobian, hessian) = all(&mut kernels, &x);
        let found = all(&mut tapes, &y);
        assert_close!([found.0], [value], 1e-10);
        assert_close!(
            found.1,
            Vec::from_iter(order.iter().map(|&k| gradient[k])),
            1e-10
        );
        assert_close!(
            found.2.as_slice(),
            jacobian.select_columns(&order).as_slice(),
            1e-10
        );
        assert_close!(
            found.3.as_slice(),
            hessian
                .select_columns(&order)
                .select_rows(&order)
                .as_slice(),
            1e-10
        );
    }
}

macro_rules! case {
    ($name:ident, $x:ident $w:ident $bent:ident $flat:ident $wave:ident, $f:tt, $g:tt, $h:tt, $rust:expr) => {
        #[test]
        fn $name() {
            for $w in WEIGHTS {
                let model = model! {
                    var $x[k in 0..4usize];
                    let $flat = sum($w[k] * $x[k] for k in 0..4) - 1;
                    let $bent[k in 0..4usize] = sin($x[k] * $x[(3 * k) % 4]) + $flat / 2;
                    let $wave(a, t) = a * sin(t * $w[3]);
                    minimize $f;
                    $g <= 0;
                    $h == 0;
                };
                let oracle = |$x: [Dual; 4]| {
                    let $flat = (0..4).map(|k| $x[k] * $w[k]).sum::<Dual>() - 1.0;
                    let $bent = |k: usize| ($x[k] * $x[(3 * k) % 4]).sin() + $flat / 2.0;
                    $rust
                };
                compare(&mut model.evaluator().unwrap(), oracle);
                compare_with_tapes(&model);
            }
        }
    };
}

#[allow(unused, clippy::all, reason = "generated")]
mod random {
    use super::*;

    include!(concat!(env!("OUT_DIR"), "/formulas.rs"));
}

#[test]
fn powers_hold_at_zero_and_at_negative_bases() {
    for (exponent, x, expected) in [
        (2, 0.0, [0.0, 0.0, 2.0]),
        (2, -3.0, [9.0, -6.0, 2.0]),
        (1, 0.0, [0.0, 1.0, 0.0]),
        (0, 0.0, [1.0, 0.0, 0.0]),
    ] {
        let model = model! { var x; minimize x^exponent; };
        let mut f = model.evaluator().unwrap();
        assert_eq!(
            [
                f.value(&[x]).unwrap(),
                f.gradient(&[x]).unwrap()[0],
                f.curvature(&[x], &[1.0]).unwrap()
            ],
            expected
        );
    }
    let model = model! { var x, y; minimize x^2 + x^y; };
    assert_eq!(
        model.evaluator().unwrap().gradient(&[0.0, 3.0]).unwrap(),
        [0.0, 0.0]
    );
}

#[test]
fn a_long_chain_has_a_banded_hessian() {
    let n = 1000;
    let model =
        model! { var x[i in 0..n]; minimize sum(i * x[i] * x[i + 1]^2 for i in (0..n - 1).rev()); };
    let mut f = model.evaluator().unwrap();
    let x = vec![3.0; n];
    assert_eq!(f.gradient(&x).unwrap()[500], 500.0 * 9.0 + 499.0 * 18.0);
    let lower = f.hessian(&x).unwrap().lower();
    assert_eq!(lower.nonzeros(), 2 * n - 1);
    assert_eq!(
        lower.row(500).collect::<Vec<_>>(),
        [(499, 499.0 * 6.0), (500, 499.0 * 6.0)]
    );
}

/// Terms in order are summed a block at a time, and shuffled ones one by one.
#[test]
fn stencils_have_the_same_derivatives_in_any_order() {
    let x: Vec<f64> = (0..3000).map(|j| f64::from(j).sin()).collect();
    for (stride, near, far) in [
        (1, 1, 2),
        (1, 3, 8),
        (1, 1, 9),
        (2, 1, 2),
        (2, 2, 4),
        (3, 1, 5),
        (4, 1, 2),
    ] {
        let derivatives = |starts: &[usize]| {
            let model = model! {
                var x[j in 0..3000];
                minimize sum(exp(x[j]) * x[j + near]^2 * sin(j * x[j + far]) for j in starts);
                sum(x[j]^3 * x[j + near]^2 for j in starts) <= 1;
            };
            let mut f = model.evaluator().unwrap();
            let mut numbers = f.gradient(&x).unwrap().to_vec();
            for weight in [1.0, 0.0] {
                numbers.extend(
                    f.lagrangian_hessian(&x, weight, &[2.0])
                        .unwrap()
                        .lower()
                        .triplets()
                        .map(|entry| entry.2),
                );
            }
            numbers
        };
        let mut starts: Vec<usize> = (5..2900).step_by(stride).collect();
        let in_order = derivatives(&starts);
        fastrand::Rng::with_seed(1).shuffle(&mut starts);
        assert_close!(in_order, derivatives(&starts), 1e-8);
    }
}

/// Its Hessian would have 2e10 entries.
#[test]
fn a_long_norm_has_a_cheap_gradient_and_product() {
    let n = 200_000;
    let model = model! { var x[i in 0..n]; minimize norm(x[i] for i in 0..n); };
    let mut f = model.evaluator().unwrap();
    let mut x = vec![0.0; n];
    let mut v = vec![0.0; n];
    x[0] = 3.0;
    x[1] = 4.0;
    v[0] = 1.0;
    assert_close!(f.gradient(&x).unwrap()[..3], [0.6, 0.8, 0.0]);
    assert_close!(
        f.hessian_product(&x, &v).unwrap()[..3],
        [16.0 / 125.0, -12.0 / 125.0, 0.0]
    );
    assert!(f.value(&x[1..]).is_err());
}
