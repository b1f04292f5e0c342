//! Rewrites of a program that cannot change its answer.

use std::ops::RangeInclusive;

use fastrand::Rng;
use optiform::{Domain, LinearProgram, Sense};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rewrite {
    Nothing,
    Permute,
    ScaleRows,
    ScaleColumns,
    RepeatRow,
    FlipSense,
    Shift,
}

impl Rewrite {
    pub const ALL: [Self; 7] = [
        Self::Nothing,
        Self::Permute,
        Self::ScaleRows,
        Self::ScaleColumns,
        Self::RepeatRow,
        Self::FlipSense,
        Self::Shift,
    ];

    /// The new program, and the sign that turns its objective into the old one. Each old variable
    /// is `unit * new + shift`. Scales are powers of two from 1e-6 to 1e6, so that no digit is
    /// lost.
    pub fn apply(self, old: &LinearProgram, rng: &mut Rng) -> (LinearProgram, f64) {
        let mut columns: Vec<_> = old.variables().enumerate().collect();
        let mut rows: Vec<_> = old.constraints().enumerate().collect();
        let scale = |rng: &mut Rng, applies: bool| {
            if applies {
                2f64.powi(rng.i32(-20..=20))
            } else {
                1.0
            }
        };
        let units: Vec<f64> = old
            .variables()
            .map(|(x, _)| {
                scale(
                    rng,
                    self == Self::ScaleColumns && old.domain(x) == Domain::Real,
                )
            })
            .collect();
        let shifts: Vec<f64> = units
            .iter()
            .map(|_| {
                if self == Self::Shift {
                    f64::from(rng.i32(-9..10))
                } else {
                    0.0
                }
            })
            .collect();
        match self {
            Self::Permute => (rng.shuffle(&mut columns), rng.shuffle(&mut rows)).0,
            Self::RepeatRow => rows.extend(rng.choice(&rows).copied()),
            _ => {}
        }
        let moved = |range: RangeInclusive<f64>, shift: f64, factor: f64| {
            (range.start() - shift) * factor..=(range.end() - shift) * factor
        };
        let mut new = LinearProgram::new().gap(0.0);
        let mut f = old.evaluator().unwrap();
        let sign = if self == Self::FlipSense { -1.0 } else { 1.0 };
        let mut x: Vec<_> = columns
            .iter()
            .map(|&(j, (x, name))| {
                (
                    j,
                    new.add_variable(name, moved(old.bounds(x), shifts[j], 1.0 / units[j])),
                    x,
                )
            })
            .collect();
        x.sort_by_key(|entry| entry.0);
        for &(_, own, old_own) in &x {
            new.set_domain(own, old.domain(old_own));
        }

        let costs: Vec<_> = f
            .gradient(&shifts)
            .unwrap()
            .iter()
            .zip(&x)
            .map(|(cost, &(j, own, _))| (own, sign * cost * units[j]))
            .collect();
        if (old.sense() == Some(Sense::Maximize)) == (sign > 0.0) {
            new.maximize(costs)
        } else {
            new.minimize(costs)
        }
        new.set_objective_constant(sign * f.value(&shifts).unwrap());
        for (i, j, value) in f
            .hessian(&shifts)
            .unwrap()
            .lower()
            .triplets()
            .filter(|entry| entry.2 != 0.0)
        {
            new.add_quadratic_cost(
                x[i].1,
                x[j].1,
                sign * value * units[i] * units[j] * if i == j { 0.5 } else { 1.0 },
            );
        }
        let at_shift = f.constraints(&shifts).unwrap().to_vec();
        let matrix = f.jacobian(&shifts).unwrap();
        for (i, (row, name)) in rows {
            let factor = scale(rng, self == Self::ScaleRows);
            let terms = matrix.row(i).map(|(j, a)| (x[j].1, a * units[j] * factor));
            new.add_constraint(
                name,
                terms,
                moved(old.constraint_bounds(row), at_shift[i], factor),
            );
        }
        (new, sign)
    }
}
