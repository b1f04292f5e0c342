//! All stages of one form: their derivatives as two programs, which run over them side by side.

use foldhash::HashMap;
use optiform_formula::{Id, Op};

use super::outline::{Form, Stage};
use super::{Number, Sparsity};
use crate::eval::Graph;
use crate::eval::interpreter::{Leaf, Program, Registers};
use crate::linalg::SparseMatrix;

/// The values of each [`Total`], in its order.
pub(super) type Totals<'a> = [&'a mut [f64]; 5];

/// Numbers with the same identity are equal for good.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Identity {
    Bits(u64),
    Formula(Id),
}

/// What an output is added to.
#[derive(Clone, Copy)]
enum Total {
    Objective,
    Gradient,
    Rows,
    Jacobian,
    Hessian,
}

/// A program, with the total of each output, and its place there in each stage.
struct Sweep {
    program: Program,
    outputs: Vec<(Total, Vec<u32>)>,
}

/// The stages of one form. Each list has a lane per input, number or row, with an entry per stage.
pub(super) struct Batch {
    len: usize,
    columns: Vec<usize>,
    numbers: Vec<Number>,
    rows: Vec<usize>,
    inputs: Vec<f64>,
    /// The numbers, the multipliers of the rows, and that of the objective.
    parameters: Vec<f64>,
    first_order: Sweep,
    second_order: Sweep,
}

/// The entries of `lanes` lists, lane by lane.
fn in_lanes<T>(lanes: usize, stages: &[Stage], entry: impl Fn(&Stage, usize) -> T) -> Vec<T> {
    (0..lanes)
        .flat_map(|lane| stages.iter().map(move |stage| (stage, lane)))
        .map(|(stage, lane)| entry(stage, lane))
        .collect()
}

/// The outputs of a sweep so far.
struct Outputs<'a> {
    stages: &'a [Stage],
    nodes: Vec<Id>,
    places: Vec<(Total, Vec<u32>)>,
}

impl<'a> Outputs<'a> {
    fn new(stages: &'a [Stage]) -> Self {
        Self {
            stages,
            nodes: Vec::new(),
            places: Vec::new(),
        }
    }

    fn push(
        &mut self,
        node: Id,
        total: Total,
        place: impl Fn(&Stage) -> Option<usize>,
    ) -> Option<()> {
        let places = self
            .stages
            .iter()
            .map(|stage| place(stage).map(|place| place as u32));
        self.places.push((total, places.collect::<Option<_>>()?));
        self.nodes.push(node);
        Some(())
    }

    fn finish(self, formulas: &optiform_formula::Graph) -> Sweep {
        Sweep {
            program: Program::new(formulas, &self.nodes),
            outputs: self.places,
        }
    }
}

fn place_in(matrix: &SparseMatrix, row: usize, column: usize) -> Option<usize> {
    let offset = matrix
        .row_slices(row)
        .0
        .binary_search(&(column as u32))
        .ok()?;
    Some(matrix.starts[row] + offset)
}

impl Batch {
    pub fn new(
        form: &Form,
        stages: &[Stage],
        identity: &dyn Fn(Number) -> Identity,
        sparsity: Sparsity,
    ) -> Option<Self> {
        let mut formulas = optiform_formula::Graph::default();
        let (nodes, numbers) = with_shared_numbers(form, stages, identity, &mut formulas);
        let first_weight = numbers.len() / stages.len();

        let mut first_order = Outputs::new(stages);
        let mut lagrangian = formulas.constant(0.0);
        let rows = form
            .rows
            .iter()
            .enumerate()
            .map(|(k, &step)| (Some(k), step));
        for (row, step) in rows.chain(form.objective.map(|step| (None, step))) {
            let node = nodes[step.index()];
            match row {
                Some(k) => first_order.push(node, Total::Rows, |stage| Some(stage.rows[k]))?,
                None => first_order.push(node, Total::Objective, |_| Some(0))?,
            }
            for (input, slope) in formulas.gradient(node) {
                match row {
                    Some(k) => first_order.push(slope, Total::Jacobian, |stage| {
                        place_in(sparsity.jacobian, stage.rows[k], stage.columns[input])
                    })?,
                    None => first_order
                        .push(slope, Total::Gradient, |stage| Some(stage.columns[input]))?,
                }
            }
            let weight = formulas.node(Op::Parameter(
                (first_weight + row.unwrap_or(form.rows.len())) as u32,
            ));
            let term = formulas.multiply(weight, node);
            lagrangian = formulas.add(lagrangian, term);
        }

        let mut second_order = Outputs::new(stages);
        for (a, slope) in formulas.gradient(lagrangian) {
            for (b, second) in formulas
                .gradient(slope)
                .into_iter()
                .filter(|&(b, _)| b <= a)
            {
                second_order.push(second, Total::Hessian, |stage| {
                    let i = stage.columns[a];
                    let j = stage.columns[b];
                    place_in(sparsity.hessian, i.max(j), i.min(j))
                })?;
            }
        }

        let columns = in_lanes(stages[0].columns.len(), stages, |stage, input| {
            stage.columns[input]
        });
        Some(Self {
            len: stages.len(),
            inputs: vec![0.0; columns.len()],
            parameters: vec![0.0; (first_weight + form.rows.len() + 1) * stages.len()],
            columns,
            numbers,
            rows: in_lanes(form.rows.len(), stages, |stage, k| stage.rows[k]),
            first_order: first_order.finish(&formulas),
            second_order: second_order.finish(&formulas),
        })
    }

