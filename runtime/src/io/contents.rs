//! What an LP or MPS file holds, and the stated model that it means.

use std::collections::{BTreeMap, HashSet};

use super::objectives::{Objective, levels};
use super::output::CONSTANT_COLUMN;
use super::{Mistake, numbers, quoted};
use crate::eval::{Expressions, LinearPart, Product};
use crate::linalg::sort_by_number;
use crate::model::LinearProgram;
use crate::problem::{Bounds, Domain, LinearProblem, ListedNames, Literal, Sense, UniqueNames};
use crate::stated::{Alternative, Joint, Sos, Stated};
use optiform_formula::Op;

#[derive(Default)]
pub(super) struct Contents {
    /// The columns, and the linear terms and limits of the rows.
    pub problem: LinearProblem,
    pub column_names: Vec<String>,
    /// `None` where the file gives no name.
    pub row_names: Vec<Option<String>>,
    pub sense: Sense,
    pub objectives: Vec<Objective>,
    pub objective_products: Products,
    pub row_products: BTreeMap<usize, Products>,
    pub switches: Vec<Switch>,
    pub sets: Vec<OrderedSet>,
    /// The columns that are zero, or else within their bounds. One may be listed twice.
    pub semis: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Products {
    pub terms: Vec<Product>,
    pub line: usize,
}

/// The row holds only if the literal is true.
pub(super) struct Switch {
    pub row: usize,
    pub literal: Literal,
    pub line: usize,
}

pub(super) struct OrderedSet {
    pub name: Option<String>,
    pub order: Sos,
    /// Each column with its weight, by which they are ordered.
    pub members: Vec<(usize, f64)>,
    pub line: usize,
}

impl Products {
    fn merged(self) -> Result<Vec<Product>, Mistake> {
        let products = Product::merged(self.terms);
        if products
            .iter()
            .any(|product| !product.coefficient.is_finite())
        {
            return Err(Mistake::on(self.line, "a coefficient is not finite"));
        }
        Ok(products)
    }
}

impl OrderedSet {
    pub fn has_equal_weights(&self) -> bool {
        let mut weights = HashSet::new();
        !self
            .members
            .iter()
            .all(|member| weights.insert((member.1 + 0.0).to_bits()))
    }

    /// The relation that each member is zero, in their order.
    fn relations(&mut self, names: &[String]) -> Result<Vec<Alternative>, Mistake> {
        let mut seen = HashSet::new();
        if let Some(&(column, _)) = self.members.iter().find(|member| !seen.insert(member.0)) {
            return Err(Mistake::on(
                self.line,
                format!("the set has {} twice", quoted(&names[column])),
            ));
        }
        if self.order == Sos::Two && self.has_equal_weights() {
            return Err(Mistake::on(
                self.line,
                "two members of the set have one weight, so their order is open",
            ));
        }
        sort_by_number(&mut self.members, |member| member.1);
        let is_zero = |&(column, _): &(usize, f64)| Alternative {
            terms: vec![(column, 1.0)],
            limits: Bounds::fixed(0.0),
        };
        Ok(self.members.iter().map(is_zero).collect())
    }
}

impl Contents {
    /// The ordered sets and the `semi` variables become constraints, after the rows.
    pub fn into_program(mut self) -> Result<LinearProgram, Mistake> {
        self.fold_constant_column();
        let mut model = Stated::of_linear(std::mem::take(&mut self.problem));
        for switch in &self.switches {
            model.linear.make_conditional(switch.row, switch.literal);
        }
        let mut model = model.with_indicators_as_logic();
        self.add_objectives(&mut model)?;
        self.add_row_products(&mut model)?;
        self.add_sets(&mut model)?;
        self.add_semis(&mut model);
        if let Some(switch) = self
            .switches
            .iter()
            .find(|it| !model.linear.is_binary(it.literal.column))
        {
            return Err(Mistake::on(
                switch.line,
                numbers::not_binary(&self.column_names[switch.literal.column]),
            ));
        }
        let names = ListedNames {
            rows: unique_names(self.row_names),
            columns: self.column_names,
        };
        Ok(LinearProgram::of_stated(model, names))
    }

