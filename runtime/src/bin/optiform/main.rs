//! The `optiform` command line.

mod arguments;
mod json;

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use arguments::{Arguments, Command, Solve, SolverName};
use clap::Parser;
use optiform::solvers::{BranchAndCut, InteriorPoint, Simplex};
use optiform::{Error, LinearProgram, Status};

#[derive(Clone, Copy)]
enum Exit {
    Conclusion = 0,
    NoConclusion = 1,
    BadInput = 2,
}

fn main() -> ExitCode {
    let result = match Arguments::parse().command {
        Command::Solve(options) => solve(&options),
        Command::Convert { input, output } => {
            LinearProgram::read(input).and_then(|program| program.write(output)).map(|()| Exit::Conclusion)
        }
    };
    ExitCode::from(result.unwrap_or_else(|error| complain(&error)) as u8)
}

fn complain(error: &dyn std::error::Error) -> Exit {
    // With stderr closed too, the exit code is all that is left.
    let _ = writeln!(io::stderr(), "error: {error}");
    Exit::BadInput
}

fn solve(options: &Solve) -> Result<Exit, Error> {
    let mut program = LinearProgram::read(&options.file)?;
    if options.relax {
        program = program.relax()?;
    }
    if let Some(limit) = options.time_limit {
        program = program.time_limit(limit);
    }
    if let Some(threads) = options.threads {
        program = program.threads(threads.get());
    }
    if options.log {
        program = program.log();
    }
    let result = match options.solver {
        None => program.solve(),
        Some(SolverName::BranchAndCut) => program.solve_with(BranchAndCut::default()),
        Some(SolverName::InteriorPoint) => program.solve_with(InteriorPoint::default()),
        Some(SolverName::Simplex) => program.solve_with(Simplex::default()),
    };
    let (status, exit) = match &result {
        Ok(solution) if solution.status() == Status::Stopped => ("stopped".to_owned(), Exit::NoConclusion),
        Ok(solution) => (solution.status().to_string(), Exit::Conclusion),
        Err(Error::Infeasible(_)) => ("infeasible".to_owned(), Exit::Conclusion),
        Err(Error::Unbounded(_)) => ("unbounded".to_owned(), Exit::Conclusion),
        Err(Error::NotConverged(_)) => ("not converged".to_owned(), Exit::NoConclusion),
        Err(error) => return Err(error.clone()),
    };
    let text = match &result {
        _ if options.json => format!("{}\n", json::describe(&program, &status, &result)),
        Ok(solution) if options.all => format!("{solution:#}"),
        Ok(solution) => solution.to_string(),
        Err(error) => format!("status: {status}\n{error}\n"),
    };
    Ok(match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => complain(&error),
        _ => exit,
    })
}
