//! The log of a solve, on stderr.

use std::fmt::Arguments;
use std::io::Write;
use std::time::Duration;

use crate::monitor::{Monitor, Progress, relative_gap};
use crate::outcome::{Error, Summary};
use crate::stated::Stated;

/// The least time between two lines of progress.
const INTERVAL: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Log {
    #[default]
    Silent,
    Lines,
    EveryIteration,
    /// One line that rewrites itself.
    OneLine,
}

impl Log {
    pub(super) fn interval(self) -> Duration {
        if self == Self::EveryIteration {
            Duration::ZERO
        } else {
            INTERVAL
        }
    }

    pub(super) fn begin(self, model: &Stated) {
        let linear = &model.linear;
        self.write(format_args!(
            "{} columns, {} rows, {} nonzeros",
            linear.columns.len(),
            linear.rows.len(),
            linear.matrix.nonzeros()
        ));
        self.write(format_args!(
            "{:>10} {:>9} {:>18}",
            "iteration", "seconds", "objective"
        ));
    }

    pub(super) fn progress(self, progress: &Progress) {
        let objective = progress.objective();
        let remark = match progress.bound() {
            Some(bound) => format!(
                "bound {bound:.7e}, gap {:.2}%",
                100.0 * relative_gap(objective, bound)
            ),
            None if progress.is_incumbent() => "a new best solution".to_owned(),
            None => format!("infeasibility {:.3e}", progress.infeasibility()),
        };
        let details = progress
            .barrier
            .filter(|_| self == Self::EveryIteration)
            .map_or_else(String::new, |state| format!("  {state}"));
        let iteration = progress.iteration();
        let seconds = progress.elapsed().as_secs_f64();
        self.write(format_args!(
            "{iteration:>10} {seconds:>9.2} {objective:>18.9e}  {remark}{details}"
        ));
    }

    pub(super) fn end(self, result: &Result<Summary, Error>, monitor: &Monitor) {
        if matches!(self, Self::Silent | Self::OneLine) {
            return self.write(format_args!(""));
        }
        match result {
            Ok(summary) => {
                if let Some(fate) = summary.warm_start() {
                    self.write(format_args!("the warm start was {fate}"));
                }
                self.write(format_args!(
                    "{:?} after {} iterations: {}",
                    summary.status(),
                    summary.iterations(),
                    summary.objective()
                ));
            }
            Err(error) => self.write(format_args!("{error}")),
        }
        if !monitor.statistics.is_empty() {
            self.write(format_args!("{}", monitor.statistics));
        }
    }

    fn write(self, line: Arguments) {
        // A closed stderr must not end the solve.
        let _ = match self {
            Self::Silent => Ok(()),
            Self::Lines | Self::EveryIteration => writeln!(std::io::stderr(), "{line}"),
            Self::OneLine => write!(std::io::stderr(), "\r\x1b[K{:.79}", line.to_string()),
        };
    }
}
