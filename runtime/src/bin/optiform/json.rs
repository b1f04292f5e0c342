//! The output of `--json`.

use optiform::{Error, LinearProgram, Solution};
use serde_json::{Map, Value, json};

pub fn describe(program: &LinearProgram, status: &str, result: &Result<Solution, Error>) -> Value {
    let (elapsed, iterations) = match result {
        Ok(solution) => (solution.elapsed(), solution.iterations()),
        Err(error) => (error.elapsed(), error.iterations()),
    };
    let solution = result.as_ref().ok();
    let variables = program
        .variables()
        .filter_map(|(variable, name)| Some((name.to_owned(), solution?.value(variable).into())));
    let duals = program
        .constraints()
        .filter_map(|(row, name)| Some((name.to_owned(), solution?.dual(row)?.into())));
    json!({
        "status": status.replace(' ', "_"),
        "objective": solution.map(|solution| solution.objective()),
        "seconds": elapsed.as_secs_f64(),
        "iterations": iterations,
        "nodes": result.as_ref().map_or_else(Error::nodes, |solution| solution.nodes()),
        "bound": solution.and_then(|solution| solution.bound()),
        "variables": variables.collect::<Map<_, _>>(),
        "duals": duals.collect::<Map<_, _>>(),
    })
}
