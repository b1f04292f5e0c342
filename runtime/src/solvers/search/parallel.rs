//! The tree on several threads. Each is dealt a batch of nodes, works a while, and hands in what it
//! found. Batches are taken in by the work done and not by the clock (Olszewski, Ansel and
//! Amarasinghe 2009), so the result does not depend on the threads' speeds.
//!
//! The user's `lazy` families run on the caller's thread. The rows that a thread finds join the
//! model when its batch is taken in. A check depends on those rows, so it waits for its turn too.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::Scope;
use std::time::Duration;

use super::kernel::{Kernel, NodeBasis};
use super::node::{Lessons, Search};
use super::open::Ranked;
use super::standing::NODE_WORK;
use super::tree::{Explorer, Frontier, Node, Turn};
use super::{Hooks, Reals};
use crate::monitor::{Monitor, Statistics};
use crate::problem::{FoundRows, LinearProblem, RowSource};

/// A round reads about this many entries of the matrix per thread, which takes some tens of
/// milliseconds. It has at least this many simplex iterations.
const ROUND_ENTRIES: usize = 60_000_000;
const SHORTEST_ROUND: usize = 1000;

/// A simplex iteration costs as much as reading the matrix, this many more entries for each row and
/// column, and this many for itself.
const ENTRIES_PER_LINE: usize = 10;
const ENTRIES_PER_ITERATION: usize = 3000;

/// While nodes are scarce they must come back soon, so rounds are shorter by this factor. In a long
/// search they are longer by as much, but take at most one part in so many of the work so far.
const ROUND_STRETCH: u64 = 8;
const LEAST_ROUNDS: u64 = 50;

/// The most nodes in a batch.
const BATCH_NODES: usize = 200;

/// How often to look whether the other threads have caught up with one that is done.
const POLLING_INTERVAL: Duration = Duration::from_micros(100);

/// What threads tell each other.
struct News {
    best: f64,
    incumbent: Option<Vec<f64>>,
    lessons: Lessons,
}

/// What a thread gets at the start of a round.
struct Batch {
    nodes: Vec<Ranked<Node<NodeBasis>>>,
    news: News,
    most_work: u64,
    most_visits: u64,
}

/// What it gives back at the end.
struct BatchResult {
    frontier: Frontier<NodeBasis>,
    news: News,
    work: u64,
    visits: u64,
    statistics: Statistics,
}

enum Message {
    /// Only the caller's thread can check a point.
    Check(Vec<f64>, Reals),
    FindRows(Vec<f64>),
    Done(BatchResult),
    Panicked,
}

/// A thread, as the caller's thread sees it.
struct Worker {
    batches: Sender<Batch>,
    verdicts: Sender<Option<f64>>,
    rows: Sender<FoundRows>,
    odometer: Arc<AtomicU64>,
    /// What the others have learnt since its last round.
    lessons: Lessons,
    loan: Option<Loan>,
}

/// A batch that is out.
struct Loan {
    bound: f64,
    most_visits: u64,
    result: Option<BatchResult>,
    /// A point that waits for its check.
    unchecked: Option<(Vec<f64>, Reals)>,
    found: Vec<FoundRows>,
}

/// Asks the caller's thread for lazy rows.
struct RemoteRows<'a> {
    post: &'a dyn Fn(Message) -> bool,
    answers: Receiver<FoundRows>,
}

impl RowSource for RemoteRows<'_> {
    fn violated_at(&self, point: &[f64]) -> FoundRows {
        (self.post)(Message::FindRows(point.to_vec()));
        self.answers.recv().unwrap_or_default()
    }

    /// The caller's thread has a copy.
    fn keep(&self, _: &FoundRows) {}
}

struct WorkerPool {
    workers: Vec<Worker>,
    inbox: Receiver<(usize, Message)>,
    /// The odometer of the last thread that handed in.
    now: u64,
    /// Of all the batches that were taken in.
    work: u64,
}

/// The work of a round, in simplex iterations.
pub(super) fn round_work(problem: &LinearProblem) -> u64 {
    let lines = problem.rows.len() + problem.columns.len();
    let iteration = problem.matrix.nonzeros() + ENTRIES_PER_LINE * lines + ENTRIES_PER_ITERATION;
    (ROUND_ENTRIES / iteration).max(SHORTEST_ROUND) as u64
}

/// Explores until the search ends or is to restart. `None` if a thread has panicked.
pub(super) fn explore(
    search: &mut Search,
    frontier: &mut Frontier<NodeBasis>,
    monitor: &mut Monitor,
) -> Option<Turn> {
    let threads = monitor.threads();
    std::thread::scope(|scope| {
        let (outbox, inbox) = channel();
        let workers = (0..threads)
            .map_while(|number| spawn(scope, number, search, outbox.clone(), monitor))
            .collect();
        drop(outbox);
        WorkerPool {
            workers,
            inbox,
            now: 0,
            work: 0,
        }
        .lead(search, frontier, monitor)
    })
}

