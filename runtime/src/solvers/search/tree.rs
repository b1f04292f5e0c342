//! The tree of branch and bound (Land and Doig 1960), for any kind of relaxation.
//!
//! It takes the open node with the best bound, and *plunges* from it: it goes on with a child or a
//! near sibling for as long as those look about as good, since they are cheap to solve from what
//! their parent has left (Achterberg 2007, ch. 6). An [`Explorer`] does the work at each node.

use std::collections::BinaryHeap;
use std::sync::Arc;

use super::SearchOutcome;
use super::branching::Branch;
use super::domains::Empty;
use super::open::Ranked;
use super::standing::{NODE_WORK, Standing};
use crate::linalg::sort_by_number;
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::solvers::NodeOrder;

/// A plunge goes on while its bound is within this share of the gap, for so many closed nodes.
const PLUNGE_SHARE: f64 = 0.5;
const MOST_DEAD_ENDS: usize = 30;

/// A plunge ends after this many nodes and one more per integer. That keeps an unbounded integer
/// from leading the search away for ever.
const PLUNGE_NODES: u64 = 100;

/// The memory of an open node beside its start: in itself, and per decision.
const NODE_BYTES: usize = 200;
const DECISION_BYTES: usize = size_of::<Decision>();

/// A column, and the bounds that a branch has given it.
pub(super) type Decision = (usize, Bounds);

pub(super) trait Explorer {
    /// What a node leaves to its children to start from.
    type Start;

    fn standing(&self) -> &Standing;

    fn count_node(&mut self);

    fn integer_count(&self) -> usize;

    /// About how much memory a start takes.
    fn start_bytes(&self) -> usize;

    /// A state of the bounds to come back to. That of the root is zero.
    fn mark(&self) -> usize;

    fn undo(&mut self, mark: usize);

    /// Restricts a column, and draws what follows.
    fn assume(&mut self, column: usize, to: Bounds) -> Result<(), Empty>;

    fn load(&mut self, start: &Self::Start);

    /// What the node just visited leaves.
    fn save(&self) -> Self::Start;

    /// Solves the node whose decisions have been assumed. It may raise its bound and add decisions.
    fn visit(
        &mut self,
        node: &mut Node<Self::Start>,
        arrival: Arrival,
        monitor: &mut Monitor,
    ) -> Visit;

    /// Applies at the root what has been learnt since the last call.
    fn revisit_root(&mut self, _monitor: &Monitor) -> RootState {
        RootState::Open
    }

