//! Adding columns to a program, and removing rows and columns from it.

use std::collections::HashMap;

use fastrand::Rng;
use optiform::{Constraint, LinearProgram, Variable};

use crate::support::{assert_close, seeds};

/// A covering program, beside the lists from which the same one can be built afresh.
#[derive(Default)]
struct Mirror {
    program: LinearProgram,
    /// With the cost, and with the right-hand side.
    columns: Vec<(Variable, f64)>,
    rows: Vec<(Constraint, f64)>,
    entries: HashMap<(Constraint, Variable), f64>,
    names: usize,
}

fn decimal(rng: &mut Rng) -> f64 {
    f64::from(rng.u32(1..=999)) / 100.0
}

impl Mirror {
    fn name(&mut self) -> String {
        self.names += 1;
        format!("n{}", self.names)
    }

    fn add_column(&mut self, rng: &mut Rng) {
        let terms: Vec<_> = self.rows.iter().map(|row| (row.0, decimal(rng))).collect();
        let (name, cost) = (self.name(), decimal(rng));
        let x = self
            .program
            .add_column(name, 0.0..=1e9, cost, terms.clone());
        self.entries
            .extend(terms.into_iter().map(|(row, a)| ((row, x), a)));
        self.columns.push((x, cost));
    }

    fn add_row(&mut self, rng: &mut Rng) {
        let terms: Vec<_> = self
            .columns
            .iter()
            .map(|column| (column.0, decimal(rng)))
            .collect();
        let (name, need) = (self.name(), decimal(rng));
        let row = self.program.add_constraint(name, terms.clone(), need..);
        self.entries
            .extend(terms.into_iter().map(|(x, a)| ((row, x), a)));
        self.rows.push((row, need));
    }

    fn afresh(&self) -> LinearProgram {
        let mut program = LinearProgram::new();
        let new: Vec<Variable> = self
            .columns
            .iter()
            .map(|&(_, cost)| program.add_column("", 0.0..=1e9, cost, []))
            .collect();
        for &(row, need) in &self.rows {
            let weights = self
                .columns
                .iter()
                .map(|column| self.entries[&(row, column.0)]);
            program.add_constraint("", new.iter().copied().zip(weights), need..);
        }
        program
    }

    fn random(rng: &mut Rng, rows: usize, columns: usize) -> Self {
        let mut mirror = Self::default();
        (0..rows).for_each(|_| mirror.add_row(rng));
        (0..columns).for_each(|_| mirror.add_column(rng));
        mirror
    }
}

#[test]
fn an_edited_program_equals_one_built_afresh() {
    for seed in seeds(30) {
        let mut rng = Rng::with_seed(seed);
        let mut mirror = Mirror::random(&mut rng, 4, 5);
        for _ in 0..20 {
            for _ in 0..3 {
                match rng.usize(..4) {
                    0 if mirror.rows.len() > 1 => {
                        let row = mirror.rows.remove(rng.usize(..mirror.rows.len())).0;
                        mirror.program.remove_constraints([row, row]);
                    }
                    1 if mirror.columns.len() > 1 => {
                        let x = mirror.columns.remove(rng.usize(..mirror.columns.len())).0;
                        mirror.program.remove_variables([x]);
                    }
                    0 | 2 => mirror.add_row(&mut rng),
                    _ => mirror.add_column(&mut rng),
                }
            }
            let (found, expected) = (
                mirror.program.solve().unwrap(),
                mirror.afresh().solve().unwrap(),
            );
            let listed = mirror.program.variables().map(|(x, _)| x);
            assert!(listed.eq(mirror.columns.iter().map(|column| column.0)));
            let values: Vec<f64> = mirror
                .columns
                .iter()
                .map(|column| found.value(column.0))
                .collect();
            let duals: Vec<f64> = mirror
                .rows
                .iter()
                .map(|row| found.dual(row.0).unwrap())
                .collect();
            assert_close!(values, expected.values());
            assert_close!(duals, expected.duals().unwrap());
            mirror.program = mirror.program.warm_start(&found);
        }
    }
}

#[test]
fn the_basis_outlives_what_it_does_not_need() {
    for seed in seeds(10) {
        let mut rng = Rng::with_seed(seed);
        let Mirror {
            program,
            columns,
            rows,
            ..
        } = Mirror::random(&mut rng, 30, 40);
        let first = program.solve().unwrap();
        assert!(first.iterations() > 0);
        let prune = |program: &mut LinearProgram| {
            let idle = columns
                .iter()
                .map(|column| column.0)
                .filter(|&x| first.reduced_cost(x).unwrap() > 1e-6);
            program.remove_variables(idle.step_by(2));
            let slack = rows
                .iter()
                .filter(|&&(row, need)| first.activity(row) > need + 1e-6);
            program.remove_constraints(slack.map(|row| row.0).step_by(2));
            let dear = program.add_column("dear", 0.0.., 1e4, []);
            program.add_constraint("loose", [(dear, 1.0)], ..=5.0);
        };
        let mut started_before = program.clone().warm_start(&first);
        prune(&mut started_before);
        let mut started_after = program;
        prune(&mut started_after);
        for pruned in [started_before, started_after.warm_start(&first)] {
            assert!(pruned.variables().len() < 40 && pruned.constraints().len() < 30);
            let again = pruned.solve().unwrap();
            assert_eq!(again.iterations(), 0);
            assert_close!([again.objective()], [first.objective()]);
        }
    }
}

#[test]
fn quadratic_costs_and_evaluators_follow_the_edits() {
    let mut program = LinearProgram::new();
    let [a, b, c] = ["a", "b", "c"].map(|name| program.add_variable(name, ..));
    let total = program.add_constraint("total", [(a, 1.0), (b, 1.0)], 4.0..);
    program.add_term(total, c, 1.0);
    for (x, y, weight) in [(a, a, 1.0), (a, c, 0.5), (b, b, 1.0), (c, c, 3.0)] {
        program.add_quadratic_cost(x, y, weight);
    }
    assert_close!(
        program
            .evaluator()
            .unwrap()
            .constraints(&[1.0, 2.0, 4.0])
            .unwrap(),
        [7.0]
    );
    program.remove_variables([a]);
    program.add_term(total, c, 0.0);
    assert_close!(
        program
            .evaluator()
            .unwrap()
            .constraints(&[2.0, 4.0])
            .unwrap(),
        [6.0]
    );
    let best = program.solve().unwrap();
    assert_close!([best.value(b), best.value(c)], [3.0, 1.0], 1e-6);
}

#[test]
#[should_panic(expected = "Variable(0) was removed")]
fn a_removed_variable_has_no_value() {
    let mut program = LinearProgram::new();
    let [a, _] = ["a", "b"].map(|name| program.add_variable(name, 0.0..));
    program.remove_variables([a]);
    program.solve().unwrap().value(a);
}