/// `None` if the system has no thread to spare.
fn spawn<'scope>(
    scope: &'scope Scope<'scope, '_>,
    number: usize,
    search: &mut Search,
    outbox: Sender<(usize, Message)>,
    monitor: &Monitor,
) -> Option<Worker> {
    let (batches, own_batches) = channel();
    let (verdicts, own_verdicts) = channel();
    let (rows, answers) = channel();
    let has_lazy_rows = search.kernel().lazy_rows().is_some();
    let odometer = Arc::<AtomicU64>::default();
    let own_odometer = Arc::clone(&odometer);
    let copy_search = search.copier();
    let clock = monitor.clock();
    let run = move || {
        let post = |message| outbox.send((number, message)).is_ok();
        let offer = &mut |x: &[f64], reals: Reals, _: &mut Monitor| {
            if post(Message::Check(x.to_vec(), reals)) {
                own_verdicts.recv().ok().flatten()
            } else {
                None
            }
        };
        let monitor = &mut Monitor::for_helper(clock);
        monitor.odometer = Some(own_odometer);
        let serve = || {
            let remote = RemoteRows {
                post: &post,
                answers,
            };
            let mut search = copy_search(Hooks {
                offer,
                lazy: has_lazy_rows.then_some(&remote),
            });
            for batch in &own_batches {
                post(Message::Done(work_on(batch, &mut search, monitor)));
            }
        };
        if let Err(panic) = catch_unwind(AssertUnwindSafe(serve)) {
            post(Message::Panicked);
            resume_unwind(panic);
        }
    };
    std::thread::Builder::new().spawn_scoped(scope, run).ok()?;
    Some(Worker {
        batches,
        verdicts,
        rows,
        odometer,
        lessons: Lessons::default(),
        loan: None,
    })
}

fn work_on(batch: Batch, search: &mut Search, monitor: &mut Monitor) -> BatchResult {
    search.take_in(batch.news.lessons);
    let kernel = search.kernel();
    kernel.improve(batch.news.best, batch.news.incumbent);
    kernel.allow(batch.most_visits, batch.most_work, monitor);
    let nodes_before = kernel.standing().nodes();
    let work_before = kernel.standing().work(monitor);

    let mut frontier = Frontier::of_nodes(batch.nodes);
    while let Turn::Plunge = frontier.next_turn(search, monitor) {
        frontier.plunge(search, u64::MAX, monitor);
    }

    let lessons = search.take_lessons();
    let kernel = search.kernel();
    BatchResult {
        frontier,
        news: News::of(kernel, lessons),
        work: kernel.standing().work(monitor) - work_before,
        visits: kernel.standing().nodes() - nodes_before,
        statistics: std::mem::take(kernel.statistics_mut()),
    }
}

impl News {
    fn of(kernel: &Kernel, lessons: Lessons) -> Self {
        Self {
            best: kernel.standing().best(),
            incumbent: kernel.incumbent().map(<[f64]>::to_vec),
            lessons,
        }
    }
}

impl WorkerPool {
    fn lead(
        mut self,
        search: &mut Search,
        frontier: &mut Frontier<NodeBasis>,
        monitor: &mut Monitor,
    ) -> Option<Turn> {
        let last = loop {
            frontier.set_lent_bound(
                self.loans()
                    .map(|loan| loan.bound)
                    .fold(f64::INFINITY, f64::min),
            );
            match frontier.next_turn(search, monitor) {
                Turn::Plunge if self.workers.is_empty() => break Turn::Plunge,
                Turn::Plunge if self.deal(search.kernel(), frontier) => {}
                Turn::Plunge | Turn::Wait => self.take_next(search.kernel(), frontier, monitor)?,
                last => break last,
            }
        };
        while self.loans().next().is_some() {
            self.take_next(search.kernel(), frontier, monitor)?;
        }
        Some(match last {
            Turn::End(outcome) => Turn::End(search.standing().outcome(outcome.bound)),
            other => other,
        })
    }

    fn loans(&self) -> impl Iterator<Item = &Loan> {
        self.workers
            .iter()
            .filter_map(|worker| worker.loan.as_ref())
    }

    /// The odometer and the number of the busy thread that has done the least.
    fn hindmost(&self) -> Option<(u64, usize)> {
        let busy = self
            .workers
            .iter()
            .zip(0..)
            .filter(|(worker, _)| worker.loan.is_some());
        busy.map(|(worker, number)| (worker.odometer.load(Ordering::Relaxed), number))
            .min()
    }