    /// The columns that can stand in for this one under these decisions, itself first.
    fn twins(&self, column: usize, _decisions: &[Decision]) -> Vec<usize> {
        vec![column]
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arrival {
    /// The node starts a plunge.
    FromFrontier,
    InPlunge,
}

pub(super) enum Visit {
    /// Nothing better lies below, or nothing that beats this bound.
    Closed(f64),
    /// The first branch is to be explored first.
    Split([Branch; 2]),
}

pub(super) enum RootState {
    Open,
    /// It holds nothing better.
    Exhausted,
    WorthRestarting,
}

pub(super) enum Turn {
    Plunge,
    /// Other threads hold all that is worth a visit.
    Wait,
    /// With the bound so far.
    Restart(f64),
    End(SearchOutcome),
}

pub(super) struct Node<Start> {
    pub bound: f64,
    pub decisions: Vec<Decision>,
    /// The branch that made it, until its effect on the bound has been noted.
    pub branch: Option<Branch>,
    depth: usize,
    start: Arc<Start>,
}

impl<Start> Node<Start> {
    /// Leaves one decision per column. A wide integer is branched on again and again, and each
    /// decision is replayed.
    fn merge_decisions(&mut self) {
        sort_by_number(&mut self.decisions, |&(column, _)| column as f64);
        self.decisions
            .dedup_by(|(column, bounds), (kept_column, kept)| {
                if column == kept_column {
                    *kept = kept.intersect(*bounds);
                }
                column == kept_column
            });
    }

    /// If any twin of the variable is up, then so might as well the variable be. So down holds for
    /// all of them (Ostrowski et al. 2011).
    fn child(&self, branch: Branch, explorer: &impl Explorer) -> Self {
        let columns = if branch.is_down() {
            explorer.twins(branch.column, &self.decisions)
        } else {
            vec![branch.column]
        };
        let new = columns.into_iter().map(|column| (column, branch.bounds));
        Self {
            bound: self.bound,
            decisions: self.decisions.iter().copied().chain(new).collect(),
            branch: Some(branch),
            depth: self.depth + 1,
            start: Arc::clone(&self.start),
        }
    }
}

/// A node that a plunge may come back to.
struct Waiting<Start> {
    node: Node<Start>,
    /// The state of the bounds at its parent, and how many of its decisions that includes.
    mark: usize,
    assumed: usize,
}

/// What is left of the tree.
pub(super) struct Frontier<Start> {
    open: BinaryHeap<Ranked<Node<Start>>>,
    /// A fixed order of nodes, in place of the best bound with plunging.
    order: Option<NodeOrder>,
    /// The least bound of the nodes that were closed without a proof.
    closed_bound: f64,
    /// The least bound of the nodes that other threads hold.
    lent_bound: f64,
}

impl<Start> Frontier<Start> {
    pub fn of_nodes(nodes: Vec<Ranked<Node<Start>>>) -> Self {
        Self {
            open: nodes.into(),
            order: None,
            closed_bound: f64::INFINITY,
            lent_bound: f64::INFINITY,
        }
    }

    pub fn of_root(bound: f64, start: Start, order: Option<NodeOrder>) -> Self {
        let root = Node {
            bound,
            decisions: Vec::new(),
            branch: None,
            depth: 0,
            start: Arc::new(start),
        };
        let mut frontier = Self {
            order,
            ..Self::of_nodes(Vec::new())
        };
        frontier.push(root, 0);
        frontier
    }

    pub fn len(&self) -> usize {
        self.open.len()
    }

    /// Takes out every `stride`th node among the best, up to `count` of them.
    pub fn deal(&mut self, count: usize, stride: usize) -> Vec<Ranked<Node<Start>>> {
        let mut dealt = Vec::new();
        let mut passed = Vec::new();
        for (k, node) in std::iter::from_fn(|| self.open.pop())
            .take(count * stride)
            .enumerate()
        {
            if k % stride == 0 {
                dealt.push(node);
            } else {
                passed.push(node);
            }
        }
        self.open.extend(passed);
        dealt
    }

    pub fn set_lent_bound(&mut self, bound: f64) {
        self.lent_bound = bound;
    }

    /// Takes in what is left of the nodes that were dealt.
    pub fn absorb(&mut self, returned: Self) {
        self.close(returned.closed_bound);
        self.open.extend(returned.open.into_vec());
    }

    /// Notes that a part of the tree is left with no better proof than this bound.
    pub fn close(&mut self, bound: f64) {
        self.closed_bound = self.closed_bound.min(bound);
    }

    /// Later nodes must have higher serial numbers.
    fn push(&mut self, node: Node<Start>, serial: u64) {
        let rank = match self.order {
            None | Some(NodeOrder::BestFirst) => node.bound,
            Some(NodeOrder::DepthFirst) => 0.0,
            Some(NodeOrder::BreadthFirst) => node.depth as f64,
        };
        self.open.push(Ranked {
            rank,
            serial,
            item: node,
        });
    }

    fn least_open_bound(&self) -> Option<f64> {
        match self.order {
            None | Some(NodeOrder::BestFirst) => self.open.peek().map(|best| best.rank),
            Some(_) => self
                .open
                .iter()
                .map(|ranked| ranked.item.bound)
                .reduce(f64::min),
        }
    }

    /// Decides what comes next, and goes back to the root if that is another plunge.
    pub fn next_turn(
        &mut self,
        explorer: &mut impl Explorer<Start = Start>,
        monitor: &mut Monitor,
    ) -> Turn {
        let standing = explorer.standing();
        let open_bound = self.least_open_bound();
        let bound = open_bound
            .unwrap_or(f64::INFINITY)
            .min(self.closed_bound)
            .min(self.lent_bound);
        if standing.must_stop(monitor) || self.is_hopeless(explorer) {
            return Turn::End(standing.outcome(bound));
        }
        if open_bound.is_none_or(|bound| standing.is_settled(bound)) {
            let is_over = self.lent_bound == f64::INFINITY || standing.is_settled(self.lent_bound);
            return if is_over {
                Turn::End(standing.outcome(bound))
            } else {
                Turn::Wait
            };
        }
        explorer.undo(0);
        match explorer.revisit_root(monitor) {
            RootState::Open => {
                explorer.standing().report(bound, monitor);
                Turn::Plunge
            }
            RootState::Exhausted => {
                self.open.clear();
                Turn::End(explorer.standing().outcome(self.closed_bound))
            }
            RootState::WorthRestarting => Turn::Restart(bound),
        }
    }

    /// Whether the search seems lost, or its open nodes take too much memory.
    fn is_hopeless(&self, explorer: &impl Explorer) -> bool {
        let Some(Ranked { item: next, .. }) = self.open.peek() else {
            return false;
        };
        let standing = explorer.standing();
        let bytes = NODE_BYTES + explorer.start_bytes() + DECISION_BYTES * next.decisions.len();
        standing
            .budget()
            .is_lost(standing.nodes(), next.depth, explorer.integer_count())
            || (self.open.len() * bytes) as u64 > standing.budget().bytes
    }

    /// Goes down from the first open node. It ends early once the work reaches `pause`.
    pub fn plunge(
        &mut self,
        explorer: &mut impl Explorer<Start = Start>,
        pause: u64,
        monitor: &mut Monitor,
    ) {
        let Some(Ranked {
            item: mut first, ..
        }) = self.open.pop()
        else {
            return;
        };
        if self.order.is_some() && explorer.standing().is_settled(first.bound) {
            return self.close(first.bound);
        }
        if first.decisions.len() > 2 * explorer.integer_count() {
            first.merge_decisions();
        }
        if assume_all(explorer, &first.decisions).is_err() {
            return;
        }
        let first_bound = first.bound;
        let nodes_before = explorer.standing().nodes();
        let most_nodes = if self.order.is_some() {
            0
        } else {
            PLUNGE_NODES + explorer.integer_count() as u64
        };
        let mut waiting = vec![Waiting {
            mark: explorer.mark(),
            assumed: first.decisions.len(),
            node: first,
        }];
        let mut loaded = None;
        let mut dead_ends = 0;
        while let Some(Waiting {
            mut node,
            mark,
            assumed,
        }) = waiting.pop()
        {
            let standing = explorer.standing();
            let visited = standing.nodes() - nodes_before;
            let oldest = waiting
                .first()
                .map_or(node.bound, |oldest| oldest.node.bound);
            let least = self
                .open
                .peek()
                .map_or(first_bound, |best| best.rank.min(oldest));
            let is_spent = dead_ends > MOST_DEAD_ENDS
                || visited > most_nodes
                || standing.work(monitor) >= pause;
            let is_poor = node.bound - least > PLUNGE_SHARE * (standing.cutoff() - least)
                || standing.is_settled(node.bound);
            if visited > 0 && (is_spent || is_poor || standing.must_stop(monitor)) {
                if node.bound <= standing.cutoff() {
                    self.push(node, 2 * standing.nodes() + waiting.len() as u64);
                }
                continue;
            }

            explorer.undo(mark);
            if assume_all(explorer, &node.decisions[assumed..]).is_err() {
                continue;
            }
            if !loaded
                .as_ref()
                .is_some_and(|start| Arc::ptr_eq(start, &node.start))
            {
                explorer.load(&node.start);
                loaded = Some(Arc::clone(&node.start));
            }
            explorer.count_node();
            monitor.count_work(NODE_WORK);
            let arrival = if visited == 0 {
                Arrival::FromFrontier
            } else {
                Arrival::InPlunge
            };
            match explorer.visit(&mut node, arrival, monitor) {
                Visit::Closed(bound) => {
                    self.close(bound);
                    dead_ends += 1;
                }
                Visit::Split([near, far]) => {
                    node.start = Arc::new(explorer.save());
                    loaded = Some(Arc::clone(&node.start));
                    for branch in [far, near] {
                        let child = node.child(branch, explorer);
                        waiting.push(Waiting {
                            node: child,
                            mark: explorer.mark(),
                            assumed: node.decisions.len(),
                        });
                    }
                }
            }
        }
    }
}

fn assume_all(explorer: &mut impl Explorer, decisions: &[Decision]) -> Result<(), Empty> {
    decisions
        .iter()
        .try_for_each(|&(column, bounds)| explorer.assume(column, bounds))
}
