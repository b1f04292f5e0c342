//! Receives a model statement by statement, and writes it straight into sparse rows.
//!
//! The terms of the expression being built are the tail of the problem's matrix. An
//! inner expression opens a further stretch of that tail, and takes it away when done.

use std::ops::Range;
use std::sync::Arc;

use super::Catalog;
use crate::linalg::SparseMatrix;
use crate::model::content::Content;
use crate::model::keys::{KeyList, KeyTuple, Keys, Probe};
use crate::model::layout::{Block, Indexing, Layout};
use crate::model::piecewise::{Kink, Pieces};
use crate::model::{Error, Model, Solved};
use crate::problem::{Bounds, Domain, LinearProblem, Names, Sense};

#[derive(Clone, Copy)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

/// A family of columns or of named expressions, whose members are numbered from `first`.
pub struct Indexed<K> {
    name: &'static str,
    first: usize,
    pub keys: Keys<K>,
}

/// Where a message points.
#[derive(Clone, Copy)]
enum Site {
    Column(usize),
    Row(usize),
    Statement(&'static str),
}

impl Site {
    fn describe(self, names: &dyn Names) -> String {
        match self {
            Self::Column(j) => names.column(j),
            Self::Row(i) => names.describe_row(i),
            Self::Statement(name) => name.to_owned(),
        }
    }
}

#[derive(Clone, Copy)]
enum Section {
    Variables,
    Constraints,
    Other,
}

struct Fault {
    site: Site,
    message: String,
    error: fn(String) -> Error,
}

/// The state of an outer expression, while an inner one is built.
pub struct Outer {
    start: usize,
    constant: f64,
}

pub struct Builder {
    problem: LinearProblem,
    layout: Layout,
    section: Section,
    statement: &'static str,
    /// The first column, row or named expression of the current statement.
    first: usize,
    /// The constant of the expression being built.
    constant: f64,
    /// Finished inner expressions: `let` values, and arguments that await their function.
    named: Expressions,
    arguments: Expressions,
    pieces: Pieces,
    piece_sites: Vec<Site>,
    slots: Vec<u32>,
    fault: Option<Fault>,
}

#[derive(Default)]
struct Expressions {
    terms: SparseMatrix,
    constants: Vec<f64>,
}

impl Expressions {
    /// Moves the inner expression here, and goes back to the outer one.
    fn take(&mut self, matrix: &mut SparseMatrix, constant: &mut f64, outer: Outer) {
        let columns = matrix.indices.drain(outer.start..).map(|j| j as usize);
        self.terms.push_row(columns.zip(matrix.values.drain(outer.start..)));
        self.constants.push(std::mem::replace(constant, outer.constant));
    }
}

impl Default for Builder {
    fn default() -> Self {
        let (problem, layout, named, arguments, pieces, piece_sites, slots, fault) = Default::default();
        let (section, statement) = (Section::Other, "");
        Self {
            problem,
            layout,
            section,
            statement,
            first: 0,
            constant: 0.0,
            named,
            arguments,
            pieces,
            piece_sites,
            slots,
            fault,
        }
    }
}

/// Statements.
impl Builder {
    pub fn begin_variables(&mut self, name: &'static str, indexing: Indexing) -> usize {
        self.begin(Section::Variables, name, self.problem.columns.len());
        self.layout.variables.push(Block { name, source: None, indexing, span: self.first..self.first });
        self.first
    }

    pub fn begin_constraints(&mut self, name: &'static str, source: Option<&'static str>, indexing: Indexing) {
        self.begin(Section::Constraints, name, self.problem.rows.len());
        if self.problem.rows.is_empty() {
            // Most variables are in two rows or more, and room that stays unused is never paged in.
            let entries = 2 * self.problem.columns.len();
            self.problem.matrix.indices.reserve(entries);
            self.problem.matrix.values.reserve(entries);
        }
        self.layout.constraints.push(Block { name, source, indexing, span: self.first..self.first });
    }

    pub fn begin_let(&mut self, name: &'static str) -> usize {
        self.begin(Section::Other, name, self.named.constants.len());
        self.first
    }

    pub fn begin_objective(&mut self, sense: Sense) {
        self.begin(Section::Other, "the objective", 0);
        self.problem.sense = Some(sense);
    }

