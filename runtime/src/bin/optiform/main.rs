//! The `optiform` command line.

mod ampl;
mod arguments;
mod exact;
mod json;
mod solve;

use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::process::ExitCode;

use arguments::{Arguments, Check, Command, Convert, FormName, FormatName};
use clap::Parser;
use optiform::{Error, LinearProgram};

#[derive(Clone, Copy)]
enum Exit {
    Conclusion = 0,
    NoConclusion = 1,
    BadInput = 2,
}

fn main() -> ExitCode {
    let words: Vec<_> = std::env::args_os().skip(1).collect();
    if let Some(exit) = ampl::serve(&words) {
        return ExitCode::from(exit as u8);
    }
    let result = match Arguments::parse().command {
        Command::Solve(options) if options.has_stray_accuracy() => Ok(complain(&io::Error::other(
            "--accuracy needs --solver pdhg",
        ))),
        Command::Solve(options) if options.exact => exact::solve(&options),
        Command::Solve(options) => solve::solve(&options),
        Command::Explain { file } => solve::explain(&file),
        Command::Check(options) => check(&options),
        Command::Form { file, form } => {
            in_form(&file, form).map(|text| print(&text, Exit::Conclusion))
        }
        Command::Convert(options) => convert(&options),
    };
    ExitCode::from(result.unwrap_or_else(|error| complain(&error)) as u8)
}

fn read(file: &Path) -> Result<LinearProgram, Error> {
    if file == Path::new("-") {
        LinearProgram::from_reader(io::stdin().lock())
    } else {
        LinearProgram::read(file)
    }
}

fn check(options: &Check) -> Result<Exit, Error> {
    let mut program = read(&options.file)?;
    let Some(solution) = &options.solution else {
        return Ok(print(&program.inspect()?.to_string(), Exit::Conclusion));
    };
    if let Some(tolerance) = options.tolerance {
        program = program.tolerance(tolerance);
    }
    let audit = program.check_solution(solution)?;
    let text = if options.all {
        format!("{audit:#}")
    } else {
        audit.to_string()
    };
    let exit = if audit.is_feasible() {
        Exit::Conclusion
    } else {
        Exit::NoConclusion
    };
    Ok(print(&text, exit))
}

fn convert(options: &Convert) -> Result<Exit, Error> {
    let mut program = read(&options.input)?;
    if options.indicators {
        program = program.write_indicators();
    }
    if options.big_m {
        program = program.write_big_m();
    }
    if options.binary {
        program = program.write_binary();
    }
    if let Some(output) = &options.output {
        program.write(output)?;
    }
    let text = match options.print {
        None => String::new(),
        Some(FormatName::Lp) => program.to_lp()?,
        Some(FormatName::Mps) => program.to_mps()?,
        Some(FormatName::Cbf) => program.to_cbf()?,
        Some(FormatName::Nl) => program.to_nl()?,
    };
    Ok(print(&text, Exit::Conclusion))
}

fn in_form(file: &Path, form: FormName) -> Result<String, Error> {
    let program = read(file)?;
    Ok(match form {
        FormName::Standard => program.standard_form()?.to_string(),
        FormName::Equational => program.equational_form()?.to_string(),
        FormName::Dual => program.dual()?.to_string(),
    })
}

/// A reader that stops early is no error.
fn print(text: &str, exit: Exit) -> Exit {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => complain(&error),
        _ => exit,
    }
}

fn complain(error: &dyn std::error::Error) -> Exit {
    // With stderr closed too, the exit code is all that is left.
    let _ = writeln!(io::stderr(), "error: {error}");
    Exit::BadInput
}
