//! Evaluates a model that repeats a few small *stages*, as the steps of a horizon are.
//!
//! A stage is some rows with all the slots behind them. Slot by slot, most of the time goes into the
//! chain rule on short sparse rows. Here a whole stage is one tape, differentiated once as a formula,
//! and all stages of one form run side by side. That takes longer to set up, so it is for sessions.

mod batch;
mod outline;

use foldhash::HashMap;
use optiform_formula::Id;

use super::Graph;
use super::interpreter::Registers;
use crate::linalg::SparseMatrix;
use batch::{Batch, Identity, Totals};
use outline::outlines;

/// On average, at least this many stages must share each step of a tape.
const LEAST_REPEATS: usize = 4;

/// A place in a graph that holds a number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Number {
    OfTuple {
        group: usize,
        tuple: usize,
        place: usize,
    },
    SlotTerm {
        slot: usize,
        place: usize,
    },
    SlotConstant(usize),
}

impl Number {
    fn value(self, graph: &Graph) -> f64 {
        match self {
            Self::OfTuple {
                group,
                tuple,
                place,
            } => graph.groups[group].parameters[place].get(tuple),
            Self::SlotTerm { slot, place } => graph.slot_terms.row_slices(slot).1[place],
            Self::SlotConstant(slot) => graph.slot_constants[slot],
        }
    }
}

pub(super) struct Stages {
    batches: Vec<Batch>,
    registers: Registers,
}

/// The matrices that the derivatives go into.
#[derive(Clone, Copy)]
pub(super) struct Sparsity<'a> {
    pub jacobian: &'a SparseMatrix,
    pub hessian: &'a SparseMatrix,
}

impl Stages {
    /// `None` unless it pays. `changing` has a formula for each number that may change.
    pub fn of(graph: &Graph, changing: &HashMap<Number, Id>, sparsity: Sparsity) -> Option<Self> {
        if !graph.linear_slots().contains(&false) {
            return None;
        }
        let outlines = outlines(graph, sparsity.jacobian.nrows())?;
        let distinct: usize = outlines.iter().map(|(form, _)| form.tape.len()).sum();
        let all: usize = outlines
            .iter()
            .map(|(form, stages)| form.tape.len() * stages.len())
            .sum();
        if all < LEAST_REPEATS * distinct {
            return None;
        }
        let identity = |number: Number| {
            changing.get(&number).map_or_else(
                || Identity::Bits(number.value(graph).to_bits()),
                |&formula| Identity::Formula(formula),
            )
        };
        let batches = outlines
            .iter()
            .map(|(form, stages)| Batch::new(form, stages, &identity, sparsity));
        let mut stages = Self {
            batches: batches.collect::<Option<_>>()?,
            registers: Registers::default(),
        };
        for batch in &stages.batches {
            batch.make_room(&mut stages.registers);
        }
        stages.reload(graph);
        Some(stages)
    }

    pub fn reload(&mut self, graph: &Graph) {
        for batch in &mut self.batches {
            batch.reload(graph);
        }
    }

    /// Adds the nonlinear terms to the objective, its gradient, the rows and the Jacobian.
    pub fn add_first_order(
        &mut self,
        x: &[f64],
        [objective, gradient, rows, jacobian]: [&mut [f64]; 4],
    ) {
        let mut totals: Totals = [objective, gradient, rows, jacobian, &mut []];
        for batch in &mut self.batches {
            batch.add_first_order(x, &mut totals, &mut self.registers);
        }
    }

    /// Rows past the end of `multipliers` have none.
    pub fn add_hessian(
        &mut self,
        x: &[f64],
        objective: f64,
        multipliers: &[f64],
        hessian: &mut [f64],
    ) {
        let mut totals: Totals = [&mut [], &mut [], &mut [], &mut [], hessian];
        for batch in &mut self.batches {
            batch.weigh(objective, multipliers);
            batch.add_second_order(x, &mut totals, &mut self.registers);
        }
    }
}
