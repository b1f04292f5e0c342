//! What the command line accepts.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

/// Solves optimization problems from files.
#[derive(Parser)]
#[command(
    version,
    after_help = "The exit code is 0 for a conclusion (infeasible and unbounded too), 1 for none, and 2 for bad input."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Solve a problem and print its solution
    Solve(Solve),
    /// Rewrite a problem in the format that the output's name gives
    Convert { input: PathBuf, output: PathBuf },
}

#[derive(Args)]
pub struct Solve {
    /// An MPS file, fixed or free, gzipped or not
    pub file: PathBuf,
    /// The solver to use, in place of the best one for the problem
    #[arg(long, value_name = "NAME")]
    pub solver: Option<SolverName>,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// The most threads to use
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Treat integer variables as real
    #[arg(long)]
    pub relax: bool,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Print every variable and constraint, however many there are
    #[arg(long)]
    pub all: bool,
    /// Show progress on stderr
    #[arg(long)]
    pub log: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum SolverName {
    Simplex,
    InteriorPoint,
    BranchAndCut,
}

fn seconds(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds, zero or more".to_owned()),
    }
}