    pub fn make_room(&self, registers: &mut Registers) {
        registers.for_program(&self.first_order.program);
        registers.for_program(&self.second_order.program);
    }

    /// Reads the numbers from the graph again.
    pub fn reload(&mut self, graph: &Graph) {
        for (parameter, number) in self.parameters.iter_mut().zip(&self.numbers) {
            *parameter = number.value(graph);
        }
    }

    /// Sets the weights of the Lagrangian.
    pub fn weigh(&mut self, objective: f64, multipliers: &[f64]) {
        let (of_rows, of_objective) =
            self.parameters[self.numbers.len()..].split_at_mut(self.rows.len());
        for (weight, &row) in of_rows.iter_mut().zip(&self.rows) {
            *weight = multipliers.get(row).copied().unwrap_or(0.0);
        }
        of_objective.fill(objective);
    }

    pub fn add_first_order(&mut self, x: &[f64], totals: &mut Totals, registers: &mut Registers) {
        self.gather(x);
        self.run(&self.first_order, totals, registers);
    }

    pub fn add_second_order(&mut self, x: &[f64], totals: &mut Totals, registers: &mut Registers) {
        self.gather(x);
        self.run(&self.second_order, totals, registers);
    }

    fn gather(&mut self, x: &[f64]) {
        for (input, &column) in self.inputs.iter_mut().zip(&self.columns) {
            *input = x[column];
        }
    }

    fn run(&self, sweep: &Sweep, totals: &mut Totals, registers: &mut Registers) {
        let read = |leaf| match leaf {
            Leaf::Input(k) => &self.inputs[k * self.len..],
            Leaf::Parameter(k) => &self.parameters[k * self.len..],
        };
        let write = |output: usize, first: usize, values: &[f64]| {
            let (total, places) = &sweep.outputs[output];
            let total = &mut *totals[*total as usize];
            for (&place, value) in places[first..].iter().zip(values) {
                total[place as usize] += value;
            }
        };
        sweep.program.run_lanes(self.len, read, write, registers);
    }
}

/// The node of each step, and the numbers that are left, by lane. A number that is the same in all
/// stages becomes a constant, and equal lanes become one, so that equal steps are found.
fn with_shared_numbers(
    form: &Form,
    stages: &[Stage],
    identity: &dyn Fn(Number) -> Identity,
    formulas: &mut optiform_formula::Graph,
) -> (Vec<Id>, Vec<Number>) {
    let mut lanes: HashMap<Vec<Identity>, u32> = HashMap::default();
    let mut numbers = Vec::new();
    let mut nodes: Vec<Id> = Vec::new();
    for &op in &form.tape {
        let Op::Parameter(k) = op else {
            nodes.push(formulas.simplified(op.with_operands(|step| nodes[step.index()])));
            continue;
        };
        let lane = stages.iter().map(|stage| stage.numbers[k as usize]);
        let identities: Vec<Identity> = lane.clone().map(identity).collect();
        nodes.push(match identities[0] {
            first @ Identity::Bits(bits) if identities.iter().all(|&other| other == first) => {
                formulas.constant(f64::from_bits(bits))
            }
            _ => {
                let count = lanes.len() as u32;
                let place = *lanes.entry(identities).or_insert_with(|| {
                    numbers.extend(lane);
                    count
                });
                formulas.node(Op::Parameter(place))
            }
        });
    }
    (nodes, numbers)
}
