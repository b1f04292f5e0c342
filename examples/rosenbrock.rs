//! Every minimizer on Rosenbrock's valley, in one table.

use optiform::solvers::*;
use optiform::{Error, model};

model! {
    fn rosenbrock() -> Model<Bottom> {
        var x, start = -1.2;
        var y, start = 1;
        minimize 100 * (y - x^2)^2 + (1 - x)^2;
    }
}

fn race() -> Result<Vec<(&'static str, Bottom)>, Error> {
    let model = rosenbrock();
    let conjugate = |formula| model.solve_with(ConjugateGradient::default().formula(formula));
    Ok(vec![
        (
            "gradient descent",
            model.solve_with(GradientDescent::default())?,
        ),
        (
            "proximal gradient",
            model.solve_with(ProximalGradient::default())?,
        ),
        (
            "accelerated gradient",
            model.solve_with(AcceleratedGradient::default())?,
        ),
        (
            "Barzilai-Borwein",
            model.solve_with(BarzilaiBorwein::default())?,
        ),
        ("Fletcher-Reeves", conjugate(CgFormula::FletcherReeves)?),
        ("Polak-Ribière", conjugate(CgFormula::PolakRibiere)?),
        ("Hestenes-Stiefel", conjugate(CgFormula::HestenesStiefel)?),
        ("SR1", model.solve_with(Sr1::default())?),
        ("DFP", model.solve_with(Dfp::default())?),
        ("BFGS", model.solve_with(Bfgs::default())?),
        ("Broyden", model.solve_with(Broyden::default())?),
        ("L-BFGS", model.solve_with(Lbfgs::default())?),
        (
            "Newton-CG",
            model.solve_with(Newton::default().hessian(HessianRule::MatrixFree))?,
        ),
        ("Newton", model.solve_with(Newton::default())?),
        ("pure Newton", model.solve_with(Newton::pure())?),
        ("Gauss-Newton", model.solve_with(GaussNewton::default())?),
        (
            "Levenberg-Marquardt",
            model.solve_with(LevenbergMarquardt::default())?,
        ),
    ])
}

fn main() -> Result<(), Error> {
    println!("{:22}{:>10}{:>10}", "method", "iterations", "distance");
    for (method, bottom) in race()? {
        println!(
            "{method:22}{:>10}{:>10.0e}",
            bottom.iterations(),
            (bottom.x - 1.0).hypot(bottom.y - 1.0)
        );
    }
    Ok(())
}

#[test]
fn every_method_reaches_the_bottom() {
    for (method, bottom) in race().unwrap() {
        assert!((bottom.x - 1.0).hypot(bottom.y - 1.0) < 1e-6, "{method}");
    }
}
