//! The tree on several threads. Each takes a hand of nodes, works a while, and hands in what it found. Hands are taken
//! in by the work done and not by the clock (Olszewski, Ansel and Amarasinghe 2009), so the result does not depend
//! on the threads' speeds.

use std::collections::BinaryHeap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use super::branching::Observation;
use super::open::Ranked;
use super::root::Root;
use super::search::{Hooks, Reals, Search};
use super::tree::{Frontier, Node, Turn};
use crate::monitor::Monitor;

/// A round reads about this many entries of the matrix per thread, which takes some tens of milliseconds.
const ROUND_ENTRIES: usize = 60_000_000;
const SHORTEST_ROUND: usize = 1000;

/// The most nodes that a thread is dealt at once.
const HAND: usize = 200;

/// How often to look whether the other threads have caught up with one that is done.
const GLANCE: Duration = Duration::from_micros(100);

/// What a thread gets at the start of a round, and gives back at its end.
#[derive(Clone)]
struct Batch {
    nodes: Vec<Ranked<Node>>,
    best: f64,
    incumbent: Option<Vec<f64>>,
    observations: Vec<Observation>,
    /// Allowed on the way out, and done on the way back.
    work: u64,
    visited: u64,
    closed_bound: f64,
}

enum Message {
    /// Only the caller's thread can check a point.
    Check(Vec<f64>, Reals),
    Done(Batch),
    Panicked,
}

/// A thread, as the caller's thread sees it.
struct Worker {
    batches: Sender<Batch>,
    verdicts: Sender<Option<f64>>,
    odometer: Arc<AtomicU64>,
    /// What the others have learnt since its last round.
    observations: Vec<Observation>,
    loan: Option<Loan>,
}

struct Loan {
    bound: f64,
    most_visits: u64,
    returned: Option<Batch>,
}

struct WorkerPool {
    workers: Vec<Worker>,
    inbox: Receiver<(usize, Message)>,
    /// The odometer of the last thread that handed in.
    now: u64,
}

impl WorkerPool {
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
        busy.map(|(worker, k)| (worker.odometer.load(Ordering::Relaxed), k))
            .min()
    }
}

impl Search<'_, '_> {
    /// The work of a round, in simplex iterations.
    pub fn round_work(&self) -> u64 {
        let size = self.problem.matrix.nonzeros()
            + 10 * (self.problem.rows.len() + self.problem.columns.len())
            + 3000;
        (ROUND_ENTRIES / size).max(SHORTEST_ROUND) as u64
    }

    pub fn explore_together(
        &mut self,
        frontier: &mut Frontier,
        root: &Root,
        monitor: &mut Monitor,
    ) -> Turn {
        let threads = monitor.threads();
        std::thread::scope(|scope| {
            let (outbox, inbox) = channel();
            let start = |worker: usize| {
                let (batches, own_batches) = channel();
                let (verdicts, own_verdicts) = channel();
                let outbox = outbox.clone();
                let copy = self.copier();
                let clock = monitor.clock();
                let odometer = Arc::<AtomicU64>::default();
                let own_odometer = Some(Arc::clone(&odometer));
                let post = move |message| outbox.send((worker, message)).is_ok();
                let run = move || {
                    let offer = &mut |x: &[f64], reals: Reals, _: &mut Monitor| {
                        post(Message::Check(x.to_vec(), reals))
                            .then(|| own_verdicts.recv().ok())
                            .flatten()
                            .flatten()
                    };
                    let monitor = &mut Monitor::for_helper(clock);
                    monitor.odometer = own_odometer;
                    let serve = || {
                        copy(Hooks {
                            offer,
                            separate: None,
                        })
                        .serve(root, monitor, &own_batches, &post)
                    };
                    if let Err(panic) = catch_unwind(AssertUnwindSafe(serve)) {
                        post(Message::Panicked);
                        resume_unwind(panic);
                    }
                };
                let worker = Worker {
                    batches,
                    verdicts,
                    odometer,
                    observations: Vec::new(),
                    loan: None,
                };
                std::thread::Builder::new()
                    .spawn_scoped(scope, run)
                    .ok()
                    .map(|_| worker)
            };
            let workers = (0..threads).map_while(start).collect();
            drop(outbox);
            self.lead(
                WorkerPool {
                    workers,
                    inbox,
                    now: 0,
                },
                frontier,
                root,
                monitor,
            )
            .unwrap_or_else(|| Turn::End(self.outcome(root.bound)))
        })
    }

    /// `None` if a thread has panicked.
    fn lead(
        &mut self,
        mut pool: WorkerPool,
        frontier: &mut Frontier,
        root: &Root,
        monitor: &mut Monitor,
    ) -> Option<Turn> {
        let last = loop {
            frontier.lent_bound = pool
                .loans()
                .map(|loan| loan.bound)
                .fold(f64::INFINITY, f64::min);
            match self.next_turn(frontier, root, monitor) {
                Turn::Plunge if pool.workers.is_empty() => break Turn::Plunge,
                Turn::Plunge if self.deal(frontier, &mut pool) => {}
                Turn::Plunge | Turn::Wait => self.take_next(&mut pool, frontier, monitor)?,
                last => break last,
            }
        };
        while pool.loans().next().is_some() {
            self.take_next(&mut pool, frontier, monitor)?;
        }
        Some(if let Turn::End(outcome) = last {
            Turn::End(self.outcome(outcome.bound))
        } else {
            last
        })
    }

