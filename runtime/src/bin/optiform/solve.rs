//! The commands that solve.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use optiform::solvers::{
    BranchAndBound, BranchAndCut, Conic, Ellipsoid, Global, InteriorPoint, Multistart, Pdhg,
    Simplex, Tableau,
};
use optiform::{Cancel, Error, LinearProgram, Solution, Status, WarmStart};

use crate::arguments::{Solve, SolverName};
use crate::{Exit, json, print, read};

/// The exit code of a program that a second Ctrl-C ends.
const INTERRUPTED: i32 = 130;

/// Shows progress on a terminal, and lets Ctrl-C end the solve.
pub fn attended(program: LinearProgram) -> LinearProgram {
    let cancel = Cancel::new();
    let program = program.cancel_on(&cancel);
    // Without a handler, Ctrl-C still ends the program.
    let _ = ctrlc::set_handler(move || {
        if cancel.is_cancelled() {
            std::process::exit(INTERRUPTED)
        } else {
            cancel.cancel()
        }
    });
    if io::stderr().is_terminal() {
        program.progress_line()
    } else {
        program
    }
}

pub fn configured(options: &Solve) -> Result<LinearProgram, Error> {
    let read = read(&options.file)?;
    let mut program = attended(if options.relax { read.relax()? } else { read });
    if let Some(limit) = options.time_limit {
        program = program.time_limit(limit);
    }
    if let Some(gap) = options.gap {
        program = program.gap(gap);
    }
    if let Some(threads) = options.threads {
        program = program.threads(threads.get());
    }
    if let Some(start) = &options.start {
        program = program.start_from(start)?;
    }
    if options.log_every_iteration {
        program = program.log_every_iteration();
    } else if options.log {
        program = program.log();
    }
    Ok(if options.report.is_some() {
        program.trace()
    } else {
        program
    })
}

fn status(result: &Result<Solution, Error>) -> Result<(String, Exit), Error> {
    Ok(match result {
        Ok(solution) if solution.status() == Status::Stopped => {
            ("stopped".to_owned(), Exit::NoConclusion)
        }
        Ok(solution) => (solution.status().to_string(), Exit::Conclusion),
        Err(Error::Infeasible(_)) => ("infeasible".to_owned(), Exit::Conclusion),
        Err(Error::Unbounded(_)) => ("unbounded".to_owned(), Exit::Conclusion),
        Err(Error::NotConverged(_)) => ("not converged".to_owned(), Exit::NoConclusion),
        Err(error) => return Err(error.clone()),
    })
}

pub fn solve(options: &Solve) -> Result<Exit, Error> {
    let program = configured(options)?;
    if let Some(warning) = program.inspect()?.scaling_warnings().first() {
        warn(&warning.escape_debug().to_string());
    }
    let result = match options.solver {
        None => program.solve(),
        Some(SolverName::Simplex) => program.solve_with(Simplex::default()),
        Some(SolverName::InteriorPoint) => program.solve_with(InteriorPoint::default()),
        Some(SolverName::Conic) => program.solve_with(Conic::default()),
        Some(SolverName::Pdhg) => program.solve_with(
            options
                .accuracy
                .into_iter()
                .fold(Pdhg::default(), Pdhg::accuracy),
        ),
        Some(SolverName::BranchAndCut) => program.solve_with(BranchAndCut::default()),
        Some(SolverName::BranchAndBound) => program.solve_with(BranchAndBound::default()),
        Some(SolverName::Global) => program.solve_with(Global::default()),
        Some(SolverName::Multistart) => program.solve_with(Multistart::default()),
        Some(SolverName::Tableau) => program.solve_with(Tableau::default()),
        Some(SolverName::Ellipsoid) => program.solve_with(Ellipsoid::default()),
    };
    if result
        .as_ref()
        .is_ok_and(|solution| solution.warm_start() == Some(WarmStart::Dropped))
    {
        warn("no solution came of the start; `optiform check --solution` shows what it violates");
    }
    conclude(&program, &result, options)
}

fn warn(message: &str) {
    // A closed stderr must not end the solve.
    let _ = writeln!(io::stderr(), "warning: {message}");
}

/// Prints the result, and writes the files that were asked for.
pub fn conclude(
    program: &LinearProgram,
    result: &Result<Solution, Error>,
    options: &Solve,
) -> Result<Exit, Error> {
    let (status, exit) = status(result)?;
    let text = match result {
        _ if options.json => format!("{}\n", json::describe(program, &status, result)),
        Ok(solution) if options.all => format!("{solution:#}"),
        Ok(solution) => solution.to_string(),
        Err(error) => format!("status: {status}\n{error}\n"),
    };
    // The result is printed first, so that a file that cannot be written does not lose it.
    let exit = print(&text, exit);
    write_files(program, result, options).map(|()| exit)
}

pub fn write_files(
    program: &LinearProgram,
    result: &Result<Solution, Error>,
    options: &Solve,
) -> Result<(), Error> {
    let written = options
        .solution
        .iter()
        .zip(result)
        .try_for_each(|(path, solution)| program.write_solution(solution, path));
    options
        .report
        .iter()
        .try_for_each(|path| program.report(result).save(path))
        .and(written)
}

pub fn explain(file: &Path) -> Result<Exit, Error> {
    let program = read(file)?;
    let result = program.solve();
    let (status, exit) = status(&result)?;
    let text = match &result {
        Ok(solution) => match program.sensitivity(solution) {
            Ok(ranges) => format!(
                "status: {status}\nobjective: {}\n\n{ranges}",
                solution.objective()
            ),
            Err(reason) => format!("{solution}\nThere are no ranges: {reason}.\n"),
        },
        Err(Error::Infeasible(proof)) => {
            let members: String = proof
                .conflict()
                .members()
                .iter()
                .map(|member| format!("  {}\n", member.escape_debug()))
                .collect();
            format!(
                "status: {status}\nThese cannot all hold, but without any one of them the others can:\n{members}"
            )
        }
        Err(error) => format!("status: {status}\n{error}\n"),
    };
    Ok(print(&text, exit))
}