    /// Turns the column that our writers give the objective's constant back into one, unless an edit
    /// has made more of it.
    fn fold_constant_column(&mut self) {
        let Some(last) = self.column_names.len().checked_sub(1) else {
            return;
        };
        let problem = &self.problem;
        if self.column_names[last] != CONSTANT_COLUMN
            || problem.columns[last] != Bounds::fixed(1.0)
            || problem.domains[last] != Domain::Real
            || self.is_in_a_constraint_or_product(last)
        {
            return;
        }
        for Objective {
            terms, constant, ..
        } in &mut self.objectives
        {
            *constant += terms
                .extract_if(.., |term| term.0 == last)
                .map(|term| term.1)
                .sum::<f64>();
        }
        self.column_names.pop();
        self.problem.columns.pop();
        self.problem.domains.pop();
        self.problem.cost.pop();
        self.problem.matrix.columns = last;
    }

    fn is_in_a_constraint_or_product(&self, last: usize) -> bool {
        let products = self.row_products.values().chain([&self.objective_products]);
        self.problem.matrix.indices.contains(&(last as u32))
            || products
                .flat_map(|products| &products.terms)
                .any(|product| product.second == last)
            || self
                .sets
                .iter()
                .flat_map(|set| &set.members)
                .any(|member| member.0 == last)
            || self
                .switches
                .iter()
                .any(|switch| switch.literal.column == last)
            || self.semis.contains(&last)
    }

    fn add_objectives(&mut self, model: &mut Stated) -> Result<(), Mistake> {
        let line = self.objective_products.line;
        let products = std::mem::take(&mut self.objective_products).merged()?;
        if !products.is_empty() {
            let is_plain = |it: &Objective| it.attributes.is_unweighted();
            if self.objectives.len() > 1 || !self.objectives.iter().all(is_plain) {
                return Err(Mistake::on(
                    line,
                    "objectives with priorities and weights must be linear",
                ));
            }
            model.linear.sense = Some(self.sense);
        }
        for Product {
            first,
            second,
            coefficient,
        } in products
        {
            model.graph.add_product(first, second, coefficient);
        }
        for (place, (level, line)) in levels(std::mem::take(&mut self.objectives), self.sense)
            .into_iter()
            .enumerate()
        {
            if !(level.constant.is_finite() && level.terms.iter().all(|term| term.1.is_finite())) {
                return Err(Mistake::on(line, "the objective is not finite"));
            }
            if place == 0 {
                level.aim(&mut model.linear);
            } else {
                model.later_objectives.push(level);
            }
        }
        Ok(())
    }

    fn add_row_products(&mut self, model: &mut Stated) -> Result<(), Mistake> {
        for (row, products) in std::mem::take(&mut self.row_products) {
            let line = products.line;
            let mut expressions = Expressions::default();
            let mut sum = expressions.constant(0.0);
            for Product {
                first,
                second,
                coefficient,
            } in products.merged()?
            {
                let left = expressions.variable(first);
                let right = if first == second {
                    left
                } else {
                    expressions.variable(second)
                };
                let product = expressions.apply(Op::Multiply(left, right));
                let term = expressions.scaled(coefficient, product);
                sum = expressions.apply(Op::Add(sum, term));
            }
            let LinearPart { terms, constant } = model
                .add_to_row(&mut expressions, sum, row)
                .map_err(|fault| Mistake::on(line, fault))?;
            debug_assert!(terms.is_empty() && constant == 0.0);
        }
        Ok(())
    }

    fn add_sets(&mut self, model: &mut Stated) -> Result<(), Mistake> {
        for mut set in std::mem::take(&mut self.sets) {
            let relations = set.relations(&self.column_names)?;
            model
                .logic
                .add(&mut model.linear, Joint::OrderedSet(set.order), relations);
            self.row_names.push(set.name);
        }
        Ok(())
    }

    fn add_semis(&mut self, model: &mut Stated) {
        self.semis.sort_unstable();
        self.semis.dedup();
        for &column in &self.semis {
            // Bounds that hold zero leave no gap.
            let bounds = model.linear.columns[column];
            if bounds.is_empty() || bounds.violation(0.0) > 0.0 {
                let relations = Alternative::allow_zero(&mut model.linear, column);
                model.logic.add(&mut model.linear, Joint::Semi, relations);
                self.row_names
                    .push(Some(format!("{}_semi", self.column_names[column])));
            }
        }
    }
}

/// The file's own names are claimed first, so that an invented one never displaces them.
fn unique_names(names: Vec<Option<String>>) -> Vec<String> {
    let mut unique = UniqueNames::default();
    let given: Vec<_> = names
        .into_iter()
        .map(|name| name.map(|name| unique.claim(name)))
        .collect();
    let named = |(i, name): (usize, Option<String>)| {
        name.unwrap_or_else(|| unique.claim(format!("c{}", i + 1)))
    };
    given.into_iter().enumerate().map(named).collect()
}