    fn begin(&mut self, section: Section, name: &'static str, first: usize) {
        self.close_statement();
        (self.section, self.statement, self.first) = (section, name, first);
    }

    fn close_statement(&mut self) {
        let (blocks, end) = match self.section {
            Section::Variables => (&mut self.layout.variables, self.problem.columns.len()),
            Section::Constraints => (&mut self.layout.constraints, self.problem.rows.len()),
            Section::Other => return,
        };
        if let Some(block) = blocks.last_mut() {
            block.span.end = end;
        }
        self.problem.matrix.columns = self.problem.columns.len();
        self.problem.cost.resize(self.problem.columns.len(), 0.0);
    }

    #[inline]
    pub fn variable(&mut self, lower: f64, upper: f64, start: Option<f64>, domain: Domain) {
        if lower.is_nan() || upper.is_nan() {
            self.reject("a bound is NaN");
        }
        if start.is_some_and(|start| !start.is_finite()) {
            self.reject("the start is not a finite number");
        }
        self.problem.columns.push(Bounds::new(lower, upper));
        self.problem.domains.push(domain);
    }

    /// Ends a family, once its loops have run.
    pub fn family<K: KeyTuple>(&mut self, list: KeyList<K>) -> Indexed<K> {
        let (keys, fault) = list.finish();
        if let Some(message) = fault {
            self.fail(Site::Statement(self.statement), message, Error::invalid);
        }
        Indexed { name: self.statement, first: self.first, keys }
    }

    /// Ends a row that says `expression relation rhs`.
    #[inline]
    pub fn relate(&mut self, relation: Relation, rhs: f64) {
        match relation {
            Relation::AtMost => self.range(f64::NEG_INFINITY, rhs),
            Relation::AtLeast => self.range(rhs, f64::INFINITY),
            Relation::Equal => self.range(rhs, rhs),
        }
    }

    pub fn range(&mut self, lower: f64, upper: f64) {
        let start = self.problem.matrix.starts[self.problem.rows.len()];
        self.settle_terms(start);
        let constant = std::mem::take(&mut self.constant);
        // An absent bound stays absent, even beside an infinite constant.
        let lower = if lower == f64::NEG_INFINITY { lower } else { lower - constant };
        let upper = if upper == f64::INFINITY { upper } else { upper - constant };
        if lower.is_nan() || upper.is_nan() || constant.is_nan() {
            self.reject("a constant is NaN");
        }
        self.problem.matrix.end_row();
        self.problem.rows.push(Bounds::new(lower, upper));
    }

    pub fn end_objective(&mut self) {
        let matrix = &mut self.problem.matrix;
        let start = matrix.starts[self.problem.rows.len()];
        for (&j, &value) in matrix.indices[start..].iter().zip(&matrix.values[start..]) {
            self.problem.cost[j as usize] += value;
        }
        matrix.truncate_entries(start);
        self.problem.offset = std::mem::take(&mut self.constant);
        if let Some(fault) = first_fault(&self.problem.cost) {
            self.reject(&format!("a coefficient is {fault}"));
        } else if let Some(fault) = first_fault(&[self.problem.offset]) {
            self.reject(&format!("a constant is {fault}"));
        }
    }

    pub fn finish<S: Solved<Catalog = Catalog<T>>, T>(mut self, keys: T) -> Model<S> {
        self.close_statement();
        if let Some(index) = self.pieces.find_nonconvex(&self.problem) {
            let name = self.pieces.list[index].kink.name();
            let message = format!("`{name}` is in a position that is not convex, which needs integer variables");
            self.fail(self.piece_sites[index], message, Error::unsupported);
        }
        self.pieces.add_rows(&mut self.problem);
        self.layout.pieces.clone_from(&self.pieces.list);
        let catalog = Catalog { layout: Arc::new(self.layout), keys };
        let describe =
            |Fault { site, message, error }| error(format!("{}: {message}", site.describe(&*S::__names(&catalog))));
        let fault = self.fault.map(describe);
        Model::from_parts(Content { problem: self.problem, pieces: self.pieces, fault, ..Content::default() }, catalog)
    }
}

/// Expressions.
impl Builder {
    #[inline(always)]
    pub fn locate<K: KeyTuple>(&mut self, family: &Indexed<K>, probe: impl Probe<K>) -> Option<usize> {
        match family.keys.find(probe) {
            Some(position) => Some(family.first + position),
            None => self.missing(family.name, probe),
        }
    }

