//! Takes each atom apart into relations and rows.

use foldhash::HashMap;
use optiform_formula::Function;

use super::{Condition, Curve, EntropyPart, Link, Network, Relation};
use crate::problem::{Bounds, Domain, LinearProblem, Sense};
use crate::reformulate::factored::{Affine, Atom, Factored, Operation, Origin};

/// The numbers of the factored form have been rounded a few times each.
const DERIVED_ERROR: f64 = 1e-14;

/// A product of sums is multiplied out for its binaries only up to this many terms.
const MOST_BINARY_PRODUCTS: usize = 10_000;

/// The term that no search can bound.
pub(crate) enum Refusal {
    Opaque(Origin),
    /// It stands in a constraint that need not hold, and has no value at some points. Those may
    /// then be feasible.
    Partial(Origin),
}

pub(super) struct Builder {
    pub network: Network,
    /// The value of each column of the factored form.
    values: Vec<Affine>,
    sums: HashMap<Affine, usize>,
    /// The column of the product of each two columns, the lesser first. Squares count.
    pub products: HashMap<[usize; 2], usize>,
    curves: HashMap<usize, Vec<(Curve, Link, usize)>>,
    origin: Origin,
}

/// Whether each column is one that these sums depend on.
fn reached<'a>(factored: &Factored, sums: impl Iterator<Item = &'a Affine>) -> Vec<bool> {
    let mut is_reached = vec![false; factored.columns()];
    for &(j, _) in sums.flat_map(|sum| &sum.terms) {
        is_reached[j] = true;
    }
    for column in (0..factored.columns()).rev() {
        if let Some(atom) = factored.atom(column).filter(|_| is_reached[column]) {
            for &(j, _) in atom.arguments.iter().flat_map(|sum| &sum.terms) {
                is_reached[j] = true;
            }
        }
    }
    is_reached
}

fn is_partial(factored: &Factored, atom: &Atom) -> bool {
    let range = |k: usize| factored.range(&atom.arguments[k]);
    match atom.operation {
        Operation::Power(p) => !Curve::Power(p).is_defined_on(range(0)),
        Operation::Apply(function) => {
            !Curve::Function(function).is_defined_on(range(0))
                || (function == Function::Ln && range(0).contains(0.0))
        }
        Operation::Quotient => range(1).contains(0.0),
        Operation::RelativeEntropy => range(0).lower < 0.0 || range(1).lower <= 0.0,
        _ => false,
    }
}

impl Network {
    /// `problem` gives the sense, the bounds, the limits and the logic.
    pub fn of(problem: &LinearProblem, factored: &Factored) -> Result<Self, Refusal> {
        let rows = factored.rows();
        let firm = || (0..rows.len()).filter(|&i| !problem.rows[i].is_free());
        let is_firm = reached(
            factored,
            firm().map(|i| &rows[i]).chain([factored.objective()]),
        );
        let is_conditional = reached(factored, problem.indicators.iter().map(|it| &rows[it.row]));

        let mut builder = Builder::new(problem);
        for (column, atom) in (0..factored.columns()).filter_map(|j| Some((j, factored.atom(j)?))) {
            if is_conditional[column] && !is_firm[column] && is_partial(factored, atom) {
                return Err(Refusal::Partial(atom.origin));
            }
            let is_needed = is_firm[column] || is_conditional[column];
            let value = if is_needed {
                builder.atom(atom)?
            } else {
                Affine::default()
            };
            builder.values.push(value);
        }
        for i in firm() {
            builder
                .translated(&rows[i])
                .add_as_row(problem.rows[i], &mut builder.network.linear);
        }
        for indicator in &problem.indicators {
            let column = builder.column_for(builder.translated(&rows[indicator.row]));
            builder.network.conditions.push(Condition {
                switch: indicator.switch,
                column,
                limits: indicator.limits,
            });
        }
        let objective = builder
            .translated(factored.objective())
            .times(problem.sign());
        builder.network.linear.offset = objective.constant;
        for (j, cost) in objective.terms {
            builder.network.linear.cost[j] = cost;
        }
        builder.add_structure();
        Ok(builder.network)
    }
}

impl Builder {
    fn new(problem: &LinearProblem) -> Self {
        let mut linear = LinearProblem {
            sense: Some(Sense::Minimize),
            derived_error: DERIVED_ERROR,
            ..LinearProblem::default()
        };
        for (&bounds, &domain) in problem.columns.iter().zip(&problem.domains) {
            linear.add_column(bounds, domain);
        }
        linear.round_integer_bounds();
        let variables = linear.columns.len();
        let is_whole = problem
            .domains
            .iter()
            .map(|&domain| domain == Domain::Integer)
            .collect();
        Self {
            network: Network {
                linear,
                variables,
                is_whole,
                ..Network::default()
            },
            values: (0..variables).map(Affine::column).collect(),
            sums: HashMap::default(),
            products: HashMap::default(),
            curves: HashMap::default(),
            origin: Origin::default(),
        }
    }

