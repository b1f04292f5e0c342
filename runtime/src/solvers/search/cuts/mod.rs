//! Cutting planes: rows that every solution meets, and the relaxation's solution does not.
//!
//! In a round, each [`Separator`] offers cuts to a [`pool`], and the best of those join the
//! relaxation. A cut that stays slack leaves it again. All cuts rest on the root's bounds, so they
//! hold at every node. To add a separator, write its file and list it in [`separators`].

mod aggregation;
mod covers;
mod cut_sets;
mod gomory;
mod implications;
mod pool;
mod rounding;
mod view;
mod zero_half;

use std::collections::HashMap;

use dyn_clone::DynClone;

use super::domains::{Domains, Inequality};
use super::kernel::{Kernel, Workbench};
use crate::linalg::max_abs;
use crate::monitor::{Monitor, Part, Role, Statistics, Tally};
use crate::problem::{LinearProblem, Place};
use crate::solvers::simplex::Relaxation;
pub(super) use pool::Cut;
use pool::{Pool, RawCut};
use view::{VariableBounds, View};

/// No cuts are derived at a point with a larger value than this. The rounding in their coefficients
/// would outweigh what they cut off.
const TOO_LARGE_TO_CUT: f64 = 1e9;

/// A cut leaves the relaxation after being slack for more rounds than this.
const ROOT_PATIENCE: usize = 2;
const TREE_PATIENCE: usize = 6;

/// The most rounds that a separator sits out.
const LONGEST_REST: usize = 7;

/// The work after the first round in the tree, in simplex iterations. Each later wait is twice the
/// last.
const FIRST_WAIT: u64 = 600;

trait Separator: DynClone + Send {
    fn name(&self) -> &'static str;

    fn separate(&mut self, round: &mut Round, monitor: &Monitor);
}

dyn_clone::clone_trait_object!(Separator);

fn separators() -> Vec<Box<dyn Separator>> {
    vec![
        Box::new(implications::Implications::default()),
        Box::new(gomory::Gomory),
        Box::new(aggregation::Aggregation::default()),
        Box::new(cut_sets::CutSets::default()),
        Box::new(zero_half::ZeroHalf),
    ]
}

/// A separator rests after each round in which none of its cuts was chosen, for longer each time.
#[derive(Clone)]
struct Scheduled {
    separator: Box<dyn Separator>,
    /// The rounds to sit out now, and after its next failure.
    rest: usize,
    next_rest: usize,
}

impl Scheduled {
    fn new(separator: Box<dyn Separator>) -> Self {
        Self {
            separator,
            rest: 0,
            next_rest: 0,
        }
    }

    fn end_round(&mut self, chosen: &[Cut]) {
        if self.rest > 0 {
            self.rest -= 1;
        } else if chosen
            .iter()
            .any(|cut| cut.separator.name == self.separator.name())
        {
            self.next_rest = 0;
        } else {
            self.rest = self.next_rest;
            self.next_rest = LONGEST_REST.min(2 * self.next_rest + 1);
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Stage {
    /// With the number of rounds before it.
    Root(usize),
    Tree,
}

/// What a separator gets.
struct Round<'a> {
    stage: Stage,
    view: &'a View<'a>,
    domains: &'a mut Domains,
    relaxation: &'a mut Relaxation,
    pool: &'a mut Pool,
    separator: Part,
}

impl Round<'_> {
    /// Returns whether the cut is good enough to keep.
    fn offer(&mut self, cut: RawCut) -> bool {
        self.pool.offer(cut, self.view, self.separator)
    }
}

#[derive(Clone)]
pub(super) struct Cuts {
    separators: Vec<Scheduled>,
    pool: Pool,
    variable_bounds: VariableBounds,
    /// By row: for how many rounds it has been a slack cut.
    slack_rounds: HashMap<usize, usize>,
    /// The work at which the next round in the tree is due, and the wait after that.
    due: u64,
    wait: u64,
    /// What other threads are yet to be told, if there are any.
    news: Option<Vec<Cut>>,
}

impl Cuts {
    pub fn new(problem: &LinearProblem) -> Self {
        Self {
            separators: separators().into_iter().map(Scheduled::new).collect(),
            pool: Pool::default(),
            variable_bounds: VariableBounds::of(problem),
            slack_rounds: HashMap::new(),
            due: 0,
            wait: FIRST_WAIT,
            news: None,
        }
    }

