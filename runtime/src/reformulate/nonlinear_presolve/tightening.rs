//! Bound tightening by intervals (Belotti et al. 2009, sec. 4.1). Each round encloses every term
//! from the variables up, and then narrows it from the rows down, to what the rest of its sum and
//! the domains of its functions allow.

use optiform_formula::{Interval, Op, enclose, narrow};

use crate::eval::{Graph, Group, Source, Target};
use crate::problem::{Bounds, LinearProblem};

const MOST_ROUNDS: usize = 4;

/// A sum is known to this share of the sizes of its terms.
const SUM_ERROR: f64 = 1e-9;

/// One end of a sum. Infinite terms are counted, so that any term can be taken out again.
#[derive(Clone, Copy, Default)]
struct End {
    finite: f64,
    size: f64,
    infinite: usize,
}

impl End {
    fn add(&mut self, term: f64) {
        if term.is_finite() {
            self.finite += term;
            self.size += term.abs();
        } else {
            self.infinite += 1;
        }
    }

    /// The most that the other terms can sum to.
    fn most_without(self, term: f64) -> f64 {
        if self.infinite > usize::from(!term.is_finite()) || !self.size.is_finite() {
            return f64::INFINITY;
        }
        self.finite - if term.is_finite() { term } else { 0.0 } + SUM_ERROR * self.size
    }
}

#[derive(Clone, Copy, Default)]
struct Sum {
    /// That of the negated terms.
    lower: End,
    upper: End,
}

impl Sum {
    fn of(terms: impl Iterator<Item = Interval>) -> Self {
        let mut sum = Self::default();
        for term in terms {
            sum.add(term);
        }
        sum
    }

    fn add(&mut self, term: Interval) {
        self.lower.add(-term.lower);
        self.upper.add(term.upper);
    }

    fn without(self, term: Interval) -> Interval {
        Interval::new(
            -self.lower.most_without(-term.lower),
            self.upper.most_without(term.upper),
        )
    }
}

struct Tightener<'a> {
    problem: &'a LinearProblem,
    graph: &'a Graph,
    tolerance: f64,
    /// The variables at the start of the round, and as they have been narrowed since.
    before: Vec<Interval>,
    columns: Vec<Interval>,
    rows: Vec<Sum>,
    slots: Vec<Sum>,
    /// What each slot must lie in. `None` if nothing that has to hold reads it.
    slot_limits: Vec<Option<Interval>>,
    steps: Vec<Interval>,
}

/// Bounds that hold at every point which meets the rows within the tolerance, and at which the
/// model has a value. `None` if there is no such point.
pub(crate) fn implied_bounds(
    problem: &LinearProblem,
    graph: &Graph,
    tolerance: f64,
) -> Option<Vec<Bounds>> {
    let mut tightener = Tightener {
        problem,
        graph,
        tolerance,
        before: Vec::new(),
        columns: problem
            .columns
            .iter()
            .map(|bounds| Interval::new(bounds.lower, bounds.upper))
            .collect(),
        rows: Vec::new(),
        slots: Vec::new(),
        slot_limits: Vec::new(),
        steps: Vec::new(),
    };
    for _ in 0..MOST_ROUNDS {
        tightener.forward();
        tightener.backward();
        if tightener.columns.iter().any(|column| column.is_empty()) {
            return None;
        }
        if tightener.columns == tightener.before {
            break;
        }
    }
    let columns = tightener.columns.into_iter();
    Some(
        columns
            .map(|column| Bounds::new(column.lower, column.upper))
            .collect(),
    )
}

