//! Receives a model statement by statement.

use std::sync::Arc;

use super::Catalog;
use super::binding::bind;
use super::blocks::Scope;
use super::choices::Choices;
use super::expressions::Expressions;
use super::faults::{Fault, Site, first_fault};
use super::kernels::Kernels;
use super::layout::{Indexing, Kind, Layout, Owner, Statement};
use super::parameters::Parametric;
use super::tracing::Tracing;
use crate::model::keys::{KeyList, KeyTuple, Keys, Slices};
use crate::model::{Model, Solved};
use crate::problem::{Bounds, Domain, LinearProblem, Names, Sense};
use crate::stated::kinks::Kinks;
use crate::stated::{Level, Logic, NamedValues, Stated};

#[derive(Clone, Copy)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

/// A family of columns or of named expressions, whose members are numbered from `first`.
#[derive(Clone)]
pub struct Indexed<K> {
    pub(super) name: &'static str,
    pub(super) owner: Owner,
    pub(super) first: usize,
    pub keys: Keys<K>,
    pub(super) slices: Slices,
}

#[derive(Clone, Copy, Default)]
pub(super) enum Section {
    Variables,
    Constraints,
    #[default]
    Other,
}

#[derive(Clone, Default)]
pub struct Builder {
    pub(super) problem: LinearProblem,
    pub(super) layout: Layout,
    pub(super) scope: Scope,
    pub(super) section: Section,
    pub(super) statement: &'static str,
    /// The first column, row or named expression of the current statement.
    pub(super) first: usize,
    /// The constant of the expression being built.
    pub(super) constant: f64,
    /// Finished inner expressions: `let` values, and arguments that await their function.
    pub(super) named: Expressions,
    pub(super) arguments: Expressions,
    pub(super) kinks: Kinks,
    pub(super) scratch: Vec<u32>,
    pub(super) logic: Logic,
    pub(super) choices: Choices,
    pub(super) later_objectives: Vec<Level>,
    pub(super) named_values: NamedValues,
    pub(super) kernels: Kernels,
    pub(super) tracing: Tracing,
    pub(super) parametric: Parametric,
    pub(super) start: Vec<f64>,
    pub(super) fault: Option<Fault>,
    pub(super) requires_convex: bool,
}

impl Builder {
    /// As `default`, which would be compiled into each model.
    #[inline(never)]
    pub fn new() -> Self {
        Self::default()
    }

    /// `binders` are the names of the parts of the key, with a blank between them.
    pub fn begin_variables(
        &mut self,
        name: &'static str,
        binders: &'static str,
        indexing: Indexing,
    ) -> usize {
        self.begin(Section::Variables, name, self.problem.columns.len());
        self.add_statement(Kind::Columns, Some(binders), indexing, self.first);
        self.first
    }

    pub fn begin_constraints(
        &mut self,
        name: &'static str,
        source: Option<&'static str>,
        indexing: Indexing,
    ) {
        self.begin(Section::Constraints, name, self.problem.rows.len());
        if self.problem.rows.is_empty() {
            // Most variables are in two rows or more, and room that stays unused is never paged in.
            let entries = 2 * self.problem.columns.len();
            self.problem.matrix.indices.reserve(entries);
            self.problem.matrix.values.reserve(entries);
        }
        self.add_statement(Kind::Rows, source, indexing, self.first);
    }

    pub fn begin_let(&mut self, name: &'static str) -> usize {
        self.begin(Section::Other, name, self.named.constants.len());
        self.first
    }

    pub fn begin_objective(&mut self, sense: Sense) {
        self.begin(Section::Other, "the objective", 0);
        self.problem.sense = Some(sense);
    }

    pub fn begin_later_objective(&mut self) {
        self.begin(Section::Other, "an objective after `then`", 0);
    }

    /// Enters the current statement in the layout, without members so far.
    pub(super) fn add_statement(
        &mut self,
        kind: Kind,
        source: Option<&'static str>,
        indexing: Indexing,
        first: usize,
    ) {
        self.layout
            .statements_mut(self.scope.depth, kind)
            .push(Statement {
                name: self.statement,
                source,
                indexing,
                span: first..first,
                owner: self.scope.owner,
            });
    }

    /// Gives the last statement of a kind the members up to `end`.
    pub(super) fn extend_statement(&mut self, kind: Kind, end: usize) {
        if let Some(statement) = self
            .layout
            .statements_mut(self.scope.depth, kind)
            .last_mut()
        {
            statement.span.end = end;
        }
    }

    pub(super) fn begin(&mut self, section: Section, name: &'static str, first: usize) {
        self.close_statement();
        self.section = section;
        self.statement = name;
        self.first = first;
    }

