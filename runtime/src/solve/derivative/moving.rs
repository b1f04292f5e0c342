//! A model around one of its solutions, as a smooth problem in which the parameters are one more
//! variable `t`. That is fixed at zero, and its bounds move at the rate one.

use std::collections::BTreeMap;

use crate::eval::{Graph, Target};
use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Domain, LinearProblem, Names};
use crate::reformulate::lift::lift;
use crate::reformulate::lowering::{Formulation, Lowered};
use crate::stated::Stated;
use crate::stated::parameters::{Binding, Holder, Role};

/// The model's own columns and rows come first.
pub(super) struct Moving {
    pub problem: LinearProblem,
    pub graph: Graph,
    pub x: Vec<f64>,
    /// The rate of each limit. They need not be in order.
    pub column_rates: Vec<Bounds>,
    pub row_rates: Vec<Bounds>,
}

const STILL: Bounds = Bounds::fixed(0.0);

/// The terms with `t`, by what they are added to.
#[derive(Default)]
struct Terms {
    /// Each is an index, two columns and a coefficient.
    rows: Vec<(usize, usize, usize, f64)>,
    slots: Vec<(usize, usize, usize, f64)>,
    /// Each is an index, a column and a coefficient.
    linear_rows: Vec<(usize, usize, f64)>,
    linear_slots: Vec<(usize, usize, f64)>,
    /// By group and place: the rate of that number in each tuple.
    numbers: BTreeMap<(usize, usize), Vec<f64>>,
}

impl Moving {
    pub fn new(model: &Stated, names: &dyn Names, point: &[f64], rates: &[(Binding, f64)]) -> Self {
        let (decided, offsets) = decided(model, point, rates);
        let lowered = Lowered::new(&decided, Box::new(names), Formulation::Search);
        let mut x = lowered.extended(point);
        let mut problem = lowered.into_problem();
        let t = problem.add_column(STILL, Domain::Real);
        x.push(0.0);
        let mut moving = Self {
            column_rates: vec![STILL; problem.columns.len()],
            row_rates: vec![STILL; problem.rows.len()],
            problem,
            graph: decided.graph,
            x,
        };
        moving.column_rates[t] = Bounds::fixed(1.0);

        // An offset is the change in its argument.
        let mut offset_rows = BTreeMap::new();
        for (&argument, &column) in &offsets {
            offset_rows.insert(argument, moving.problem.add_row([(column, -1.0)], STILL));
        }
        moving.row_rates.resize(moving.problem.rows.len(), STILL);
        let mut terms = Terms::default();
        for &(binding, rate) in rates {
            moving.note(model, binding, rate, &offset_rows, &mut terms);
        }
        moving.add(terms);
        moving.lifted()
    }

