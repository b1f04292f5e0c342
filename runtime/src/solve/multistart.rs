//! Runs the local solvers from each start of a [`Multistart`].

use std::sync::atomic::{AtomicUsize, Ordering};

use super::job::{Job, Method, Watch};
use super::{Hints, nonlinear};
use crate::monitor::{Clock, Monitor, Progress};
use crate::outcome::{Effort, Error, Status, Summary};
use crate::problem::{ListedNames, declared};
use crate::solvers::Multistart;

/// The result from one start.
struct Trial {
    number: usize,
    result: Result<Summary, Error>,
}

impl Trial {
    /// The least is the best. A proof that there is no optimum goes first, then a finished solution.
    fn rank(&self, sign: f64) -> (u8, f64, usize) {
        match &self.result {
            Err(Error::Infeasible(_) | Error::Unbounded(_)) => (0, 0.0, self.number),
            Ok(summary) => (1, sign * summary.objective(), self.number),
            Err(_) => (2, 0.0, self.number),
        }
    }

    fn better(self, other: Self, sign: f64) -> Self {
        if other.rank(sign) < self.rank(sign) {
            other
        } else {
            self
        }
    }
}

/// What one thread has found, and how many iterations that took.
struct Share {
    best: Option<Trial>,
    iterations: u64,
}

impl Multistart {
    /// Takes starts until none is left. The first is always run, so that there is a result.
    fn work(&self, job: &Job, next: &AtomicUsize, clock: Clock) -> Share {
        let mut monitor = Monitor::for_helper(clock);
        let before = monitor.iterations();
        let own = job.start();
        let mut best: Option<Trial> = None;
        loop {
            let number = next.fetch_add(1, Ordering::Relaxed);
            if number >= self.count() || (number > 0 && monitor.limit().is_some()) {
                return Share {
                    best,
                    iterations: monitor.iterations() - before,
                };
            }
            let point = Some(self.start(number, &own, &job.problem.columns, &job.problem.domains));
            let hints = if number == 0 {
                job.hints
            } else {
                &Hints {
                    point,
                    ..Hints::default()
                }
            };
            let trial = Trial {
                number,
                result: nonlinear::by_derivatives(&Job { hints, ..*job }, &mut monitor),
            };
            best = best
                .into_iter()
                .chain([trial])
                .reduce(|a, b| a.better(b, job.problem.sign()));
        }
    }

    /// Closures and `lazy` families may run on the caller's thread only.
    fn share_out(&self, job: &Job, monitor: &mut Monitor) -> Vec<Share> {
        let next = &AtomicUsize::new(0);
        let is_shareable = job.functions.is_none() && job.lazy.is_none();
        let helpers = if is_shareable {
            monitor.threads().min(self.count()) - 1
        } else {
            0
        };
        if helpers == 0 {
            return vec![self.work(job, next, monitor.clock())];
        }
        let Job {
            model,
            problem,
            options,
            hints,
            ..
        } = *job;
        let names = &ListedNames::of(problem, job.names);
        let work = move |clock| {
            self.work(
                &Job {
                    model,
                    problem,
                    names: &names,
                    functions: None,
                    lazy: None,
                    options,
                    hints,
                },
                next,
                clock,
            )
        };
        std::thread::scope(|scope| {
            let clocks = std::iter::repeat_with(|| monitor.clock()).take(helpers);
            let threads: Vec<_> = clocks
                .map(|clock| scope.spawn(move || work(clock)))
                .collect();
            let own = work(monitor.clock());
            let joined = threads.into_iter().map(|thread| {
                thread
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            });
            joined.chain([own]).collect()
        })
    }
}

impl Method for Multistart {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        let sign = job.problem.sign();
        let shares = self.share_out(job, monitor);
        monitor.set_iterations(
            monitor.iterations() + shares.iter().map(|share| share.iterations).sum::<u64>(),
        );
        let trials = shares.into_iter().filter_map(|share| share.best);
        let best = trials
            .reduce(|a, b| a.better(b, sign))
            .expect("the first start is always run")
            .result?;

        monitor.objective_sign = sign;
        monitor.report(|| {
            Progress::of_incumbent(sign * best.objective()).at(&declared(job.names, &best.point))
        });
        let is_cut_short = best.status == Status::LocallyOptimal && monitor.limit().is_some();
        Ok(Summary {
            status: if is_cut_short {
                Status::Stopped
            } else {
                best.status
            },
            effort: Effort::of(monitor),
            ..best
        })
    }
}
