//! Runs the kernels' tapes on sums of columns in place of numbers.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use optiform_formula::{Id, Interval, Op};

use super::{Affine, Atom, Factored, Operation, Origin};
use crate::eval::{Graph, Group, Source, Target};
use crate::problem::{Bounds, LinearProblem};

/// A slot becomes an atom if it has more terms than this and more readers than the second number,
/// or ends a chain of slots as long as the third. Otherwise it is written into what reads it.
const LONGEST_REPEATED: usize = 16;
const MOST_READERS: u32 = 2;
const LONGEST_CHAIN: u32 = 32;

/// Which of a graph's tuples are taken.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tuples {
    All,
    /// The first of each group that adds to the objective and reads no slot, and no row.
    Sample,
}

struct Slot {
    sum: Affine,
    readers: u32,
    /// The number of slots that have been written into each other to make it.
    chain: u32,
    is_finished: bool,
}

pub(super) struct Builder<'a> {
    pub factored: Factored,
    problem: &'a LinearProblem,
    slots: Vec<Slot>,
    /// The place of each atom, with its hash.
    known: HashTable<(usize, u64)>,
    origin: Origin,
}

impl Factored {
    pub fn of(problem: &LinearProblem, graph: &Graph, tuples: Tuples) -> Self {
        let mut builder = Builder::new(problem, graph, tuples);
        let mut steps = Vec::new();
        for (place, group) in graph.groups.iter().enumerate() {
            let is_sampled =
                group.target == Target::Objective && !group.sources.contains(&Source::Slot);
            let count = match tuples {
                Tuples::All => group.len,
                Tuples::Sample => group.len.min(usize::from(is_sampled)),
            };
            for tuple in 0..count {
                builder.origin = Origin::of_tuple(place, tuple);
                builder.add_tuple(group, tuple, &mut steps);
            }
        }
        let mut factored = builder.factored;
        for sum in factored.rows.iter_mut().chain([&mut factored.objective]) {
            *sum = std::mem::take(sum).tidied();
        }
        factored
    }
}

/// The bounds, narrowed by each linear row that has one variable.
fn ranges(problem: &LinearProblem, graph: &Graph) -> Vec<Interval> {
    let mut bounds = problem.columns.clone();
    let is_nonlinear = graph.nonlinear_rows(problem.rows.len());
    for (i, &limits) in problem.rows.iter().enumerate() {
        if let (&[j], &[a]) = problem.matrix.row_slices(i)
            && a != 0.0
            && !is_nonlinear[i]
        {
            bounds[j as usize] = bounds[j as usize].intersect(limits.over(a));
        }
    }
    let range = |bounds: Bounds| Interval::new(bounds.lower, bounds.upper);
    bounds.into_iter().map(range).collect()
}

fn linear_sum(
    problem: &LinearProblem,
    terms: impl Iterator<Item = (usize, f64)>,
    constant: f64,
) -> Affine {
    let mut sum = Affine::constant(constant);
    for (j, a) in terms.filter(|term| term.1 != 0.0) {
        match problem.columns[j] {
            bounds if bounds.is_fixed() => sum.constant += a * bounds.lower,
            _ => sum.terms.push((j, a)),
        }
    }
    sum
}

impl<'a> Builder<'a> {
    fn new(problem: &'a LinearProblem, graph: &Graph, tuples: Tuples) -> Self {
        let count = |all: usize| if tuples == Tuples::All { all } else { 0 };
        let slot = |k: usize| Slot {
            sum: linear_sum(problem, graph.slot_terms.row(k), graph.slot_constants[k]),
            readers: 0,
            chain: 0,
            is_finished: false,
        };
        let mut slots: Vec<Slot> = (0..count(graph.slot_constants.len())).map(slot).collect();
        for group in graph
            .groups
            .iter()
            .filter(|group| group.sources.contains(&Source::Slot))
        {
            for k in (0..count(group.len)).flat_map(|tuple| group.reads(tuple, Source::Slot)) {
                slots[k].readers += 1;
            }
        }
        let row = |i: usize| linear_sum(problem, problem.matrix.row(i), 0.0);
        let factored = Factored {
            variables: problem.columns.len(),
            atoms: Vec::new(),
            ranges: ranges(problem, graph),
            objective: linear_sum(
                problem,
                problem.cost.iter().copied().enumerate(),
                problem.offset,
            ),
            rows: (0..count(problem.rows.len())).map(row).collect(),
        };
        Self {
            factored,
            problem,
            slots,
            known: HashTable::new(),
            origin: Origin::default(),
        }
    }