    fn translated(&self, sum: &Affine) -> Affine {
        let mut translated = Affine::constant(sum.constant);
        for &(j, coefficient) in &sum.terms {
            translated.add(coefficient, &self.values[j]);
        }
        translated.tidied()
    }

    fn atom(&mut self, atom: &Atom) -> Result<Affine, Refusal> {
        self.origin = atom.origin;
        let arguments: Vec<Affine> = atom
            .arguments
            .iter()
            .map(|sum| self.translated(sum))
            .collect();
        let value = match (atom.operation, &*arguments) {
            (Operation::Identity, [sum]) => Affine::column(self.column_for(sum.clone())),
            (Operation::Product, [a, b]) => self.product(a, b),
            (Operation::Power(2.0), [a]) if self.is_worth_multiplying_out(a, a) => {
                self.product(a, a)
            }
            (Operation::Quotient, [top, bottom]) => self.quotient(top, bottom),
            (Operation::Power(p), [a]) => self.curve(Curve::Power(p), a),
            (Operation::Apply(function), [a]) => self.curve(Curve::Function(function), a),
            (Operation::Huber(width), [a]) => self.curve(Curve::Huber(width), a),
            (Operation::Max, [first, others @ ..]) => {
                others.iter().fold(first.clone(), |most, next| {
                    self.joined(most, next, Function::Abs)
                })
            }
            (Operation::LogSumExp, [first, others @ ..]) => {
                others.iter().fold(first.clone(), |total, next| {
                    self.joined(total, next, Function::Softplus)
                })
            }
            (Operation::RelativeEntropy, [x, y]) => self.relative_entropy(x, y),
            _ => return Err(Refusal::Opaque(atom.origin)),
        };
        if value.is_finite() {
            Ok(value)
        } else {
            Err(Refusal::Opaque(atom.origin))
        }
    }

    fn add_column(&mut self, sources: Vec<usize>, is_whole: bool) -> usize {
        self.network.sources.push(sources);
        self.network.is_whole.push(is_whole);
        self.network.linear.add_column(Bounds::FREE, Domain::Real)
    }

    fn relate(&mut self, relation: Relation) {
        self.network.relations.push(relation);
        self.network.origins.push(self.origin);
    }

    /// A column that equals the sum.
    fn column_for(&mut self, sum: Affine) -> usize {
        if let Some((column, 1.0)) = sum.as_multiple() {
            return column;
        }
        if let Some(&column) = self.sums.get(&sum) {
            return column;
        }
        let is_whole = sum.constant.fract() == 0.0
            && sum
                .terms
                .iter()
                .all(|&(j, a)| self.network.is_whole[j] && a.fract() == 0.0);
        let column = self.add_column(sum.terms.iter().map(|term| term.0).collect(), is_whole);
        sum.clone()
            .plus(-1.0, &Affine::column(column))
            .add_as_row(Bounds::fixed(0.0), &mut self.network.linear);
        self.sums.insert(sum, column);
        column
    }

    /// A column, and what it is multiplied by to give the sum.
    fn multiple_for(&mut self, sum: &Affine) -> (usize, f64) {
        let sign = sum.terms.first().map_or(1.0, |term| term.1.signum());
        sum.as_multiple()
            .unwrap_or_else(|| (self.column_for(sum.clone().times(sign)), sign))
    }

    fn curve(&mut self, curve: Curve, argument: &Affine) -> Affine {
        if let Some(number) = argument.as_constant() {
            return Affine::constant(curve.value(number));
        }
        let (column, scale) = self.multiple_for(&Affine {
            constant: 0.0,
            ..argument.clone()
        });
        let link = Link {
            column,
            scale,
            shift: argument.constant,
        };
        let [off, on] = [0.0, 1.0].map(|x| curve.value(link.value(x)));
        if self.network.is_binary(column) && off.is_finite() && on.is_finite() {
            return Affine::column(column).times(on - off).shifted(off);
        }
        match curve {
            Curve::Power(p)
                if link.shift == 0.0
                    && (scale > 0.0 || p.fract() == 0.0)
                    && scale.powf(p).is_normal() =>
            {
                Affine::column(self.power_of(column, p)).times(scale.powf(p))
            }
            _ => Affine::column(self.curve_of(curve, link)),
        }
    }

