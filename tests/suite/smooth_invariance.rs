//! Random nonlinear models with one known solution, which no rewrite and no choice of solver may
//! move.

use std::collections::BTreeMap;

use fastrand::Rng;
use optiform::solvers::{
    Bfgs, ConjugateGradient, GaussNewton, InteriorPoint, Lbfgs, LevenbergMarquardt,
};
use optiform::{Error, Family, model};

use crate::rewriting::Rewrite;
use crate::support::seeds;

/// Each model is written in `u[j] = unit[j] * x[order[j]] + shift[j]`, and has its solution at
/// `u = 0`.
struct Case {
    n: usize,
    order: Vec<usize>,
    unit: Vec<f64>,
    shift: Vec<f64>,
    start: Vec<f64>,
    /// Strictly dominant on the diagonal, so that it is regular.
    a: Vec<Vec<f64>>,
    rows: Vec<usize>,
    scale: Vec<f64>,
    sign: f64,
}

impl Case {
    fn new(seed: u64, rewrite: Rewrite) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let n = rng.usize(2..9);
        let mut draw = |size: f64| {
            (0..n)
                .map(|_| size * (2.0 * rng.f64() - 1.0))
                .collect::<Vec<_>>()
        };
        let mut a: Vec<_> = (0..n).map(|_| draw(1.0 / n as f64)).collect();
        let from = draw(1.0);
        let moves = draw(9.0);
        for (i, row) in a.iter_mut().enumerate() {
            row[i] = 1.5;
        }
        let [unit, scale] = [Rewrite::ScaleColumns, Rewrite::ScaleRows].map(|kind| {
            draw(if rewrite == kind { 6.0 } else { 0.0 })
                .iter()
                .map(|&power| 10f64.powf(power))
                .collect::<Vec<_>>()
        });
        let shift = if rewrite == Rewrite::Shift {
            moves
        } else {
            vec![0.0; n]
        };
        let (mut order, mut rows): (Vec<_>, Vec<_>) = (0..n).zip(0..n).unzip();
        match rewrite {
            Rewrite::Permute => {
                for list in [&mut order, &mut rows] {
                    rng.shuffle(list);
                }
            }
            Rewrite::RepeatRow => rows.push(rng.usize(..n)),
            _ => {}
        }
        let mut start = vec![0.0; n];
        for j in 0..n {
            start[order[j]] = (from[j] - shift[j]) / unit[j];
        }
        Self {
            n,
            order,
            unit,
            shift,
            start,
            a,
            rows,
            scale,
            sign: if rewrite == Rewrite::FlipSense {
                -1.0
            } else {
                1.0
            },
        }
    }

    fn distance(&self, x: &Family<(usize,)>) -> f64 {
        (0..self.n)
            .map(|j| (self.unit[j] * x[self.order[j]] + self.shift[j]).abs())
            .fold(0.0, f64::max)
    }

    /// How far each solver ends from the solution.
    fn errors(&self) -> Vec<(&'static str, Result<f64, Error>)> {
        let Self {
            n,
            order,
            unit,
            shift,
            start,
            a,
            rows,
            scale,
            sign,
        } = self;
        macro_rules! planted {
            ($x:ident, $u:ident, $v:ident: $($statements:tt)*) => {
                model! {
                    var $x[j in 0..*n], start = start[j];
                    let $u[j in 0..*n] = unit[j] * $x[order[j]] + shift[j];
                    let $v[i in 0..*n] = sum(a[i][j] * $u[j] for j in 0..*n);
                    $($statements)*
                }
            };
        }
        let smooth = planted!(x, u, v: minimize sum(exp(v[i]) - v[i] for i in rows););
        let squares = planted!(x, u, v: minimize sum((sign * sinh(v[i]))^2 for i in rows););
        let system = planted!(x, u, v: sign * scale[i] * (v[i] + v[i]^3) == 0 for i in rows;);
        let convex = planted!(x, u, v:
            maximize sum(v[i] - u[i]^2 for i in 0..*n);
            scale[i] * (exp(v[i]) - 1) <= 0 for i in rows;
        );
        vec![
            ("smooth", smooth.solve().map(|best| self.distance(&best.x))),
            (
                "Bfgs",
                smooth
                    .solve_with(Bfgs::default())
                    .map(|best| self.distance(&best.x)),
            ),
            (
                "Lbfgs",
                smooth
                    .solve_with(Lbfgs::default())
                    .map(|best| self.distance(&best.x)),
            ),
            (
                "ConjugateGradient",
                smooth
                    .solve_with(ConjugateGradient::default())
                    .map(|best| self.distance(&best.x)),
            ),
            (
                "InteriorPoint",
                smooth
                    .solve_with(InteriorPoint::default())
                    .map(|best| self.distance(&best.x)),
            ),
            (
                "squares",
                squares.solve().map(|best| self.distance(&best.x)),
            ),
            (
                "GaussNewton",
                squares
                    .solve_with(GaussNewton::default())
                    .map(|best| self.distance(&best.x)),
            ),
            ("system", system.solve().map(|best| self.distance(&best.x))),
            (
                "LevenbergMarquardt",
                system
                    .solve_with(LevenbergMarquardt::default())
                    .map(|best| self.distance(&best.x)),
            ),
            ("convex", convex.solve().map(|best| self.distance(&best.x))),
        ]
    }
}

#[test]
fn nonlinear_answers_survive_every_rewrite() {
    let mut solves = 0;
    let mut wrong = BTreeMap::<_, Vec<_>>::new();
    let mut refused = BTreeMap::<_, usize>::new();
    for (seed, rewrite) in seeds(20).flat_map(|seed| Rewrite::ALL.map(|rewrite| (seed, rewrite))) {
        for (solver, error) in Case::new(seed, rewrite).errors() {
            solves += 1;
            match error {
                Ok(distance) if distance < 1e-3 => {}
                Err(Error::NotConverged(_)) => *refused.entry((solver, rewrite)).or_default() += 1,
                other => wrong
                    .entry((solver, rewrite))
                    .or_default()
                    .push((seed, other)),
            }
        }
    }
    println!("{solves} solves; refused: {refused:?}");
    let firsts: Vec<_> = wrong
        .iter()
        .map(|(kind, cases)| format!("{kind:?}: {} like {:?}", cases.len(), cases[0]))
        .collect();
    assert!(wrong.is_empty(), "{firsts:#?}");
    assert!(20 * refused.values().sum::<usize>() <= solves);
}
