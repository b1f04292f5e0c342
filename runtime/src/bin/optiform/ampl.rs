//! `optiform STUB -AMPL`, which is how AMPL, Pyomo and JuMP call a solver.
//!
//! Options are `name=value` or `name value`, first from the variable `optiform_options` and then
//! from the command line.

use std::ffi::OsString;
use std::io;
use std::num::NonZeroUsize;
use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use optiform::__private::Stub;
use optiform::{Error, LinearProgram, Solution, Status};

use crate::arguments::seconds;
use crate::solve::attended;
use crate::{Exit, complain, print};

const BANNER: &str = concat!("optiform ", env!("CARGO_PKG_VERSION"));

const OPTIONS: &str = "\
gap        the relative gap at which an integer solution counts as optimal (also mipgap)
maxiter    the most iterations (also max_iter)
maxnodes   the most nodes of a search
objno      which objective to take, from 1; 0 takes none
outlev     0 for no log, 1 for a log, 2 for every iteration
threads    the most threads to use
timelimit  the most seconds (also timelim, time_limit)
tol        the relative accuracy to which a solution is checked
wantsol    taken for other solvers' sake; the .sol file is always written
";

/// The ranges of `solve_result_num` that callers know.
#[derive(Clone, Copy)]
enum Code {
    Solved = 0,
    LocallySolved = 1,
    Approximate = 100,
    Infeasible = 200,
    LocallyInfeasible = 201,
    Unbounded = 300,
    LimitWithSolution = 400,
    LimitWithoutSolution = 470,
    Failure = 500,
}

enum Setting {
    Gap(f64),
    Iterations(u64),
    Nodes(u64),
    Objective(usize),
    Log(u8),
    Threads(NonZeroUsize),
    Time(Duration),
    Tolerance(f64),
    Nothing,
}

impl Setting {
    fn parse(name: &str, value: &str) -> Result<Self, String> {
        fn parsed<T: FromStr<Err: ToString>>(value: &str) -> Result<T, String> {
            value.parse().map_err(|error: T::Err| error.to_string())
        }
        let setting = match name.to_ascii_lowercase().as_str() {
            "gap" | "mipgap" => parsed(value).map(Self::Gap),
            "maxiter" | "max_iter" => parsed(value).map(Self::Iterations),
            "maxnodes" => parsed(value).map(Self::Nodes),
            "objno" => parsed(value).map(Self::Objective),
            "outlev" => parsed(value).map(Self::Log),
            "threads" => parsed(value).map(Self::Threads),
            "timelimit" | "timelim" | "time_limit" => seconds(value).map(Self::Time),
            "tol" => parsed(value).map(Self::Tolerance),
            "wantsol" => parsed::<u8>(value).map(|_| Self::Nothing),
            _ => {
                return Err(format!(
                    "there is no option {name:?}; `optiform -=` lists them"
                ));
            }
        };
        setting.map_err(|cause| format!("the option {name} cannot be {value:?}: {cause}"))
    }

    fn apply(&self, program: LinearProgram) -> LinearProgram {
        match *self {
            Self::Gap(gap) => program.gap(gap),
            Self::Iterations(limit) => program.iteration_limit(limit),
            Self::Nodes(limit) => program.node_limit(limit),
            Self::Log(1) => program.log(),
            Self::Log(2..) => program.log_every_iteration(),
            Self::Threads(most) => program.threads(most.get()),
            Self::Time(limit) => program.time_limit(limit),
            Self::Tolerance(tolerance) => program.tolerance(tolerance),
            Self::Log(0) | Self::Objective(_) | Self::Nothing => program,
        }
    }
}

fn settings(arguments: &[OsString]) -> Result<Vec<Setting>, String> {
    let from_environment = std::env::var_os("optiform_options");
    let texts: Vec<_> = from_environment
        .iter()
        .chain(arguments)
        .map(|text| text.to_string_lossy())
        .collect();
    let is_break = |c: char| c.is_whitespace() || c == '=' || c == '"';
    let mut words = texts
        .iter()
        .flat_map(|text| text.split(is_break))
        .filter(|word| !word.is_empty());
    let mut settings = Vec::new();
    while let Some(name) = words.next() {
        settings.push(Setting::parse(name, words.next().unwrap_or_default())?);
    }
    Ok(settings)
}

/// Serves a call in this style. `None` if the arguments are of another.
pub fn serve(arguments: &[OsString]) -> Option<Exit> {
    Some(match arguments {
        [flag] if flag == "-v" => print(&format!("{BANNER}\n"), Exit::Conclusion),
        [flag] if flag == "-=" => print(OPTIONS, Exit::Conclusion),
        [stub, flag, options @ ..] if flag == "-AMPL" => match settings(options) {
            Ok(settings) => {
                answer(Path::new(stub), &settings).unwrap_or_else(|error| complain(&error))
            }
            Err(message) => complain(&io::Error::other(message)),
        },
        _ => return None,
    })
}

/// Once the answer is written the exit code is zero, since callers take any other for a crash.
fn answer(stub: &Path, settings: &[Setting]) -> Result<Exit, Error> {
    let number = settings.iter().rev().find_map(|setting| match setting {
        Setting::Objective(number) => Some(*number),
        _ => None,
    });
    let objective = number.unwrap_or(1).checked_sub(1);
    let (stub, program) = Stub::read(stub, objective)?;
    let program = settings
        .iter()
        .fold(attended(program), |program, setting| setting.apply(program));
    let result = program.solve();

    let (message, duals, values) = match &result {
        Ok(solution) => (
            format!(
                "{}; objective {}; {} iterations",
                solution.status(),
                solution.objective(),
                solution.iterations()
            ),
            solution.duals().unwrap_or_default(),
            solution.values(),
        ),
        Err(error @ Error::NotConverged(failure)) => {
            (error.to_string(), &[][..], failure.last_point())
        }
        Err(error) => (error.to_string(), &[][..], &[][..]),
    };
    let message = format!("{BANNER}: {message}\n");
    stub.answer(&message, code(&result) as u32, duals, values)?;
    Ok(print(&message, Exit::Conclusion))
}

fn code(result: &Result<Solution, Error>) -> Code {
    match result {
        Ok(solution) => match solution.status() {
            Status::Optimal | Status::Satisfied => Code::Solved,
            Status::LocallyOptimal => Code::LocallySolved,
            Status::Stopped => Code::LimitWithSolution,
            _ => Code::Approximate,
        },
        Err(Error::Infeasible(_)) => Code::Infeasible,
        Err(Error::Unbounded(_)) => Code::Unbounded,
        Err(Error::NotConverged(failure)) if failure.limit().is_some() => {
            Code::LimitWithoutSolution
        }
        Err(Error::NotConverged(failure)) if failure.violated().len() > 0 => {
            Code::LocallyInfeasible
        }
        Err(_) => Code::Failure,
    }
}
