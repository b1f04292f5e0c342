//! NIST's 27 fits from both starts, against the levenberg-marquardt crate with Jacobians written by
//! hand.
//!
//! Our time includes building the model, checking the answer and finding the standard errors.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/suite/nist_problems.rs"]
mod nist_problems;
mod support;

use std::f64::consts::{PI, TAU};

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nist_problems::{Dataset, datasets, digits, fit};
use peer_nalgebra::{DMatrix, DVector, Dyn, Owned};

/// `curve` gives the value and its gradient. Where only the value is used, the rest is compiled
/// away.
struct ByHand<'a, F> {
    rows: &'a [Vec<f64>],
    responses: Vec<f64>,
    b: DVector<f64>,
    curve: F,
}

impl<const N: usize, F: Fn(&[f64], f64, &[f64]) -> (f64, [f64; N])>
    LeastSquaresProblem<f64, Dyn, Dyn> for ByHand<'_, F>
{
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, b: &DVector<f64>) {
        self.b.copy_from(b);
    }

    fn params(&self) -> DVector<f64> {
        self.b.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        let residuals = self
            .rows
            .iter()
            .zip(&self.responses)
            .map(|(row, y)| (self.curve)(self.b.as_slice(), row[1], row).0 - y);
        Some(DVector::from_iterator(self.rows.len(), residuals))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let mut jacobian = DMatrix::zeros(self.rows.len(), N);
        for (i, row) in self.rows.iter().enumerate() {
            for (j, slope) in (self.curve)(self.b.as_slice(), row[1], row)
                .1
                .into_iter()
                .enumerate()
            {
                jacobian[(i, j)] = slope;
            }
        }
        Some(jacobian)
    }
}

fn peer<const N: usize>(
    data: &Dataset,
    start: &[f64],
    curve: impl Fn(&[f64], f64, &[f64]) -> (f64, [f64; N]),
) -> Vec<f64> {
    let responses = data
        .observations
        .iter()
        .map(|row| {
            if data.name == "Nelson" {
                row[0].ln()
            } else {
                row[0]
            }
        })
        .collect();
    let problem = ByHand {
        rows: &data.observations,
        responses,
        b: DVector::from_column_slice(start),
        curve,
    };
    LevenbergMarquardt::new()
        .with_patience(1000)
        .minimize(problem)
        .0
        .b
        .as_slice()
        .to_vec()
}

/// A ratio of polynomials, whose denominator starts with 1.
#[inline(always)]
fn rational<const N: usize>(b: &[f64], x: f64, _: &[f64]) -> (f64, [f64; N]) {
    let powers = [1.0, x, x * x, x * x * x];
    let top = N.div_ceil(2);
    let inverse = 1.0 / (1.0 + (top..N).map(|j| b[j] * powers[j + 1 - top]).sum::<f64>());
    let y = inverse * (0..top).map(|j| b[j] * powers[j]).sum::<f64>();
    (
        y,
        std::array::from_fn(|j| {
            inverse
                * if j < top {
                    powers[j]
                } else {
                    -y * powers[j + 1 - top]
                }
        }),
    )
}

