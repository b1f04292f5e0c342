//! A case as a `model!`.

use optiform::{Error, Status, model};

use crate::case::{BINARIES, Case, Function, REALS, Sum, real};

#[derive(Debug)]
pub struct Point {
    pub reals: [f64; REALS],
    pub binaries: [bool; BINARIES],
    pub objective: f64,
    pub status: Status,
}

/// Every sum of a case in one list: two per kink, the objective, and then the relations.
struct Table<'a> {
    case: &'a Case,
    sums: Vec<&'a Sum>,
    limits: Vec<(f64, f64)>,
    /// By constraint: the place of its first relation.
    first: Vec<usize>,
}

impl<'a> Table<'a> {
    fn of(case: &'a Case) -> Self {
        let mut sums: Vec<&Sum> = case.kinks.iter().flat_map(|kink| &kink.arguments).collect();
        sums.push(&case.objective);
        let mut limits = vec![(0.0, 0.0); sums.len()];
        let mut first = Vec::new();
        for constraint in &case.constraints {
            first.push(sums.len());
            for (sum, range) in &constraint.alternatives {
                sums.push(sum);
                limits.push(range.ends());
            }
        }
        Self {
            case,
            sums,
            limits,
            first,
        }
    }

    /// The constraints with this many alternatives, whose premise has this value.
    fn shaped(&self, value: Option<bool>, alternatives: usize) -> Vec<usize> {
        let fits = |&i: &usize| {
            let constraint = &self.case.constraints[i];
            constraint.premise.map(|premise| premise.1) == value
                && constraint.alternatives.len() == alternatives
        };
        (0..self.first.len()).filter(fits).collect()
    }

    fn lower(&self, constraint: usize, alternative: usize) -> f64 {
        self.limits[self.first[constraint] + alternative].0
    }

    fn upper(&self, constraint: usize, alternative: usize) -> f64 {
        self.limits[self.first[constraint] + alternative].1
    }

    fn switch(&self, constraint: usize) -> usize {
        self.case.constraints[constraint].premise.unwrap().0
    }

    fn factor(&self, kink: usize) -> usize {
        if let Function::TimesBinary(binary) = self.case.kinks[kink].function {
            binary
        } else {
            0
        }
    }
}

model! {
    fn build(t: &Table) -> Model<Found> {
        var x[j in 0..REALS] >= t.case.bounds[j].ends().0, <= t.case.bounds[j].ends().1;
        var z[k in 0..BINARIES]: bool;

        let line[s in 0..t.sums.len()] = {real(t.sums[s].constant)}
            + sum({real(t.sums[s].reals[j])} * x[j] for j in 0..REALS)
            + sum({real(t.sums[s].binaries[k])} * z[k] for k in 0..BINARIES);
        let inner[k in 0..t.case.inner_kinks] =
            if t.case.kinks[k].function == Function::Abs { abs(line[2 * k]) }
            else if t.case.kinks[k].function == Function::Max { max(line[2 * k], line[2 * k + 1]) }
            else if t.case.kinks[k].function == Function::Min { min(line[2 * k], line[2 * k + 1]) }
            else { z[t.factor(k)] * line[2 * k] };
        let part[s in 0..t.sums.len()] = line[s]
            + sum({t.sums[s].kinks[k] as f64} * inner[k] for k in 0..t.sums[s].kinks.len().min(t.case.inner_kinks));
        let outer[k in t.case.inner_kinks..t.case.kinks.len()] =
            if t.case.kinks[k].function == Function::Abs { abs(part[2 * k]) }
            else if t.case.kinks[k].function == Function::Max { max(part[2 * k], part[2 * k + 1]) }
            else if t.case.kinks[k].function == Function::Min { min(part[2 * k], part[2 * k + 1]) }
            else { z[t.factor(k)] * part[2 * k] };
        let whole[s in 0..t.sums.len()] = part[s]
            + sum({t.sums[s].kinks[k] as f64} * outer[k] for k in t.case.inner_kinks..t.sums[s].kinks.len());

        minimize whole[2 * t.case.kinks.len()];

        // These say nothing, but keep each `z` a binary in any conflict.
        z[k] => x[0] <= {f64::INFINITY} for k in 0..BINARIES;

        always[i in t.shaped(None, 1)]: {t.lower(i, 0)} <= whole[t.first[i]] <= {t.upper(i, 0)};
        either[i in t.shaped(None, 2)]: {t.lower(i, 0)} <= whole[t.first[i]] <= {t.upper(i, 0)}
            || {t.lower(i, 1)} <= whole[t.first[i] + 1] <= {t.upper(i, 1)};
        any[i in t.shaped(None, 3)]: {t.lower(i, 0)} <= whole[t.first[i]] <= {t.upper(i, 0)}
            || {t.lower(i, 1)} <= whole[t.first[i] + 1] <= {t.upper(i, 1)}
            || {t.lower(i, 2)} <= whole[t.first[i] + 2] <= {t.upper(i, 2)};
        on[i in t.shaped(Some(true), 1)]: z[t.switch(i)] => {t.lower(i, 0)} <= whole[t.first[i]] <= {t.upper(i, 0)};
        off[i in t.shaped(Some(false), 1)]: !z[t.switch(i)] => {t.lower(i, 0)} <= whole[t.first[i]] <= {t.upper(i, 0)};
        on_either[i in t.shaped(Some(true), 2)]: z[t.switch(i)] => {t.lower(i, 0)} <= whole[t.first[i]] <= {t.upper(i, 0)}
            || {t.lower(i, 1)} <= whole[t.first[i] + 1] <= {t.upper(i, 1)};
        off_either[i in t.shaped(Some(false), 2)]: !z[t.switch(i)] => {t.lower(i, 0)} <= whole[t.first[i]] <= {t.upper(i, 0)}
            || {t.lower(i, 1)} <= whole[t.first[i] + 1] <= {t.upper(i, 1)};
    }
}

pub fn text(case: &Case) -> String {
    build(&Table::of(case)).to_string()
}

/// The results from no start, and then from the solutions of `case` and of `misleading`, where they
/// have one.
pub fn solve_from_each_start(case: &Case, misleading: &Case) -> Vec<Result<Point, Error>> {
    let model = build(&Table::of(case)).gap(0.0);
    let cold = model.solve();
    let other = build(&Table::of(misleading)).solve();
    let starts = [&cold, &other].into_iter().flatten();
    let warm: Vec<_> = starts
        .map(|start| model.clone().warm_start(start).solve())
        .collect();
    let point = |found: Found| Point {
        reals: std::array::from_fn(|j| found.x[j]),
        binaries: std::array::from_fn(|k| found.z[k]),
        objective: found.objective(),
        status: found.status(),
    };
    [cold]
        .into_iter()
        .chain(warm)
        .map(|result| result.map(point))
        .collect()
}