    fn close_statement(&mut self) {
        match self.section {
            Section::Variables => self.extend_statement(Kind::Columns, self.problem.columns.len()),
            Section::Constraints => self.extend_statement(Kind::Rows, self.problem.rows.len()),
            Section::Other => return,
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
        if let Some(start) = start {
            self.start.resize(self.problem.columns.len(), 0.0);
            self.start.push(start);
        }
        self.problem.columns.push(Bounds::new(lower, upper));
        self.problem.domains.push(domain);
    }

    /// Ends a family, once its loops have run.
    #[inline(never)]
    pub fn family<K: KeyTuple>(&mut self, list: KeyList<K>) -> Indexed<K> {
        let (keys, fault) = list.finish();
        if let Some(message) = fault {
            self.fail(Site::Statement(self.scope.owner, self.statement), message);
        }
        self.indexed(keys, Slices::new(K::PARTS))
    }

    /// Starts a family of a block. `earlier` is that family in the last instance, if there is one.
    pub fn keys_like<K>(&self, axes: usize, earlier: Option<&Indexed<K>>) -> KeyList<K> {
        let mut list = KeyList::with_axes(axes);
        if let Some(earlier) = earlier {
            list.reserve_like(&earlier.keys);
        }
        list
    }

    /// Ends a family of a block, which shares its keys with the `earlier` one if they are the same.
    pub fn family_like<K: KeyTuple>(
        &mut self,
        list: KeyList<K>,
        earlier: Option<&Indexed<K>>,
    ) -> Indexed<K> {
        match earlier.filter(|earlier| list.is_same_as(&earlier.keys)) {
            Some(earlier) => self.indexed(earlier.keys.clone(), earlier.slices.clone()),
            None => self.family(list),
        }
    }

    fn indexed<K>(&self, keys: Keys<K>, slices: Slices) -> Indexed<K> {
        Indexed {
            name: self.statement,
            owner: self.scope.owner,
            first: self.first,
            keys,
            slices,
        }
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
        let lower = if lower == f64::NEG_INFINITY {
            lower
        } else {
            lower - constant
        };
        let upper = if upper == f64::INFINITY {
            upper
        } else {
            upper - constant
        };
        if lower.is_nan() || upper.is_nan() || constant.is_nan() {
            self.reject("a constant is NaN");
        }
        self.problem.matrix.end_row();
        self.problem.rows.push(Bounds::new(lower, upper));
    }

    pub fn end_objective(&mut self) {
        let start = self.problem.matrix.starts[self.problem.rows.len()];
        self.parametric.objective = self.take_marked_terms(start);
        let matrix = &mut self.problem.matrix;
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

    pub fn end_later_objective(&mut self, sense: Sense) {
        let start = self.problem.matrix.starts[self.problem.rows.len()];
        self.settle_terms(start);
        let constant = std::mem::take(&mut self.constant);
        if let Some(fault) = first_fault(&[constant]) {
            self.reject(&format!("a constant is {fault}"));
        }
        let matrix = &mut self.problem.matrix;
        let columns = matrix.indices.drain(start..).map(|j| j as usize);
        let terms = columns.zip(matrix.values.drain(start..)).collect();
        self.later_objectives
            .push(Level::new(sense, terms, constant));
    }

    pub fn require_convex(&mut self) {
        self.requires_convex = true;
    }

    pub fn finish<S: Solved<Catalog = Catalog<T>>, T>(
        mut self,
        keys: T,
        source: &'static str,
    ) -> Model<S> {
        let catalog = Catalog {
            layout: self.take_layout(),
            keys,
        };
        let stated = self.into_stated(source, &|| S::__names(&catalog));
        Model::from_parts(stated, catalog)
    }

    fn take_layout(&mut self) -> Arc<Layout> {
        self.close_statement();
        self.layout.kinks = self.kinks.terms().to_vec();
        Arc::new(std::mem::take(&mut self.layout))
    }

    fn into_stated<'a>(
        mut self,
        source: &'static str,
        names: &dyn Fn() -> Box<dyn Names + 'a>,
    ) -> Stated {
        let kernels = std::mem::take(&mut self.kernels);
        let objective = kernels.objective;
        let mut graph = kernels.finish(self.problem.columns.len());
        self.renumber_relations(&mut graph);
        let mut stated = Stated {
            linear: self.problem,
            kinks: self.kinks,
            logic: self.logic,
            graph,
            objective,
            later_objectives: self.later_objectives,
            named_values: self.named_values,
            start: self.start,
            requires_convex: self.requires_convex,
            source,
            fault: self.fault.map(|fault| fault.describe(&*names())),
            ..Stated::default()
        };
        if !stated.start.is_empty() {
            stated.start.resize(stated.linear.columns.len(), 0.0);
        }
        if self.parametric.is_in_use() {
            bind(&mut stated, &self.parametric, self.tracing.expressions());
        }
        stated.start.shrink_to_fit();
        stated.linear.columns.shrink_to_fit();
        stated.linear.domains.shrink_to_fit();
        stated
    }
}