    /// Returns whether a thread was free to take nodes.
    fn deal(&mut self, kernel: &Kernel, frontier: &mut Frontier<NodeBasis>) -> bool {
        let threads = self.workers.len();
        let idle = threads - self.loans().count();
        let standing = kernel.standing();
        let promised: u64 = self.loans().map(|loan| loan.most_visits).sum();
        let visits_left = standing.budget().nodes - standing.nodes() - promised;
        let Some(worker) = self
            .workers
            .iter_mut()
            .find(|worker| worker.loan.is_none() && visits_left > 0)
        else {
            return false;
        };
        let usual = round_work(kernel.problem());
        let most_work = if frontier.len() < 2 * threads {
            usual / ROUND_STRETCH
        } else {
            (self.work / LEAST_ROUNDS).clamp(usual, ROUND_STRETCH * usual)
        };
        let nodes = frontier.deal(BATCH_NODES, threads);
        let most_visits = visits_left.div_ceil(idle as u64);
        worker.loan = Some(Loan {
            bound: nodes[0].rank,
            most_visits,
            result: None,
            unchecked: None,
            found: Vec::new(),
        });
        worker.odometer.store(self.now, Ordering::Relaxed);
        let news = News::of(kernel, std::mem::take(&mut worker.lessons));
        // A thread that has gone is noticed while waiting.
        let _ = worker.batches.send(Batch {
            nodes,
            news,
            most_work,
            most_visits,
        });
        true
    }

    /// Waits until the thread that has done the least is done, and takes in its result.
    fn take_next(
        &mut self,
        kernel: &mut Kernel,
        frontier: &mut Frontier<NodeBasis>,
        monitor: &mut Monitor,
    ) -> Option<()> {
        loop {
            let (now, next) = self.hindmost()?;
            let loan = self.workers[next].loan.as_mut()?;
            if let Some((x, reals)) = loan.unchecked.take() {
                self.check(next, &x, reals, kernel, monitor)?;
                continue;
            }
            if let Some(result) = loan.result.take() {
                for found in &loan.found {
                    kernel.lazy_rows()?.keep(found);
                }
                self.now = now;
                self.work += result.work;
                self.workers[next].loan = None;
                for (_, other) in self
                    .workers
                    .iter_mut()
                    .enumerate()
                    .filter(|(number, _)| *number != next)
                {
                    other.lessons.extend(&result.news.lessons);
                }
                take_in(result, kernel, frontier, monitor);
                return Some(());
            }
            self.await_message(kernel, monitor)?;
        }
    }

    /// Serves one message. While a thread waits for its turn, this returns soon even without one.
    fn await_message(&mut self, kernel: &mut Kernel, monitor: &Monitor) -> Option<()> {
        let is_one_waiting = self
            .loans()
            .any(|loan| loan.result.is_some() || loan.unchecked.is_some());
        let patience = if is_one_waiting {
            POLLING_INTERVAL
        } else {
            Duration::MAX
        };
        let (number, message) = match self.inbox.recv_timeout(patience) {
            Ok(received) => received,
            Err(RecvTimeoutError::Timeout) => return Some(()),
            Err(RecvTimeoutError::Disconnected) => return None,
        };
        let worker = &mut self.workers[number];
        let loan = worker.loan.as_mut()?;
        match message {
            Message::Done(result) => loan.result = Some(result),
            Message::Check(x, reals) if kernel.lazy_rows().is_some() => {
                loan.unchecked = Some((x, reals))
            }
            Message::Check(x, reals) => self.check(number, &x, reals, kernel, monitor)?,
            Message::FindRows(x) => {
                let found = kernel.lazy_rows()?.violated_at(&x);
                if !found.is_empty() || found.fault.is_some() {
                    loan.found.push(found.clone());
                }
                worker.rows.send(found).ok()?;
            }
            Message::Panicked => return None,
        }
        Some(())
    }

    fn check(
        &self,
        number: usize,
        x: &[f64],
        reals: Reals,
        kernel: &mut Kernel,
        monitor: &Monitor,
    ) -> Option<()> {
        let verdict = kernel.check(x, reals, &mut Monitor::for_helper(monitor.clock()));
        self.workers[number].verdicts.send(verdict).ok()
    }
}

fn take_in(
    result: BatchResult,
    kernel: &mut Kernel,
    frontier: &mut Frontier<NodeBasis>,
    monitor: &mut Monitor,
) {
    let News {
        best, incumbent, ..
    } = result.news;
    if let Some(x) = incumbent {
        // The check that the thread got may have improved the real variables.
        for reals in [Reals::AsGiven, Reals::Optimal] {
            if best < kernel.standing().best() {
                kernel.offer(x.clone(), reals, monitor);
            }
        }
    }
    // Whatever the thread pruned is no better than its own best, even if the clock has since spoilt
    // that one's check.
    frontier.close(best);
    frontier.absorb(result.frontier);
    kernel.count_nodes(result.visits);
    kernel.statistics_mut().merge(result.statistics);
    monitor.set_iterations(monitor.iterations() + result.work - NODE_WORK * result.visits);
}
