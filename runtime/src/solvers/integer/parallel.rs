//! The tree on several threads. They work in rounds of a fixed amount of work, and share what
//! they found only between rounds, so the result does not depend on their speeds.

use std::collections::BinaryHeap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};

use super::branching::Lesson;
use super::open::Ranked;
use super::root::Root;
use super::search::{Hooks, Search};
use super::tree::{Frontier, Node, Turn};
use crate::problem::{Clock, Monitor};

/// A round reads about this many entries of the matrix per thread, which takes some tens of milliseconds.
const ROUND_ENTRIES: usize = 60_000_000;
const SHORTEST_ROUND: usize = 1000;

/// The most nodes that a thread is dealt at once.
const HAND: usize = 200;

/// What a thread gets at the start of a round, and gives back at its end.
#[derive(Clone)]
struct Parcel {
    nodes: Vec<Ranked<Node>>,
    best: f64,
    incumbent: Option<Vec<f64>>,
    lessons: Vec<Lesson>,
    /// Allowed on the way out, and done on the way back.
    work: u64,
    visited: u64,
    closed_bound: f64,
}

enum Message {
    /// Only the caller's thread can check a point.
    Check(Vec<f64>),
    Done(Parcel),
    Panicked,
}

struct Link {
    parcels: Sender<Parcel>,
    verdicts: Sender<Option<f64>>,
}

impl Search<'_, '_> {
    /// The work of a round, in simplex iterations.
    pub fn round_work(&self) -> u64 {
        let size = self.problem.matrix.nonzeros() + 10 * (self.problem.rows.len() + self.problem.columns.len()) + 3000;
        (ROUND_ENTRIES / size).max(SHORTEST_ROUND) as u64
    }

    pub fn explore_together(&mut self, frontier: &mut Frontier, root: &Root, monitor: &mut Monitor) -> Turn {
        let threads = monitor.threads();
        std::thread::scope(|scope| {
            let (outbox, inbox) = channel();
            let start = |worker: usize| {
                let ((parcels, own_parcels), (verdicts, own_verdicts), outbox) = (channel(), channel(), outbox.clone());
                let (copy, clock) = (self.copier(), monitor.clock());
                let post = move |message| outbox.send((worker, message)).is_ok();
                let run = move || {
                    let offer = &mut |x: &[f64], _: &mut Monitor| {
                        post(Message::Check(x.to_vec())).then(|| own_verdicts.recv().ok()).flatten().flatten()
                    };
                    let serve = || copy(Hooks { offer, separate: None }).serve(root, clock, &own_parcels, &post);
                    if let Err(panic) = catch_unwind(AssertUnwindSafe(serve)) {
                        post(Message::Panicked);
                        resume_unwind(panic);
                    }
                };
                std::thread::Builder::new().spawn_scoped(scope, run).ok().map(|_| Link { parcels, verdicts })
            };
            let links: Vec<Link> = (0..threads).map_while(start).collect();
            drop(outbox);
            let mut lessons = vec![Vec::new(); links.len()];
            loop {
                match self.next_turn(frontier, root, monitor) {
                    Turn::Plunge if !links.is_empty() => {}
                    other => return other,
                }
                self.deal(frontier, &links, &lessons);
                let Some(parcels) = self.wait(&links, &inbox, monitor) else {
                    return Turn::End(self.outcome(root.bound));
                };
                lessons = parcels.into_iter().map(|parcel| self.take_back(parcel, frontier, monitor)).collect();
            }
        })
    }

    fn deal(&self, frontier: &mut Frontier, links: &[Link], lessons: &[Vec<Lesson>]) {
        let best: Vec<_> = std::iter::from_fn(|| frontier.open.pop()).take(HAND * links.len()).collect();
        let mut hands = vec![Vec::new(); links.len()];
        best.into_iter().enumerate().for_each(|(k, node)| hands[k % links.len()].push(node));
        // Long searches take longer rounds, whose ends fall closer together.
        let work = self.round_work().max(self.work / 50).min(8 * self.round_work());
        for (worker, (link, nodes)) in links.iter().zip(hands).enumerate() {
            let others = lessons.iter().enumerate().filter(|(k, _)| *k != worker).flat_map(|(_, list)| list.clone());
            let visited = (self.budget.nodes - self.nodes).div_ceil(links.len() as u64);
            let (best, incumbent, closed_bound) = (self.budget.best, self.incumbent.clone(), f64::INFINITY);
            // A thread that has gone is noticed while waiting.
            let _ = link.parcels.send(Parcel {
                nodes,
                best,
                incumbent,
                lessons: others.collect(),
                work,
                visited,
                closed_bound,
            });
        }
    }

    fn wait(&mut self, links: &[Link], inbox: &Receiver<(usize, Message)>, monitor: &Monitor) -> Option<Vec<Parcel>> {
        let mut parcels = vec![None; links.len()];
        while parcels.iter().any(Option::is_none) {
            match inbox.recv().ok()? {
                (worker, Message::Done(parcel)) => parcels[worker] = Some(parcel),
                (_, Message::Panicked) => return None,
                (worker, Message::Check(x)) => {
                    links[worker]
                        .verdicts
                        .send((self.hooks.offer)(&x, &mut Monitor::for_helper(monitor.clock())))
                        .ok()?;
                }
            }
        }
        parcels.into_iter().collect()
    }

    fn take_back(&mut self, parcel: Parcel, frontier: &mut Frontier, monitor: &mut Monitor) -> Vec<Lesson> {
        if let Some(x) = parcel.incumbent.filter(|_| parcel.best < self.budget.best) {
            self.offer(x, monitor);
        }
        // Whatever the thread pruned is no better than its own best, even if the clock has since spoilt that one's check.
        frontier.closed_bound = frontier.closed_bound.min(parcel.closed_bound).min(parcel.best);
        frontier.open.extend(parcel.nodes);
        (self.nodes, self.work) = (self.nodes + parcel.visited, self.work + parcel.work);
        monitor.set_iterations(monitor.iterations() + parcel.work - Self::NODE_WORK * parcel.visited);
        parcel.lessons
    }

    fn serve(mut self, root: &Root, clock: Clock, parcels: &Receiver<Parcel>, post: &dyn Fn(Message) -> bool) {
        let (monitor, mut frontier) = (&mut Monitor::for_helper(clock), Frontier::new(f64::INFINITY));
        for parcel in parcels {
            parcel.lessons.into_iter().for_each(|lesson| self.pseudo_costs.learn(lesson));
            self.pseudo_costs.news = Some(Vec::new());
            (self.budget.best, self.incumbent) = (parcel.best, parcel.incumbent);
            (frontier.open, frontier.closed_bound) = (BinaryHeap::from(parcel.nodes), f64::INFINITY);
            let (first_node, first_work) = (self.nodes, self.work_at(monitor));
            (self.budget.nodes, self.last_work) = (first_node.saturating_add(parcel.visited), first_work + parcel.work);
            while let Turn::Plunge = self.next_turn(&mut frontier, root, monitor) {
                self.plunge(&mut frontier, monitor);
            }
            post(Message::Done(Parcel {
                nodes: std::mem::take(&mut frontier.open).into_vec(),
                best: self.budget.best,
                incumbent: self.incumbent.clone(),
                lessons: self.pseudo_costs.news.take().unwrap_or_default(),
                work: self.work_at(monitor) - first_work,
                visited: self.nodes - first_node,
                closed_bound: frontier.closed_bound,
            }));
        }
    }
}
