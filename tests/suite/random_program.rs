//! Seeded random linear programs, with small whole coefficients so that ties abound.

use fastrand::Rng;
use good_lp::{
    Expression, ProblemVariables, ResolutionError, Solution as _, SolverModel, variable,
};
use optiform::{Error, LinearProgram, Summary};

const INFINITY: f64 = f64::INFINITY;

#[derive(Clone, Copy, Debug)]
pub enum Answer {
    Optimal(f64),
    Infeasible,
    Unbounded,
}

impl Answer {
    pub fn of(result: &Result<impl std::ops::Deref<Target = Summary>, Error>) -> Self {
        match result {
            Ok(solution) => Self::Optimal(solution.objective()),
            Err(Error::Infeasible(_)) => Self::Infeasible,
            Err(Error::Unbounded(_)) => Self::Unbounded,
            Err(other) => panic!("{other}"),
        }
    }

    pub fn map(self, convert: impl Fn(f64) -> f64) -> Self {
        if let Self::Optimal(value) = self {
            Self::Optimal(convert(value))
        } else {
            self
        }
    }
}

impl PartialEq for Answer {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Optimal(a), Self::Optimal(b)) => (a - b).abs() <= 1e-7 * a.abs().max(1.0),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Vec<(usize, f64)>,
    pub bounds: (f64, f64),
}

/// Always a maximization.
#[derive(Clone, Debug)]
pub struct RandomProgram {
    pub cost: Vec<f64>,
    pub bounds: Vec<(f64, f64)>,
    pub rows: Vec<Row>,
}

/// Free, fixed, one-sided or ranged, and often with `centre` on an end.
fn around(rng: &mut Rng, centre: f64) -> (f64, f64) {
    let lower = centre - f64::from(rng.i32(-2..4).max(0));
    let upper = centre + f64::from(rng.i32(-2..4).max(0));
    match rng.u8(..12) {
        0 => (-INFINITY, INFINITY),
        1 | 2 => (centre, centre),
        3..=5 => (lower, INFINITY),
        6 | 7 => (-INFINITY, upper),
        _ => (lower, upper),
    }
}

impl RandomProgram {
    /// One seed in four gives a program large enough to be presolved.
    pub fn new(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let sizes = if seed.is_multiple_of(4) { 50..90 } else { 0..9 };
        let n = rng.usize(sizes.clone()).max(1);
        let m = rng.usize(sizes);
        let point: Vec<f64> = (0..n).map(|_| f64::from(rng.i32(-3..4))).collect();
        let bounds: Vec<_> = point.iter().map(|&x| around(rng, x)).collect();
        let mut rows: Vec<Row> = Vec::new();
        for _ in 0..m {
            let terms: Vec<_> = match rng.choice(&rows).filter(|_| rng.u8(..10) == 0) {
                Some(parallel) => parallel.terms.iter().map(|&(j, a)| (j, -2.0 * a)).collect(),
                None => (0..rng.usize(..8))
                    .map(|_| (rng.usize(..n), f64::from(rng.i32(-4..5))))
                    .collect(),
            };
            let miss = if rng.usize(..2 * m) == 0 {
                f64::from(rng.i32(-9..10))
            } else {
                0.0
            };
            let bounds = around(
                rng,
                terms.iter().map(|&(j, a)| a * point[j]).sum::<f64>() + miss,
            );
            rows.push(Row { terms, bounds });
        }
        // Costs built from duals of the right signs keep a program bounded. A few get noise.
        let mut dual = |(lower, upper): (f64, f64)| {
            f64::from(rng.i32(
                if lower.is_finite() { -2 } else { 0 }..=if upper.is_finite() { 2 } else { 0 },
            ))
        };
        let mut cost: Vec<f64> = bounds.iter().map(|&bounds| dual(bounds)).collect();
        for row in &rows {
            let y = dual(row.bounds);
            for &(j, a) in &row.terms {
                cost[j] += a * y;
            }
        }
        for _ in 0..rng.usize(..4) {
            cost[rng.usize(..n)] = f64::from(rng.i32(-5..6));
        }
        Self { cost, bounds, rows }
    }

    pub fn to_program(&self) -> LinearProgram {
        let mut program = LinearProgram::new();
        let x: Vec<_> = self
            .bounds
            .iter()
            .enumerate()
            .map(|(j, b)| program.add_variable(format!("x{j}"), b.0..=b.1))
            .collect();
        program.maximize(x.iter().copied().zip(self.cost.iter().copied()));
        for (i, Row { terms, bounds }) in self.rows.iter().enumerate() {
            program.add_constraint(
                format!("r{i}"),
                terms.iter().map(|&(j, a)| (x[j], a)),
                bounds.0..=bounds.1,
            );
        }
        program
    }

    /// good_lp's answer, or `None` if it gives up.
    pub fn oracle(&self) -> Option<Answer> {
        let mut variables = ProblemVariables::new();
        let x: Vec<_> = self
            .bounds
            .iter()
            .map(|b| variables.add(variable().min(b.0).max(b.1)))
            .collect();
        let objective: Expression = x.iter().zip(&self.cost).map(|(&x, &c)| c * x).sum();
        let mut problem = variables
            .maximise(objective.clone())
            .using(good_lp::microlp);
        for Row {
            terms,
            bounds: (lower, upper),
        } in &self.rows
        {
            let sum: Expression = terms.iter().map(|&(j, a)| a * x[j]).sum();
            if lower.is_finite() {
                problem.add_constraint(sum.clone().geq(*lower));
            }
            if upper.is_finite() {
                problem.add_constraint(sum.leq(*upper));
            }
        }
        match problem.solve() {
            Ok(solution) => Some(Answer::Optimal(solution.eval(objective))),
            Err(ResolutionError::Infeasible) => Some(Answer::Infeasible),
            Err(ResolutionError::Unbounded) => Some(Answer::Unbounded),
            Err(_) => None,
        }
    }
}