fn by_peer(data: &Dataset, start: &[f64]) -> Vec<f64> {
    match data.name.as_str() {
        "Bennett5" => peer(data, start, |b, x, _| {
            let p = (b[1] + x).powf(-1.0 / b[2]);
            (
                b[0] * p,
                [
                    p,
                    -b[0] * p / (b[2] * (b[1] + x)),
                    b[0] * p * (b[1] + x).ln() / (b[2] * b[2]),
                ],
            )
        }),
        "BoxBOD" | "Misra1a" => peer(data, start, |b, x, _| {
            let e = (-b[1] * x).exp();
            (b[0] * (1.0 - e), [1.0 - e, b[0] * x * e])
        }),
        "Chwirut1" | "Chwirut2" => peer(data, start, |b, x, _| {
            let d = 1.0 / (b[1] + b[2] * x);
            let y = (-b[0] * x).exp() * d;
            (y, [-x * y, -y * d, -x * y * d])
        }),
        "DanWood" => peer(data, start, |b, x, _| {
            let p = x.powf(b[1]);
            (b[0] * p, [p, b[0] * p * x.ln()])
        }),
        "ENSO" => peer(data, start, |b, x, _| {
            let [(s0, c0), (s1, c1), (s2, c2)] =
                [12.0, b[3], b[6]].map(|period| (TAU * x / period).sin_cos());
            let by_period =
                |k: usize, s: f64, c: f64| (b[k + 1] * s - b[k + 2] * c) * TAU * x / (b[k] * b[k]);
            let y = b[0] + b[1] * c0 + b[2] * s0 + b[4] * c1 + b[5] * s1 + b[7] * c2 + b[8] * s2;
            (
                y,
                [
                    1.0,
                    c0,
                    s0,
                    by_period(3, s1, c1),
                    c1,
                    s1,
                    by_period(6, s2, c2),
                    c2,
                    s2,
                ],
            )
        }),
        "Eckerle4" => peer(data, start, |b, x, _| {
            let z = (x - b[2]) / b[1];
            let e = (-0.5 * z * z).exp() / b[1];
            (
                b[0] * e,
                [e, b[0] * e * (z * z - 1.0) / b[1], b[0] * e * z / b[1]],
            )
        }),
        "Gauss1" | "Gauss2" | "Gauss3" => peer(data, start, |b, x, _| {
            let u = (x - b[3]) / b[4];
            let v = (x - b[6]) / b[7];
            let e = (-b[1] * x).exp();
            let f = (-u * u).exp();
            let g = (-v * v).exp();
            let p = 2.0 * b[2] * f * u / b[4];
            let q = 2.0 * b[5] * g * v / b[7];
            (
                b[0] * e + b[2] * f + b[5] * g,
                [e, -b[0] * x * e, f, p, p * u, g, q, q * v],
            )
        }),
        "Hahn1" | "Thurber" => peer(data, start, rational::<7>),
        "Kirby2" => peer(data, start, rational::<5>),
        "Lanczos1" | "Lanczos2" | "Lanczos3" => peer(data, start, |b, x, _| {
            let [e, f, g] = [1, 3, 5].map(|k| (-b[k] * x).exp());
            (
                b[0] * e + b[2] * f + b[4] * g,
                [e, -b[0] * x * e, f, -b[2] * x * f, g, -b[4] * x * g],
            )
        }),
        "MGH09" => peer(data, start, |b, x, _| {
            let d = 1.0 / (x * x + x * b[2] + b[3]);
            let r = (x * x + x * b[1]) * d;
            (
                b[0] * r,
                [r, b[0] * x * d, -b[0] * r * x * d, -b[0] * r * d],
            )
        }),
        "MGH10" => peer(data, start, |b, x, _| {
            let d = 1.0 / (x + b[2]);
            let e = (b[1] * d).exp();
            (b[0] * e, [e, b[0] * e * d, -b[0] * b[1] * e * d * d])
        }),
        "MGH17" => peer(data, start, |b, x, _| {
            let e = (-x * b[3]).exp();
            let f = (-x * b[4]).exp();
            (
                b[0] + b[1] * e + b[2] * f,
                [1.0, e, f, -b[1] * x * e, -b[2] * x * f],
            )
        }),
        "Misra1b" => peer(data, start, |b, x, _| {
            let d = 1.0 / (1.0 + 0.5 * b[1] * x);
            (b[0] * (1.0 - d * d), [1.0 - d * d, b[0] * x * d * d * d])
        }),
        "Misra1c" => peer(data, start, |b, x, _| {
            let d = 1.0 / (1.0 + 2.0 * b[1] * x).sqrt();
            (b[0] * (1.0 - d), [1.0 - d, b[0] * x * d * d * d])
        }),
        "Misra1d" => peer(data, start, |b, x, _| {
            let d = 1.0 / (1.0 + b[1] * x);
            (b[0] * b[1] * x * d, [b[1] * x * d, b[0] * x * d * d])
        }),
        "Nelson" => peer(data, start, |b, x, row| {
            let e = x * (-b[2] * row[2]).exp();
            (b[0] - b[1] * e, [1.0, -e, b[1] * e * row[2]])
        }),
        "Rat42" => peer(data, start, |b, x, _| {
            let e = (b[1] - b[2] * x).exp();
            let d = 1.0 / (1.0 + e);
            (b[0] * d, [d, -b[0] * e * d * d, b[0] * x * e * d * d])
        }),
        "Rat43" => peer(data, start, |b, x, _| {
            let e = (b[1] - b[2] * x).exp();
            let p = (1.0 + e).powf(-1.0 / b[3]);
            let q = b[0] * p * e / (b[3] * (1.0 + e));
            (
                b[0] * p,
                [p, -q, q * x, b[0] * p * e.ln_1p() / (b[3] * b[3])],
            )
        }),
        "Roszman1" => peer(data, start, |b, x, _| {
            let u = x - b[3];
            let d = 1.0 / (PI * ((x - b[3]).powi(2) + b[2] * b[2]));
            (
                b[0] - b[1] * x - (b[2] / u).atan() / PI,
                [1.0, -x, -u * d, -b[2] * d],
            )
        }),
        other => panic!("no model for {other}"),
    }
}

fn main() {
    let sets = datasets(
        &std::path::PathBuf::from(std::env::var_os("OPTIFORM_DATA").expect("OPTIFORM_DATA"))
            .join("nist"),
    );
    let runs = || {
        sets.iter()
            .flat_map(|set| set.starts.iter().map(move |start| (set, start)))
    };
    let ours = || {
        runs()
            .filter(|(set, start)| {
                fit(set, start).is_ok_and(|(b, _)| digits(&b, &set.certified) >= 6.0)
            })
            .count()
    };
    let theirs = || {
        runs()
            .filter(|(set, start)| digits(&by_peer(set, start), &set.certified) >= 6.0)
            .count()
    };
    println!(
        "fits to six digits, of {}: {} against {}",
        runs().count(),
        ours(),
        theirs()
    );
    support::compare("NIST's 27 fits from both starts", 50, ours, theirs);
}
