//! `solve --exact`.

use optiform::{Certified, Domain, Error, LinearProgram, Solution};
use serde_json::{Map, json};

use crate::arguments::Solve;
use crate::solve::{conclude, configured, write_files};
use crate::{Exit, print};

pub fn solve(options: &Solve) -> Result<Exit, Error> {
    let program = configured(options)?;
    let started = std::time::Instant::now();
    let proved = match program.certify() {
        Ok(proved) => proved,
        // There is no optimum to prove. `solve()` says why, with a checked certificate.
        Err(Error::NotConverged(failure)) if failure.limit().is_none() => {
            let certificate = program
                .solve()
                .err()
                .filter(|it| matches!(it, Error::Infeasible(_) | Error::Unbounded(_)));
            return conclude(
                &program,
                &Err(certificate.unwrap_or(Error::NotConverged(failure))),
                options,
            );
        }
        Err(error) => return conclude(&program, &Err(error), options),
    };
    let text = match () {
        () if options.json => format!(
            "{}\n",
            describe(&program, &proved, started.elapsed().as_secs_f64())
        ),
        () if options.all => format!("{proved:#}"),
        () => proved.to_string(),
    };
    let exit = print(&text, Exit::Conclusion);
    if options.solution.is_some() || options.report.is_some() {
        write_files(&program, &in_floats(&program, &proved), options)?;
    }
    Ok(exit)
}

/// The fields of any other solve, and `exact` with the same numbers as fractions.
fn describe(program: &LinearProgram, proved: &Certified, seconds: f64) -> serde_json::Value {
    let floats: Map<_, _> = proved
        .values()
        .map(|(name, value)| (name.to_owned(), value.to_f64().into()))
        .collect();
    let fractions: Map<_, _> = proved
        .values()
        .map(|(name, value)| (name.to_owned(), value.to_string().into()))
        .collect();
    let duals = program
        .constraints()
        .filter_map(|(_, name)| Some((name.to_owned(), proved.dual(name)?.to_f64().into())));
    json!({
        "status": "optimal",
        "objective": proved.objective().to_f64(),
        "seconds": seconds,
        "iterations": proved.pivots(),
        "nodes": proved.nodes(),
        "bound": proved.objective().to_f64(),
        "variables": floats,
        "duals": duals.collect::<Map<_, _>>(),
        "exact": { "objective": proved.objective().to_string(), "variables": fractions },
    })
}

/// The solution with the proved integers, for the files, which hold floats.
fn in_floats(program: &LinearProgram, proved: &Certified) -> Result<Solution, Error> {
    let mut fixed = program.clone();
    for ((variable, _), (_, value)) in program.variables().zip(proved.values()) {
        if program.domain(variable) == Domain::Integer {
            fixed.set_bounds(variable, value.to_f64()..=value.to_f64());
        }
    }
    fixed.solve()
}