    fn add_tuple(&mut self, group: &Group, tuple: usize, steps: &mut Vec<Affine>) {
        let value = if group.kernel.callee().is_some() {
            let arguments = (0..group.inputs.len())
                .map(|k| self.input(group, tuple, k))
                .collect();
            self.atom(Operation::Opaque, arguments)
                .times(group.parameters[0].get(tuple))
        } else {
            steps.clear();
            for (step, &op) in group.kernel.formula.iter().enumerate() {
                self.origin.step = Some(Id::at(step));
                let value = match op {
                    Op::Input(k) => self.input(group, tuple, k as usize),
                    Op::Parameter(k) => Affine::constant(group.parameters[k as usize].get(tuple)),
                    _ => self.operate(op, steps),
                };
                steps.push(value);
            }
            steps.pop().unwrap_or_default()
        };
        let value = if value.is_finite() {
            value
        } else {
            self.atom(Operation::Opaque, Vec::new())
        };

        let target = group.targets.get(tuple);
        match group.target {
            Target::Objective => self.factored.objective.add(1.0, &value),
            Target::Row => self.factored.rows[target].add(1.0, &value),
            Target::Slot => {
                let read = group
                    .reads(tuple, Source::Slot)
                    .map(|k| self.slots[k].chain + 1);
                let chain = read.fold(self.slots[target].chain, u32::max);
                self.slots[target].chain = chain;
                self.slots[target].sum.add(1.0, &value);
            }
        }
    }

    fn input(&mut self, group: &Group, tuple: usize, input: usize) -> Affine {
        let index = group.inputs[input].get(tuple);
        if group.sources[input] == Source::Variable {
            return linear_sum(self.problem, [(index, 1.0)].into_iter(), 0.0);
        }
        let slot = &mut self.slots[index];
        if !std::mem::replace(&mut slot.is_finished, true) {
            let mut sum = std::mem::take(&mut slot.sum).tidied();
            let is_heavy = slot.readers > MOST_READERS || slot.chain >= LONGEST_CHAIN;
            if is_heavy && sum.terms.len() > LONGEST_REPEATED {
                slot.chain = 0;
                sum = self.atom(Operation::Identity, vec![sum]);
            }
            self.slots[index].sum = sum;
        }
        self.slots[index].sum.clone()
    }

    /// The column of an atom, which is new unless an equal one is known.
    pub fn atom(&mut self, operation: Operation, arguments: Vec<Affine>) -> Affine {
        if !arguments.iter().all(Affine::is_finite) {
            return Affine::constant(f64::NAN);
        }
        let atoms = &self.factored.atoms;
        let hash = FixedState::default().hash_one((std::mem::discriminant(&operation), &arguments));
        let is_same = |&(k, _): &(usize, u64)| {
            operation != Operation::Opaque
                && atoms[k].operation == operation
                && atoms[k].arguments == arguments
        };
        if let Some(&(k, _)) = self.known.find(hash, is_same) {
            return Affine::column(self.factored.variables + k);
        }
        if operation != Operation::Opaque {
            self.known
                .insert_unique(hash, (atoms.len(), hash), |known| known.1);
        }
        let range = self.factored.range_of_atom(operation, &arguments);
        self.factored.ranges.push(range);
        self.factored.atoms.push(Atom {
            operation,
            arguments,
            origin: self.origin,
        });
        Affine::column(self.factored.columns() - 1)
    }
}