    /// Returns whether a thread was free to take nodes.
    fn deal(&self, frontier: &mut Frontier, pool: &mut WorkerPool) -> bool {
        let threads = pool.workers.len();
        let idle = pool.workers.len() - pool.loans().count();
        let visits = pool
            .loans()
            .fold(self.budget.nodes - self.nodes, |left, loan| {
                left - loan.most_visits
            });
        let Some(worker) = pool
            .workers
            .iter_mut()
            .find(|worker| worker.loan.is_none() && visits > 0)
        else {
            return false;
        };
        // While nodes are scarce they must come back soon. Long searches take longer rounds.
        let work = match self.round_work() {
            usual if frontier.open.len() < 2 * threads => usual / 8,
            usual => (self.work / 50).clamp(usual, 8 * usual),
        };
        let mut nodes = Vec::new();
        let mut passed = Vec::new();
        for (k, node) in std::iter::from_fn(|| frontier.open.pop())
            .take(HAND * threads)
            .enumerate()
        {
            if k % threads == 0 {
                &mut nodes
            } else {
                &mut passed
            }
            .push(node);
        }
        frontier.open.extend(passed);
        let visited = visits.div_ceil(idle as u64);
        worker.loan = Some(Loan {
            bound: nodes[0].rank,
            most_visits: visited,
            returned: None,
        });
        worker.odometer.store(pool.now, Ordering::Relaxed);
        let best = self.budget.best;
        let incumbent = self.incumbent.clone();
        let observations = std::mem::take(&mut worker.observations);
        // A thread that has gone is noticed while waiting.
        let _ = worker.batches.send(Batch {
            nodes,
            best,
            incumbent,
            observations,
            work,
            visited,
            closed_bound: f64::INFINITY,
        });
        true
    }

    /// Waits until the thread that has done the least is done, and takes in its batch.
    fn take_next(
        &mut self,
        pool: &mut WorkerPool,
        frontier: &mut Frontier,
        monitor: &mut Monitor,
    ) -> Option<()> {
        loop {
            let (now, next) = pool.hindmost()?;
            if let Some(batch) = pool.workers[next].loan.as_mut()?.returned.take() {
                pool.now = now;
                pool.workers[next].loan = None;
                let others = pool
                    .workers
                    .iter_mut()
                    .enumerate()
                    .filter(|(k, _)| *k != next);
                for (_, other) in others {
                    other.observations.extend_from_slice(&batch.observations);
                }
                self.take_back(batch, frontier, monitor);
                return Some(());
            }
            let patience = if pool.loans().any(|loan| loan.returned.is_some()) {
                GLANCE
            } else {
                Duration::MAX
            };
            match pool.inbox.recv_timeout(patience) {
                Ok((k, Message::Done(batch))) => {
                    pool.workers[k].loan.as_mut()?.returned = Some(batch)
                }
                Ok((k, Message::Check(x, reals))) => {
                    let verdict =
                        (self.hooks.offer)(&x, reals, &mut Monitor::for_helper(monitor.clock()));
                    pool.workers[k].verdicts.send(verdict).ok()?;
                }
                Err(RecvTimeoutError::Timeout) => {}
                Ok((_, Message::Panicked)) | Err(RecvTimeoutError::Disconnected) => return None,
            }
        }
    }

    fn take_back(&mut self, batch: Batch, frontier: &mut Frontier, monitor: &mut Monitor) {
        if let Some(x) = batch.incumbent.filter(|_| batch.best < self.budget.best) {
            // The check that the thread got may have improved the real variables.
            self.offer(x.clone(), Reals::AsGiven, monitor);
            if batch.best < self.budget.best {
                self.offer(x, Reals::Optimal, monitor);
            }
        }
        // Whatever the thread pruned is no better than its own best, even if the clock has since spoilt that one's check.
        frontier.closed_bound = frontier
            .closed_bound
            .min(batch.closed_bound)
            .min(batch.best);
        frontier.open.extend(batch.nodes);
        self.nodes = self.nodes + batch.visited;
        self.work = self.work + batch.work;
        monitor.set_iterations(monitor.iterations() + batch.work - Self::NODE_WORK * batch.visited);
    }

    fn serve(
        mut self,
        root: &Root,
        monitor: &mut Monitor,
        batches: &Receiver<Batch>,
        post: &dyn Fn(Message) -> bool,
    ) {
        let mut frontier = Frontier::new(f64::INFINITY);
        self.budget.patience = u64::MAX;
        for batch in batches {
            for observation in batch.observations {
                self.pseudo_costs.learn(observation);
            }
            self.pseudo_costs.news = Some(Vec::new());
            self.budget.best = batch.best;
            self.incumbent = batch.incumbent;
            frontier.open = BinaryHeap::from(batch.nodes);
            frontier.closed_bound = f64::INFINITY;
            let first_node = self.nodes;
            let first_work = self.work_at(monitor);
            self.budget.nodes = first_node.saturating_add(batch.visited);
            self.last_work = first_work + batch.work;
            while let Turn::Plunge = self.next_turn(&mut frontier, root, monitor) {
                self.plunge(&mut frontier, u64::MAX, monitor);
            }
            post(Message::Done(Batch {
                nodes: std::mem::take(&mut frontier.open).into_vec(),
                best: self.budget.best,
                incumbent: self.incumbent.clone(),
                observations: self.pseudo_costs.news.take().unwrap_or_default(),
                work: self.work_at(monitor) - first_work,
                visited: self.nodes - first_node,
                closed_bound: frontier.closed_bound,
            }));
        }
    }
}