    fn note(
        &mut self,
        model: &Stated,
        Binding { holder, role, .. }: Binding,
        rate: f64,
        offset_rows: &BTreeMap<usize, usize>,
        terms: &mut Terms,
    ) {
        let t = self.x.len() - 1;
        let column_in = |matrix: &SparseMatrix, row: usize, place: usize| {
            matrix.row_slices(row).0[place] as usize
        };
        let of_alternative = |k: usize| model.linear.rows.len() + k;
        match (holder, role) {
            (Holder::Column(j), Role::Lower | Role::Upper)
                if model.linear.domains[j] == Domain::Real =>
            {
                *role.end_of(&mut self.column_rates[j]) = rate;
            }
            (Holder::Objective, Role::Coefficient(j)) => self.graph.add_product(t, j, rate),
            (Holder::Row(i), Role::Coefficient(place)) => {
                terms
                    .rows
                    .push((i, t, column_in(&model.linear.matrix, i, place), rate))
            }
            (Holder::Row(i), _) => *role.end_of(&mut self.row_rates[i]) = rate,
            (Holder::Alternative(k), Role::Coefficient(place)) => {
                let column = model.logic.further_alternatives()[k].terms[place].0;
                terms.rows.push((of_alternative(k), t, column, rate));
            }
            (Holder::Alternative(k), _) => {
                *role.end_of(&mut self.row_rates[of_alternative(k)]) = rate
            }
            (Holder::Argument(k), Role::Coefficient(place)) => {
                let columns = model.kinks.argument(k).skip(place).take(1);
                terms
                    .rows
                    .extend(columns.map(|(j, _)| (offset_rows[&k], t, j, rate)));
            }
            (Holder::Argument(k), _) => terms.linear_rows.push((offset_rows[&k], t, rate)),
            (Holder::Slot(k), Role::Coefficient(place)) => {
                terms
                    .slots
                    .push((k, t, column_in(&model.graph.slot_terms, k, place), rate))
            }
            (Holder::Slot(k), _) => terms.linear_slots.push((k, t, rate)),
            (Holder::Tuple { group, tuple }, Role::Coefficient(place)) => {
                let of_tuples = terms.numbers.entry((group, place)).or_default();
                of_tuples.resize(model.graph.groups[group].len, 0.0);
                of_tuples[tuple] = rate;
            }
            (
                Holder::Column(_)
                | Holder::Objective
                | Holder::LaterObjective(_)
                | Holder::NamedValue(_)
                | Holder::Tuple { .. },
                _,
            ) => {}
        }
    }

    fn add(&mut self, terms: Terms) {
        let columns = self.x.len();
        let with = |matrix: &SparseMatrix, more: Vec<_>| {
            SparseMatrix::from_entries(
                matrix.nrows(),
                columns,
                matrix.triplets().chain(more).collect(),
            )
        };
        self.problem.matrix = with(&self.problem.matrix, terms.linear_rows);
        self.graph.slot_terms = with(&self.graph.slot_terms, terms.linear_slots);
        // A kink becomes two groups, so the later ones go first.
        for (&(group, place), rates) in terms.numbers.iter().rev() {
            if self.graph.groups[group].is_liftable() {
                self.graph.move_factor_of_kink(group, columns - 1, rates);
            } else {
                self.graph.move_number(group, place, columns - 1, rates);
            }
        }
        self.graph.add_products(Target::Row, &terms.rows);
        self.graph.add_products(Target::Slot, &terms.slots);
    }

    fn lifted(mut self) -> Self {
        if let Some(lifted) = lift(&self.problem, &self.graph, &self.x) {
            (self.problem, self.graph, self.x) = (lifted.problem, lifted.graph, lifted.start);
            self.column_rates.resize(self.problem.columns.len(), STILL);
            self.row_rates.resize(self.problem.rows.len(), STILL);
        }
        self
    }
}

/// The model with the integers and the choices of the point. Each argument of a kink that moves gets
/// a free column as an *offset*, since lowering takes only linear arguments.
fn decided(
    model: &Stated,
    point: &[f64],
    rates: &[(Binding, f64)],
) -> (Stated, BTreeMap<usize, usize>) {
    let mut decided = Stated {
        decided_at: Some(point.to_vec()),
        ..model.clone()
    };
    let linear = &mut decided.linear;
    for j in (0..point.len()).filter(|&j| linear.domains[j] == Domain::Integer) {
        linear.columns[j] = Bounds::fixed(point[j].round());
    }
    let mut offsets = BTreeMap::new();
    for (binding, _) in rates {
        if let Holder::Argument(k) = binding.holder {
            offsets
                .entry(k)
                .or_insert_with(|| linear.add_column(Bounds::FREE, Domain::Real));
        }
    }
    let (arguments, _) = decided.kinks.arguments_mut();
    let mut widened = SparseMatrix::with_columns(linear.columns.len());
    for k in 0..arguments.nrows() {
        widened.push_row(
            arguments
                .row(k)
                .chain(offsets.get(&k).map(|&column| (column, 1.0))),
        );
    }
    *arguments = widened;
    (decided, offsets)
}