    fn curve_of(&mut self, curve: Curve, argument: Link) -> usize {
        let mut known = self.curves.get(&argument.column).into_iter().flatten();
        if let Some(&(.., result)) = known.find(|known| known.0 == curve && known.1 == argument) {
            return result;
        }
        let result = self.add_column(vec![argument.column], false);
        self.relate(Relation::Curve {
            result,
            curve,
            argument,
        });
        self.curves
            .entry(argument.column)
            .or_default()
            .push((curve, argument, result));
        result
    }

    /// An even power is also the square of the power that is half as high. That keeps the relaxation of
    /// `x^4 - x^2` bounded where `x` is not.
    fn power_of(&mut self, column: usize, exponent: f64) -> usize {
        let count = self.network.relations.len();
        let result = self.curve_of(Curve::Power(exponent), Link::plain(column));
        let is_new = self.network.relations.len() > count;
        if exponent == 2.0 {
            self.products.insert([column; 2], result);
        } else if is_new && (exponent == 4.0 || exponent == 6.0) {
            let square = self.power_of(column, 2.0);
            self.relate(Relation::Curve {
                result,
                curve: Curve::Power(0.5 * exponent),
                argument: Link::plain(square),
            });
        }
        result
    }

    pub fn product_of(&mut self, first: usize, second: usize) -> usize {
        let factors = [first.min(second), first.max(second)];
        if first == second {
            return if self.network.is_binary(first) {
                first
            } else {
                self.power_of(first, 2.0)
            };
        }
        if let Some(&known) = self.products.get(&factors) {
            return known;
        }
        let result = self.add_column(
            factors.into(),
            factors.iter().all(|&j| self.network.is_whole[j]),
        );
        if factors.iter().all(|&j| self.network.is_binary(j)) {
            self.network.linear.columns[result] = Bounds::BINARY;
        }
        self.relate(Relation::Product { result, factors });
        self.products.insert(factors, result);
        result
    }

    /// Whether each product of two terms would have a binary in it.
    fn is_worth_multiplying_out(&self, a: &Affine, b: &Affine) -> bool {
        let is_binary = |sum: &Affine| sum.terms.iter().all(|term| self.network.is_binary(term.0));
        (is_binary(a) || is_binary(b))
            && a.terms.len().saturating_mul(b.terms.len()) <= MOST_BINARY_PRODUCTS
    }

    fn product(&mut self, a: &Affine, b: &Affine) -> Affine {
        if !self.is_worth_multiplying_out(a, b) {
            let ((first, p), (second, q)) = (self.multiple_for(a), self.multiple_for(b));
            return Affine::column(self.product_of(first, second)).times(p * q);
        }
        let mut product = b.clone().times(a.constant);
        for &(i, p) in &a.terms {
            product.terms.push((i, p * b.constant));
            for &(j, q) in &b.terms {
                product.terms.push((self.product_of(i, j), p * q));
            }
        }
        product.tidied()
    }

    fn quotient(&mut self, top: &Affine, bottom: &Affine) -> Affine {
        let ((result, p), (divisor, q)) = (self.multiple_for(top), self.multiple_for(bottom));
        let ratio = self.add_column(vec![result, divisor], false);
        self.relate(Relation::Product {
            result,
            factors: [divisor, ratio],
        });
        Affine::column(ratio).times(p / q)
    }

    /// `max(a, b)` through `abs`, or `logsumexp(a, b)` through `softplus`, of their difference.
    fn joined(&mut self, a: Affine, b: &Affine, function: Function) -> Affine {
        let value = self.curve(Curve::Function(function), &a.clone().plus(-1.0, b));
        let sum = if function == Function::Abs {
            value.plus(1.0, &a).plus(1.0, b).times(0.5)
        } else {
            value.plus(1.0, b)
        };
        if sum.terms.is_empty() {
            sum
        } else {
            Affine::column(self.column_for(sum))
        }
    }

    fn relative_entropy(&mut self, x: &Affine, y: &Affine) -> Affine {
        let entropy = self.curve(Curve::Function(Function::Entropy), x);
        let ln = self.curve(Curve::Function(Function::Ln), y);
        let value = self.product(x, &ln).plus(1.0, &entropy).negated();
        if !(x.terms.is_empty() || y.terms.is_empty()) {
            self.network.entropies.push(EntropyPart {
                value: value.clone(),
                x: x.clone(),
                y: y.clone(),
            });
        }
        value
    }
}
