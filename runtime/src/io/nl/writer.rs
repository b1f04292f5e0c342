//! A model as a file. The format fixes the order of variables by their kinds, and wants the
//! nonlinear constraints first.

use super::formula_writer::FormulaWriter;
use super::header::{Header, KINDS};
use super::sink::{Field, Sink};
use crate::eval::{Evaluation, Graph, Reach, Target};
use crate::io::kept::{Kept, KeptSet};
use crate::io::numbers::check_limits;
use crate::outcome::Error;
use crate::problem::{Bounds, Domain, LinearProblem, ListedNames, Names, Sense, printable};
use crate::reformulate::lowering::{Formulation, Lowered};
use crate::solve::{Encoding, requirements};
use crate::stated::{Sos, Stated};

const FORMAT: &str = "the .nl format";

/// Those that AMPL writes by default.
const OPTIONS: [usize; 3] = [1, 1, 0];

/// The kinds of a suffix on variables.
const WHOLE_SUFFIX: usize = 0;
const REAL_SUFFIX: usize = 4;

pub(super) struct Written {
    pub bytes: Vec<u8>,
    /// In the file's order. The objective follows the rows.
    pub names: ListedNames,
}

pub(super) fn write(
    model: &Stated,
    names: &dyn Names,
    encoding: Encoding,
) -> Result<Written, Error> {
    requirements::one_objective(model, FORMAT)?;
    requirements::no_lazy_rows(model, FORMAT)?;
    requirements::readable_formulas(model, FORMAT)?;
    if let Some((statement, name)) = super::formula_writer::first_missing_function(&model.graph) {
        return Err(Error::unsupported(format!(
            "{FORMAT} has no operator for `{name}`, which {statement} uses; write it out"
        )));
    }

    let kept = suffix_sets(model);
    let rest = kept.rest_of(model);
    let sets = kept.sets;
    let lowered = Lowered::new(&rest, Box::new(names), Formulation::BigM);
    let problem = lowered.problem();
    if let Some(indicator) = problem.indicators.first() {
        return Err(Error::unsupported(format!(
            "{}: {FORMAT} has no indicator constraints, and no bounds give a big-M for this",
            lowered.describe_row(indicator.row)
        )));
    }
    check_limits(&problem.columns, &problem.rows, &lowered).map_err(Error::unsupported)?;

    let mut writer = Writer::new(problem, &rest.graph, &sets, encoding);
    writer.ordered_sets(&sets);
    writer.formulas();
    writer.start_and_bounds(&model.start);
    writer.linear_parts();
    Ok(writer.finish(&lowered, encoding))
}

/// A suffix has one number per variable, so a set that shares a member with an earlier one becomes
/// rows, as `semi` variables do.
fn suffix_sets(model: &Stated) -> Kept {
    let mut is_taken = vec![false; model.linear.columns.len()];
    let mut sets = Vec::new();
    for set in Kept::of(model).sets {
        if !set.members.iter().any(|&column| is_taken[column]) {
            for &column in &set.members {
                is_taken[column] = true;
            }
            sets.push(set);
        }
    }
    Kept {
        sets,
        semis: Vec::new(),
    }
}

struct Writer<'a> {
    problem: &'a LinearProblem,
    graph: &'a Graph,
    in_rows: Reach,
    in_objective: Reach,
    /// In the file's order.
    columns: Vec<usize>,
    rows: Vec<usize>,
    /// The place of each column in the file.
    places: Vec<usize>,
    header: Header,
    sink: Sink,
}

impl<'a> Writer<'a> {
    fn new(
        problem: &'a LinearProblem,
        graph: &'a Graph,
        sets: &[KeptSet],
        encoding: Encoding,
    ) -> Self {
        let count = problem.columns.len();
        let [in_rows, in_objective] = [Target::Row, Target::Objective]
            .map(|target| graph.reach(count, &[], |group, _| group.target == target));
        let kind = |j: usize| {
            2 * usize::from(!in_rows.variables[j]) + usize::from(!in_objective.variables[j])
        };
        let is_integer = |j: usize| problem.domains[j] == Domain::Integer;
        let is_binary = |j: usize| {
            kind(j) == KINDS - 1 && is_integer(j) && problem.columns[j] == Bounds::BINARY
        };
        let mut columns: Vec<usize> = (0..count).collect();
        columns.sort_by_key(|&j| (kind(j), is_integer(j), !is_binary(j)));
        let mut places = vec![0; count];
        for (place, &j) in columns.iter().enumerate() {
            places[j] = place;
        }

        let is_nonlinear = graph.nonlinear_rows(problem.rows.len());
        let is_set = |row: &usize| sets.binary_search_by_key(row, |set| set.row).is_ok();
        let mut rows: Vec<usize> = (0..problem.rows.len()).filter(|row| !is_set(row)).collect();
        rows.sort_by_key(|&row| !is_nonlinear[row]);

        let limits = || rows.iter().map(|&row| problem.rows[row]);
        let header = Header {
            options: OPTIONS.to_vec(),
            variables: count,
            constraints: rows.len(),
            objectives: usize::from(problem.sense.is_some()),
            ranges: limits()
                .filter(|limits| limits.width().is_finite() && !limits.is_fixed())
                .count(),
            equations: limits().filter(|limits| limits.is_fixed()).count(),
            nonlinear_constraints: rows.iter().filter(|&&row| is_nonlinear[row]).count(),
            nonlinear_objectives: usize::from(graph.aimed_at(Target::Objective).next().is_some()),
            kind_ends: std::array::from_fn(|own| columns.partition_point(|&j| kind(j) <= own)),
            integers: std::array::from_fn(|own| {
                (0..count)
                    .filter(|&j| kind(j) == own && is_integer(j))
                    .count()
            }),
            binaries: (0..count).filter(|&j| is_binary(j)).count(),
            ..Header::default()
        };
        Self {
            problem,
            graph,
            in_rows,
            in_objective,
            columns,
            rows,
            places,
            header,
            sink: Sink::new(encoding),
        }
    }

