//! For each MATPOWER case that is named: solves it, writes it beside the others as an `.nl` file,
//! and times the derivatives of that file's tapes against those of the compiled kernels.
//!
//! The first argument is the folder for the files.

#[path = "../examples/power_flow/main.rs"]
#[allow(dead_code, reason = "the example's own `main` is not run")]
mod example;
mod support;

use std::path::PathBuf;

use anyhow::{Context, Result};
use optiform::{Evaluator, LinearProgram};

/// What one iteration asks for.
fn derivatives(evaluator: &mut Evaluator, x: &[f64], multipliers: &[f64]) {
    evaluator.gradient(x).unwrap();
    evaluator.jacobian(x).unwrap();
    evaluator.lagrangian_hessian(x, 1.0, multipliers).unwrap();
}

fn main() -> Result<()> {
    let mut paths = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .map(PathBuf::from);
    let Some(folder) = paths.next() else {
        return Ok(());
    };
    for path in paths {
        let name = path
            .file_name()
            .and_then(|name| name.to_str()?.split('.').next())
            .context("a case needs a name")?;
        let model = example::power_flow(&example::matpower::Grid::read(&path)?).threads(1);
        let dispatch = model.solve()?;
        let seconds = dispatch.elapsed().as_secs_f64();
        support::emit(
            name,
            &[seconds, dispatch.objective(), dispatch.iterations() as f64],
        );

        let file = folder.join(format!("{name}.nl"));
        model.write(&file)?;
        let taped = LinearProgram::read(&file)?;
        let mut rng = fastrand::Rng::with_seed(1);
        let x: Vec<f64> = taped.variables().map(|_| 0.8 + 0.4 * rng.f64()).collect();
        let multipliers: Vec<f64> = taped.constraints().map(|_| rng.f64()).collect();
        let mut tapes = taped.evaluator()?;
        let mut kernels = model.evaluator()?;
        support::compare(
            &format!("{name} derivatives"),
            50,
            || derivatives(&mut tapes, &x, &multipliers),
            || derivatives(&mut kernels, &x, &multipliers),
        );
    }
    Ok(())
}
