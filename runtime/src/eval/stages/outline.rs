//! Finds the stages of a graph, and writes each as one tape.

use foldhash::HashMap;
use optiform_formula::{Id, Op};

use super::Number;
use crate::eval::{Graph, Source, Target};

/// A stage's tape is differentiated once for each input, so this bounds their product.
const MOST_WORK: usize = 400_000;
const MOST_INPUTS: usize = 48;

/// What stages must share to run as one.
#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct Form {
    /// Each use of a number is a parameter of its own.
    pub tape: Vec<Op>,
    /// The step of each row's terms.
    pub rows: Vec<Id>,
    pub objective: Option<Id>,
}

/// What one stage puts into its form.
#[derive(Default)]
pub(super) struct Stage {
    pub columns: Vec<usize>,
    pub numbers: Vec<Number>,
    pub rows: Vec<usize>,
}

/// The stages by their forms. `None` if one is too large, or has no formula.
pub(super) fn outlines(graph: &Graph, rows: usize) -> Option<Vec<(Form, Vec<Stage>)>> {
    let mut by_form: indexmap::IndexMap<Form, Vec<Stage>> = indexmap::IndexMap::new();
    for tuples in connected_tuples(graph, rows) {
        let mut writer = Writer {
            graph,
            form: Form::default(),
            stage: Stage::default(),
            slots: HashMap::default(),
        };
        for (group, tuple) in tuples {
            writer.add(group, tuple)?;
        }
        by_form.entry(writer.form).or_default().push(writer.stage);
    }
    Some(by_form.into_iter().collect())
}

/// Tuples belong together if they share a row or a nonlinear slot. Each is a group and a place in it,
/// in the order of the groups.
fn connected_tuples(graph: &Graph, rows: usize) -> Vec<Vec<(usize, usize)>> {
    let is_linear = graph.linear_slots();
    // The slots come first, then the rows, and then each term of the objective.
    let mut parents: Vec<usize> = (0..is_linear.len() + rows).collect();
    let root = |parents: &mut [usize], mut node: usize| {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    };
    let mut tuples = Vec::new();
    for (index, group) in graph.groups.iter().enumerate() {
        for tuple in 0..group.len {
            let node = match group.target {
                Target::Slot => group.targets.get(tuple),
                Target::Row => is_linear.len() + group.targets.get(tuple),
                Target::Objective => {
                    parents.push(parents.len());
                    parents.len() - 1
                }
            };
            for slot in group
                .reads(tuple, Source::Slot)
                .filter(|&slot| !is_linear[slot])
            {
                let own = root(&mut parents, node);
                let other = root(&mut parents, slot);
                parents[own] = other;
            }
            tuples.push((node, (index, tuple)));
        }
    }
    let mut stages: indexmap::IndexMap<usize, Vec<_>> = indexmap::IndexMap::new();
    for (node, tuple) in tuples {
        stages
            .entry(root(&mut parents, node))
            .or_default()
            .push(tuple);
    }
    stages.into_values().collect()
}

struct Writer<'a> {
    graph: &'a Graph,
    form: Form,
    stage: Stage,
    /// The step of each slot's terms so far.
    slots: HashMap<usize, Id>,
}

impl Writer<'_> {
    fn push(&mut self, op: Op) -> Id {
        self.form.tape.push(op);
        Id::at(self.form.tape.len() - 1)
    }

    fn number(&mut self, number: Number) -> Id {
        self.stage.numbers.push(number);
        self.push(Op::Parameter(self.stage.numbers.len() as u32 - 1))
    }

    fn variable(&mut self, column: usize) -> Option<Id> {
        let columns = &mut self.stage.columns;
        let input = columns
            .iter()
            .position(|&known| known == column)
            .unwrap_or_else(|| {
                columns.push(column);
                columns.len() - 1
            });
        (input < MOST_INPUTS).then(|| self.push(Op::Input(input as u32)))
    }

    fn slot(&mut self, slot: usize) -> Option<Id> {
        if let Some(&step) = self.slots.get(&slot) {
            return Some(step);
        }
        let mut sum = self.number(Number::SlotConstant(slot));
        for (place, (column, _)) in self.graph.slot_terms.row(slot).enumerate() {
            let term = Op::Multiply(
                self.number(Number::SlotTerm { slot, place }),
                self.variable(column)?,
            );
            let term = self.push(term);
            sum = self.push(Op::Add(sum, term));
        }
        self.slots.insert(slot, sum);
        Some(sum)
    }

    fn add(&mut self, index: usize, tuple: usize) -> Option<()> {
        let group = &self.graph.groups[index];
        let mut steps: Vec<Id> = Vec::new();
        for &op in &*group.kernel.formula {
            steps.push(match op {
                Op::Input(k) => {
                    let read = group.inputs[k as usize].get(tuple);
                    match group.sources[k as usize] {
                        Source::Variable => self.variable(read)?,
                        Source::Slot => self.slot(read)?,
                    }
                }
                Op::Parameter(place) => self.number(Number::OfTuple {
                    group: index,
                    tuple,
                    place: place as usize,
                }),
                _ => self.push(op.with_operands(|step| steps[step.index()])),
            });
        }
        let term = *steps.last()?;
        let target = group.targets.get(tuple);
        match group.target {
            Target::Slot => {
                let earlier = self.slot(target)?;
                let sum = self.push(Op::Add(earlier, term));
                self.slots.insert(target, sum);
            }
            Target::Row => match self.stage.rows.iter().position(|&row| row == target) {
                Some(known) => {
                    self.form.rows[known] = self.push(Op::Add(self.form.rows[known], term))
                }
                None => {
                    self.stage.rows.push(target);
                    self.form.rows.push(term);
                }
            },
            Target::Objective => {
                self.form.objective = Some(
                    self.form
                        .objective
                        .map_or(term, |earlier| self.push(Op::Add(earlier, term))),
                )
            }
        }
        (self.form.tape.len() * self.stage.columns.len() <= MOST_WORK).then_some(())
    }
}