    fn ordered_sets(&mut self, sets: &[KeptSet]) {
        let mut members = Vec::new();
        for (set, number) in sets.iter().zip(1..) {
            let number = if set.order == Sos::One {
                number
            } else {
                -number
            };
            let weighted = set.members.iter().zip(1u32..);
            members.extend(weighted.map(|(&j, weight)| (self.places[j], number, weight)));
        }
        if members.is_empty() {
            return;
        }
        members.sort_unstable();
        let count = Field::Count(members.len());
        self.sink.line(
            "S",
            &[Field::Count(WHOLE_SUFFIX), count, Field::Name("sosno")],
        );
        for &(place, number, _) in &members {
            self.sink
                .line("", &[Field::Count(place), Field::Integer(number)]);
        }
        self.sink
            .line("S", &[Field::Count(REAL_SUFFIX), count, Field::Name("ref")]);
        for &(place, _, weight) in &members {
            self.sink.pairs(&[(place, weight.into())]);
        }
    }

    fn formulas(&mut self) {
        let Self { problem, sink, .. } = self;
        let slots = self.in_rows.slots.iter().zip(&self.in_objective.slots);
        let is_needed: Vec<bool> = slots.map(|(a, b)| *a || *b).collect();
        let mut formulas = FormulaWriter::new(
            self.graph,
            &self.places,
            problem.rows.len(),
            &is_needed,
            sink,
        );
        for (place, &row) in self.rows.iter().enumerate() {
            formulas.write_row(row, place, sink);
        }
        if let Some(sense) = problem.sense {
            formulas.write_objective(usize::from(sense == Sense::Maximize), problem.offset, sink);
        }
        self.header.defined_variables = formulas.defined;
    }

    /// Terms of columns, in the file's order.
    fn in_order(&self, terms: impl Iterator<Item = (usize, f64)>) -> Vec<(usize, f64)> {
        let mut terms: Vec<(usize, f64)> =
            terms.map(|(j, value)| (self.places[j], value)).collect();
        terms.sort_by_key(|term| term.0);
        terms
    }

    fn start_and_bounds(&mut self, start: &[f64]) {
        let start = self.in_order(
            start
                .iter()
                .copied()
                .enumerate()
                .filter(|entry| entry.1 != 0.0),
        );
        if !start.is_empty() {
            self.sink.line("x", &[Field::Count(start.len())]);
            self.sink.pairs(&start);
        }
        let Self { problem, sink, .. } = self;
        for (letter, order, bounds) in [
            ("r", &self.rows, &problem.rows),
            ("b", &self.columns, &problem.columns),
        ] {
            if !order.is_empty() {
                sink.line(letter, &[]);
            }
            for &index in order {
                sink.interval(bounds[index]);
            }
        }
    }

    /// Each lists the nonlinear variables too, since readers take the sparsity from it.
    fn linear_parts(&mut self) {
        let problem = self.problem;
        let mut evaluation = Evaluation::new(problem, self.graph);
        let jacobian = evaluation.linear_jacobian();
        let rows: Vec<_> = self
            .rows
            .iter()
            .map(|&row| self.in_order(jacobian.row(row)))
            .collect();

        let mut lengths = vec![0; self.columns.len()];
        for &(place, _) in rows.iter().flatten() {
            lengths[place] += 1;
        }
        self.header.jacobian_entries = lengths.iter().sum();
        if let Some((_, all_but_last)) = lengths.split_last() {
            self.sink.line("k", &[Field::Count(all_but_last.len())]);
            let mut total = 0;
            for length in all_but_last {
                total += length;
                self.sink.line("", &[Field::Count(total)]);
            }
        }
        for (place, terms) in rows.iter().enumerate().filter(|row| !row.1.is_empty()) {
            self.sink.line("J", &[place, terms.len()].map(Field::Count));
            self.sink.pairs(terms);
        }

        let is_listed = |&(j, cost): &(usize, f64)| cost != 0.0 || self.in_objective.variables[j];
        let costs = self.in_order(problem.cost.iter().copied().enumerate().filter(is_listed));
        if problem.sense.is_some() && !costs.is_empty() {
            self.header.gradient_entries = costs.len();
            self.sink.line("G", &[0, costs.len()].map(Field::Count));
            self.sink.pairs(&costs);
        }
    }

    fn finish(mut self, names: &dyn Names, encoding: Encoding) -> Written {
        let rows = self.rows.iter().map(|&row| printable(&names.row(row)));
        let names = ListedNames {
            columns: self
                .columns
                .iter()
                .map(|&j| printable(&names.column(j)))
                .collect(),
            rows: rows
                .chain(self.problem.sense.map(|_| "objective".to_owned()))
                .collect(),
        };
        let longest = |names: &Vec<String>| names.iter().map(String::len).max().unwrap_or(0);
        self.header.longest_names = [&names.rows, &names.columns].map(longest);
        let mut bytes = self.header.text(encoding).into_bytes();
        bytes.extend(self.sink.bytes);
        Written { bytes, names }
    }
}
