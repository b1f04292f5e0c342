//! What the command line accepts.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

const EXAMPLES: &str = "Examples:
  optiform solve plan.lp
  optiform solve big.mps.gz --time-limit 60 --solution best.sol --report best.html
  optiform solve plan.lp --exact
  generate | optiform solve - --json
  optiform check plan.lp
  optiform check plan.lp --solution theirs.sol
  optiform explain plan.lp
  optiform form plan.lp dual
  optiform convert plan.lp plan.mps
  optiform STUB -AMPL timelimit=60

A file is MPS, QPS, LP, CBF or NL, gzipped or not, and `-` is stdin. Ctrl-C gives the best point so far.
The exit code is 0 for a conclusion (infeasible and unbounded too), 1 for none, and 2 for bad input.";

/// Solves optimization problems from files.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Solve a problem and print its solution
    #[command(after_help = EXAMPLES)]
    Solve(Solve),
    /// Print a problem's size, the ranges of its numbers and warnings, or verify a solution
    Check(Check),
    /// Print the sensitivity of a solution, or the conflict that prevents one
    Explain {
        /// The problem, or `-` for stdin
        file: PathBuf,
    },
    /// Print a linear program in a textbook form
    Form {
        /// The problem, or `-` for stdin
        file: PathBuf,
        /// Which form
        #[arg(default_value = "standard")]
        form: FormName,
    },
    /// Rewrite a problem in another format
    Convert(Convert),
}

#[derive(Args)]
pub struct Check {
    /// The problem, or `-` for stdin
    pub file: PathBuf,
    /// Verify this solution, from any solver. The exit code is 1 if it is not feasible
    #[arg(long, value_name = "FILE")]
    pub solution: Option<PathBuf>,
    /// How far a constraint may be missed [default: 0.000001]
    #[arg(long, requires = "solution")]
    pub tolerance: Option<f64>,
    /// Print every violation, however many there are
    #[arg(long, requires = "solution")]
    pub all: bool,
}

#[derive(Args)]
pub struct Convert {
    /// The problem, or `-` for stdin
    pub input: PathBuf,
    /// A name that ends in .mps, .qps, .lp, .cbf or .nl, and perhaps then in .gz
    #[arg(required_unless_present = "print")]
    pub output: Option<PathBuf>,
    /// Print the problem in this format, in place of writing a file
    #[arg(long, value_name = "FORMAT", conflicts_with_all = ["output", "binary"])]
    pub print: Option<FormatName>,
    /// Keep indicator constraints, in place of writing big-M rows
    #[arg(long)]
    pub indicators: bool,
    /// Write ordered sets and semi-continuous variables as big-M rows too
    #[arg(long, conflicts_with = "indicators")]
    pub big_m: bool,
    /// Write an .nl file in binary
    #[arg(long)]
    pub binary: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FormatName {
    Lp,
    Mps,
    Nl,
    Cbf,
}

#[derive(Args)]
pub struct Solve {
    /// The problem, or `-` for stdin
    pub file: PathBuf,
    /// The solver to use, in place of the best one for the problem
    #[arg(long, value_name = "NAME")]
    pub solver: Option<SolverName>,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// The relative gap at which an integer solution counts as optimal [default: 0.0001]
    #[arg(long)]
    pub gap: Option<f64>,
    /// With `--solver pdhg`: the relative residuals at which to stop with an approximate solution
    #[arg(long, value_name = "SHARE")]
    pub accuracy: Option<f64>,
    /// The most threads to use
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Treat integer variables as real
    #[arg(long)]
    pub relax: bool,
    /// Prove the optimum of a linear problem in fractions, with no tolerance and no gap
    #[arg(long, conflicts_with_all = ["solver", "gap"])]
    pub exact: bool,
    /// Start from a solution file
    #[arg(long, value_name = "FILE")]
    pub start: Option<PathBuf>,
    /// Write the solution, as a table if the name ends in .csv
    #[arg(long, value_name = "FILE")]
    pub solution: Option<PathBuf>,
    /// Write a report as one HTML page
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Print every variable and constraint, however many there are
    #[arg(long)]
    pub all: bool,
    /// Keep a log of the progress on stderr
    #[arg(long)]
    pub log: bool,
    /// Keep a log with a line for every iteration
    #[arg(long)]
    pub log_every_iteration: bool,
}

impl Solve {
    /// Whether `--accuracy` is given to a solver that has none.
    pub fn has_stray_accuracy(&self) -> bool {
        self.accuracy.is_some() && self.solver != Some(SolverName::Pdhg)
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum SolverName {
    Simplex,
    InteriorPoint,
    Conic,
    Pdhg,
    BranchAndCut,
    BranchAndBound,
    Global,
    Multistart,
    Tableau,
    Ellipsoid,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FormName {
    Standard,
    Equational,
    Dual,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds, zero or more".to_owned()),
    }
}