impl Tightener<'_> {
    fn term(&self, (column, coefficient): (usize, f64)) -> Interval {
        self.before[column] * Interval::point(coefficient)
    }

    /// Fills the steps, and gives the tuple's value.
    fn enclose(&mut self, group: &Group, tuple: usize) -> Interval {
        let leaf = |op| match op {
            Op::Parameter(k) => Interval::point(group.parameters[k as usize].get(tuple)),
            Op::Input(k) => {
                let index = group.inputs[k as usize].get(tuple);
                match group.sources[k as usize] {
                    Source::Variable => self.before[index],
                    Source::Slot => self.slots[index].without(Interval::point(0.0)),
                }
            }
            _ => Interval::WHOLE,
        };
        enclose(&group.kernel.formula, leaf, &mut self.steps);
        self.steps.last().copied().unwrap_or(Interval::WHOLE)
    }

    fn forward(&mut self) {
        let Self { problem, graph, .. } = *self;
        self.before.clone_from(&self.columns);
        let row = |i: usize| Sum::of(problem.matrix.row(i).map(|term| self.term(term)));
        self.rows = (0..problem.rows.len()).map(row).collect();
        let slot = |(k, &constant): (usize, &f64)| {
            let terms = graph.slot_terms.row(k).map(|term| self.term(term));
            Sum::of(terms.chain([Interval::point(constant)]))
        };
        self.slots = graph.slot_constants.iter().enumerate().map(slot).collect();

        for group in graph
            .groups
            .iter()
            .filter(|group| group.target != Target::Objective)
        {
            for tuple in 0..group.len {
                let value = self.enclose(group, tuple);
                let sums = if group.target == Target::Row {
                    &mut self.rows
                } else {
                    &mut self.slots
                };
                sums[group.targets.get(tuple)].add(value);
            }
        }
    }

    /// `None` for a row that says nothing, whose terms need not even be defined.
    fn row_limits(&self, row: usize) -> Option<Interval> {
        let limits = self.problem.rows[row];
        let margin = self.tolerance * limits.magnitude().max(1.0);
        (!limits.is_free()).then(|| Interval::new(limits.lower - margin, limits.upper + margin))
    }

    fn backward(&mut self) {
        let Self { problem, graph, .. } = *self;
        self.slot_limits = vec![None; self.slots.len()];
        for group in graph.groups.iter().rev() {
            for tuple in 0..group.len {
                self.narrow_tuple(group, tuple);
            }
        }
        for row in 0..problem.rows.len() {
            self.narrow_terms(
                problem.matrix.row(row),
                self.rows[row],
                self.row_limits(row),
            );
        }
        for slot in 0..self.slots.len() {
            self.narrow_terms(
                graph.slot_terms.row(slot),
                self.slots[slot],
                self.slot_limits[slot],
            );
        }
    }

    fn narrow_tuple(&mut self, group: &Group, tuple: usize) {
        let target = group.targets.get(tuple);
        let (sum, limits) = match group.target {
            Target::Objective => (Sum::default(), Some(Interval::WHOLE)),
            Target::Row => (self.rows[target], self.row_limits(target)),
            Target::Slot => (self.slots[target], self.slot_limits[target]),
        };
        let Some(limits) = limits else {
            return;
        };
        let value = self.enclose(group, tuple);
        let tape = &group.kernel.formula;
        narrow(tape, limits - sum.without(value), &mut self.steps);
        for (&op, &step) in tape.iter().zip(&self.steps) {
            let Op::Input(k) = op else {
                continue;
            };
            let index = group.inputs[k as usize].get(tuple);
            let known = match group.sources[k as usize] {
                Source::Variable => &mut self.columns[index],
                Source::Slot => self.slot_limits[index].get_or_insert(Interval::WHOLE),
            };
            *known = known.intersect(step);
        }
    }

    fn narrow_terms(
        &mut self,
        terms: impl Iterator<Item = (usize, f64)>,
        sum: Sum,
        limits: Option<Interval>,
    ) {
        let Some(limits) = limits else {
            return;
        };
        for (column, coefficient) in terms.filter(|term| term.1 != 0.0) {
            let allowed = limits - sum.without(self.term((column, coefficient)));
            self.columns[column] =
                self.columns[column].intersect(allowed / Interval::point(coefficient));
        }
    }
}
