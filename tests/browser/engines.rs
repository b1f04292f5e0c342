//! Each export gives an objective, or NaN for an error. All ask for threads, which a page lacks.

use std::time::Duration;

use optiform::solvers::{Conic, Global, InteriorPoint, Multistart, Pdhg};
use optiform::{Error, LinearProgram, Summary, model};

macro_rules! export {
    ($($name:ident: $value:expr;)+) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name() -> f64 {
            let result: Result<f64, Error> = $value;
            result.unwrap_or(f64::NAN)
        }
    )+};
}

fn objective(solution: impl std::ops::Deref<Target = Summary>) -> f64 {
    solution.objective()
}

model! {
    /// Each of `n` workers gets a job. The best match is in reverse, at `n (n + 1) (n + 2) / 6`.
    fn assignment(n: usize) -> Model<Assignment> {
        var x[i in 1..=n, j in 1..=n] >= 0;
        minimize sum(i * j * x[i, j] for i in 1..=n, j in 1..=n);
        sum(x[i, _]) == 1 for i in 1..=n;
        sum(x[_, j]) == 1 for j in 1..=n;
    }
}

model! {
    fn stamps() -> Model<Stamps> {
        var a, b, c: int >= 0;
        minimize a + b + c;
        7 * a + 11 * b + 23 * c == 101;
    }
}

model! {
    /// Its valleys lie at -1 and 2, at the heights -5 and -32.
    fn valleys() -> Model<Valleys> {
        var -3 <= x <= 3, start = -2;
        minimize 3 * x^4 - 4 * x^3 - 12 * x^2;
    }
}

model! {
    fn ball() -> Model<Ball> {
        var x[i in 0..100];
        maximize sum(x);
        dot(x, x) <= 4;
    }
}

export! {
    simplex: assignment(40).threads(4).solve().map(objective);
    interior_point: assignment(40).threads(4).solve_with(InteriorPoint::default()).map(objective);
    pdhg: assignment(10).threads(4).solve_with(Pdhg::default()).map(objective);
    branch_and_cut: stamps().threads(4).solve().map(objective);
    certify: stamps().certify().map(|proof| proof.objective().to_f64());
    newton: valleys().solve().map(objective);
    global: valleys().solve_with(Global::default()).map(objective);
    multistart: valleys().threads(4).solve_with(Multistart::default()).map(objective);
    barrier: ball().threads(4).solve().map(objective);
    conic: ball().threads(4).solve_with(Conic::default()).map(objective);
    lp_text: stamps().to_lp().and_then(|text| LinearProgram::from_lp(&text)?.solve()).map(|it| it.objective());
}

/// Whether a time limit is refused, with the feature that would bring a clock.
#[unsafe(no_mangle)]
extern "C" fn refuses_a_time_limit() -> bool {
    let result = stamps().time_limit(Duration::from_secs(1)).solve();
    result.is_err_and(|error| error.to_string().contains("feature `web`"))
}
