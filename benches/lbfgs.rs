//! L-BFGS on chained Rosenbrock in a million variables, against argmin with a gradient written by
//! hand.
//!
//! Both keep 7 pairs, and stop when the largest entry of the gradient is below the same tolerance.

mod support;

use argmin::core::{CostFunction, Error, Executor, Gradient, State};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;
use optiform::solvers::{Lbfgs, StopRule};
use support::{compare, rosenbrock, rosenbrock_gradient, rosenbrock_value};

const TOLERANCE: f64 = 1e-5;

struct ByHand;

impl CostFunction for ByHand {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, x: &Vec<f64>) -> Result<f64, Error> {
        Ok(rosenbrock_value(x))
    }
}

impl Gradient for ByHand {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, x: &Vec<f64>) -> Result<Vec<f64>, Error> {
        let mut gradient = vec![0.0; x.len()];
        rosenbrock_gradient(x, &mut gradient);
        Ok(gradient)
    }
}

fn is_converged(x: &Vec<f64>) -> bool {
    ByHand
        .gradient(x)
        .unwrap()
        .iter()
        .all(|g| g.abs() <= TOLERANCE)
}

fn by_argmin(start: &[f64], tolerance: f64) -> (Vec<f64>, u64) {
    let solver = LBFGS::new(MoreThuenteLineSearch::new(), 7)
        .with_tolerance_grad(tolerance)
        .unwrap()
        .with_tolerance_cost(0.0)
        .unwrap();
    let mut result = Executor::new(ByHand, solver)
        .configure(|state| state.param(start.to_vec()))
        .run()
        .unwrap();
    (
        result.state.take_best_param().unwrap(),
        result.state.get_iter(),
    )
}

fn main() {
    // From the usual start, every method needs about as many iterations as there are variables.
    let start = vec![1.2; 1_000_000];
    // argmin tests the Euclidean norm, so it gets the loosest tolerance that meets ours.
    let tolerance = [30.0, 10.0, 3.0, 1.0]
        .map(|k| k * TOLERANCE)
        .into_iter()
        .find(|&t| is_converged(&by_argmin(&start, t).0))
        .unwrap();
    let ours = || {
        rosenbrock(&start)
            .stop_when(StopRule::Gradient(TOLERANCE))
            .solve_with(Lbfgs::default())
            .unwrap()
    };
    let best = ours();
    assert!(is_converged(&best.x.as_slice().to_vec()));
    println!(
        "{} iterations against {}",
        best.iterations(),
        by_argmin(&start, tolerance).1
    );
    compare("L-BFGS, a million variables", 3, ours, || {
        by_argmin(&start, tolerance)
    });
}