    /// Pools the cuts of other threads, and from now on keeps news for them.
    pub fn take_in(&mut self, cuts: Vec<Cut>) {
        self.pool.extend(cuts);
        self.news = Some(Vec::new());
    }

    pub fn take_news(&mut self) -> Vec<Cut> {
        self.news.take().unwrap_or_default()
    }

    /// A round in the tree, ever more seldom. Returns whether the relaxation got new rows.
    pub fn add_if_due(&mut self, kernel: &mut Kernel, monitor: &Monitor) -> bool {
        let now = kernel.standing().work(monitor);
        if kernel.is_nested() || now < self.due {
            return false;
        }
        self.due = now + self.wait;
        self.wait *= 2;
        self.add(kernel, Stage::Tree, monitor)
    }

    /// One round. Returns whether the relaxation got new rows.
    pub fn add(&mut self, kernel: &mut Kernel, stage: Stage, monitor: &Monitor) -> bool {
        let x = kernel.relaxation().point();
        if max_abs(&x) > TOO_LARGE_TO_CUT {
            return false;
        }
        self.separate(kernel, &x, stage, monitor);
        let model_rows = kernel.model_rows();
        let chosen = self.pool.choose(
            &x,
            stage,
            model_rows,
            kernel.problem().matrix.starts[model_rows],
        );
        for scheduled in &mut self.separators {
            scheduled.end_round(&chosen);
        }
        if chosen.is_empty() || monitor.out_of_time() {
            return false;
        }
        for cut in &chosen {
            kernel.count_gain(cut.separator);
        }
        if let Some(news) = &mut self.news {
            news.extend_from_slice(&chosen);
        }
        let patience = match stage {
            Stage::Root(_) => ROOT_PATIENCE,
            Stage::Tree => TREE_PATIENCE,
        };
        let kept = self.rows_to_keep(kernel, patience);
        let new = chosen
            .into_iter()
            .map(|Cut { terms, most, .. }| Inequality { terms, most });
        kernel.change_cuts(&kept, new);
        true
    }

    pub fn drop_slack(&mut self, kernel: &mut Kernel) {
        let kept = self.rows_to_keep(kernel, 0);
        if kept.len() < kernel.problem().rows.len() {
            kernel.change_cuts(&kept, []);
        }
    }

    fn separate(&mut self, kernel: &mut Kernel, x: &[f64], stage: Stage, monitor: &Monitor) {
        let own_rows = kernel.own_rows();
        let Workbench {
            problem,
            by_column,
            domains,
            relaxation,
        } = kernel.workbench();
        let view = &View::new(problem, by_column, own_rows, &self.variable_bounds, x);
        let mut statistics = Statistics::default();
        let awake = self
            .separators
            .iter_mut()
            .filter(|scheduled| scheduled.rest == 0);
        for Scheduled { separator, .. } in awake {
            let part = Part {
                role: Role::Separator,
                name: separator.name(),
            };
            let before = view.work() + domains.work();
            let mut round = Round {
                stage,
                view,
                domains,
                relaxation,
                pool: &mut self.pool,
                separator: part,
            };
            separator.separate(&mut round, monitor);
            let entries = (view.work() + domains.work() - before) as u64;
            statistics.add(
                part,
                Tally {
                    calls: 1,
                    entries,
                    ..Tally::default()
                },
            );
        }
        kernel.statistics_mut().merge(statistics);
    }

    /// All but the cuts that have been slack for more than `patience` rounds.
    fn rows_to_keep(&mut self, kernel: &Kernel, patience: usize) -> Vec<usize> {
        let ages = std::mem::take(&mut self.slack_rounds);
        let mut kept = Vec::new();
        for (i, place) in kernel.relaxation().basis().rows.into_iter().enumerate() {
            let is_slack_cut = place == Place::Basic && i >= kernel.model_rows();
            let age = if is_slack_cut {
                ages.get(&i).unwrap_or(&0) + 1
            } else {
                0
            };
            if age <= patience {
                if is_slack_cut {
                    self.slack_rounds.insert(kept.len(), age);
                }
                kept.push(i);
            }
        }
        kept
    }
}