    #[cold]
    #[inline(never)]
    fn missing<K: KeyTuple>(&mut self, name: &str, probe: impl Probe<K>) -> Option<usize> {
        if self.fault.is_none() {
            self.reject(&format!("{name} has no key {}", Keys::describe_missing(probe)));
        }
        None
    }

    #[inline(always)]
    pub fn term(&mut self, column: usize, coefficient: f64) {
        self.problem.matrix.push(column, coefficient);
    }

    /// A term of the objective, outside any function. It skips the row.
    #[inline(always)]
    pub fn cost(&mut self, column: usize, coefficient: f64) {
        self.problem.cost[column] += coefficient;
    }

    #[inline(always)]
    pub fn constant(&mut self, value: f64) {
        self.constant += value;
    }

    /// Adds a multiple of a `let` value.
    pub fn named(&mut self, index: usize, factor: f64) {
        self.named.terms.row(index).for_each(|(j, a)| self.problem.matrix.push(j, factor * a));
        self.constant += factor * self.named.constants[index];
    }

    /// The value of a `let` without variables.
    pub fn named_constant(&self, index: Option<usize>) -> f64 {
        index.map_or(0.0, |index| self.named.constants[index])
    }

    pub fn open(&mut self) -> Outer {
        Outer { start: self.problem.matrix.nonzeros(), constant: std::mem::take(&mut self.constant) }
    }

    pub fn close_named(&mut self, outer: Outer) {
        self.settle_terms(outer.start);
        self.named.take(&mut self.problem.matrix, &mut self.constant, outer);
    }

    pub fn close_argument(&mut self, outer: Outer) {
        self.settle_terms(outer.start);
        if let Some(fault) = first_fault(&[self.constant]) {
            self.reject(&format!("a constant is {fault}"));
        }
        self.arguments.take(&mut self.problem.matrix, &mut self.constant, outer);
    }

    /// How many arguments await their functions.
    pub fn arguments(&self) -> usize {
        self.arguments.constants.len()
    }

    /// Adds a multiple of a function of the arguments from `first` on.
    pub fn kink(&mut self, kink: Kink, first: usize, factor: f64) {
        let arguments: Range<usize> = first..self.arguments();
        if arguments.is_empty() {
            self.empty_extremum(kink);
            return;
        }
        let Expressions { terms, constants } = &mut self.arguments;
        arguments.clone().for_each(|k| self.pieces.push_argument(terms.row(k), constants[k]));
        terms.truncate_entries(terms.starts[first]);
        terms.starts.truncate(first + 1);
        constants.truncate(first);
        self.piece_sites.push(self.site());
        self.pieces.close(kink, arguments.len(), &mut self.problem).for_each(|column| self.term(column, factor));
    }

    pub fn empty_extremum(&mut self, kink: Kink) -> f64 {
        self.reject(&format!("`{}` is taken over an empty set", kink.name()));
        0.0
    }

    fn settle_terms(&mut self, start: usize) {
        self.problem.matrix.merge_tail(start, &mut self.slots);
        if let Some(fault) = first_fault(&self.problem.matrix.values[start..]) {
            self.reject(&format!("a coefficient is {fault}"));
        }
    }
}

/// Faults.
impl Builder {
    /// Refuses a construct that no solver takes.
    pub fn unsupported(&mut self, message: &str) {
        self.fail(Site::Statement(self.statement), message.to_owned(), Error::unsupported);
    }

    fn site(&self) -> Site {
        match self.section {
            Section::Variables => Site::Column(self.problem.columns.len()),
            Section::Constraints => Site::Row(self.problem.rows.len()),
            Section::Other => Site::Statement(self.statement),
        }
    }

    #[cold]
    fn reject(&mut self, message: &str) {
        self.fail(self.site(), message.to_owned(), Error::invalid);
    }

    fn fail(&mut self, site: Site, message: String, error: fn(String) -> Error) {
        self.fault.get_or_insert(Fault { site, message, error });
    }
}

fn first_fault(values: &[f64]) -> Option<&'static str> {
    if values.iter().fold(true, |ok, value| ok & value.is_finite()) {
        return None;
    }
    Some(if values.iter().any(|value| value.is_nan()) { "NaN" } else { "infinite" })
}
