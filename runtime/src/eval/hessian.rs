//! The sparse Hessian of the Lagrangian.
//!
//! Each kernel adds its second derivatives, weighted by its target's adjoint, times the
//! outer product of its two inputs' gradients.

use super::assembly::{seek, sort_and_dedup};
use super::band::Band;
use super::evaluate::{Evaluation, Weights};
use super::group::Group;
use super::kernel::{Source, Values};
use super::pattern::Order;
use super::track::{Totals, Track};
use crate::linalg::SparseMatrix;

/// How one pair of a kernel's inputs reaches the matrix.
enum Route {
    /// Two variables. `aliased` if they are two inputs that are sometimes one variable,
    /// where the entry and its mirror image both land on the diagonal.
    Direct {
        places: Track,
        aliased: bool,
    },
    ThroughSlots,
}

impl Route {
    fn new(group: &Group, pair: (usize, usize), lower: &SparseMatrix) -> Self {
        if !is_direct(group, pair) {
            return Self::ThroughSlots;
        }
        let tuples = distinct_tuples(group, pair);
        let mut entries = (0..tuples).map(|tuple| entry(group, pair, tuple));
        let aliased = pair.0 != pair.1 && entries.any(|(i, j)| i == j);
        let places = Track::of(tuples, |tuple| {
            let (i, j) = entry(group, pair, tuple);
            lower.place(i, j)
        });
        Self::Direct { places, aliased }
    }

    fn plain_places(&self) -> Option<&Track> {
        match self {
            Self::Direct { places, aliased } if !aliased => Some(places),
            _ => None,
        }
    }
}

pub(super) struct HessianPlan {
    pub lower: SparseMatrix,
    /// By group, then by pair.
    routes: Vec<Vec<Route>>,
    bands: Vec<Option<Band>>,
}

/// Shows `visit` the gradient of an input.
#[inline]
fn with_gradient<T>(
    group: &Group,
    input: usize,
    tuple: usize,
    slots: &SparseMatrix,
    visit: impl FnOnce(&[u32], &[f64]) -> T,
) -> T {
    let index = group.inputs[input].get(tuple);
    match group.sources[input] {
        Source::Variable => visit(&[index as u32], &[1.0]),
        Source::Slot => visit(slots.row_slices(index).0, slots.row_slices(index).1),
    }
}

fn is_direct(group: &Group, (a, b): (usize, usize)) -> bool {
    group.sources[a] == Source::Variable && group.sources[b] == Source::Variable
}

fn entry(group: &Group, (a, b): (usize, usize), tuple: usize) -> (usize, usize) {
    let i = group.inputs[a].get(tuple);
    let j = group.inputs[b].get(tuple);
    (i.max(j), i.min(j))
}

/// How many tuples can differ in this pair of inputs. In a fit, all share the same variables.
fn distinct_tuples(group: &Group, (a, b): (usize, usize)) -> usize {
    let is_still = |input: usize| matches!(group.inputs[input], Track::Regular { stride: 0, .. });
    if is_still(a) && is_still(b) {
        group.len.min(2)
    } else {
        group.len
    }
}

fn all_pairs(groups: &[Group]) -> impl Iterator<Item = (&Group, (usize, usize))> + Clone {
    groups
        .iter()
        .flat_map(|group| group.kernel.pairs.iter().map(move |&pair| (group, pair)))
}

/// The entries that pairs with a slot make, by row.
fn outer_patterns(groups: &[Group], slots: &SparseMatrix, n: usize) -> Vec<Vec<u32>> {
    let mut rows: Vec<Vec<u32>> = Vec::new();
    for (group, (a, b)) in all_pairs(groups).filter(|&(group, pair)| !is_direct(group, pair)) {
        rows.resize(n, Vec::new());
        for tuple in 0..group.len {
            for (a, b) in both_ways(a, b) {
                with_gradient(group, a, tuple, slots, |left, _| {
                    with_gradient(group, b, tuple, slots, |right, _| {
                        add_outer_pattern(&mut rows, left, right);
                    });
                });
            }
        }
    }
    rows
}

/// Adds the places of the lower triangle of `left * right'`.
fn add_outer_pattern(rows: &mut [Vec<u32>], left: &[u32], right: &[u32]) {
    for &i in left {
        let row = &mut rows[i as usize];
        let new = &right[..right.partition_point(|&j| j <= i)];
        if row.ends_with(new) {
            continue;
        }
        // Dropping repeats before each growth keeps the memory near the size of the result.
        if row.len() + new.len() > row.capacity() {
            sort_and_dedup(row);
            row.reserve(row.len());
        }
        row.extend_from_slice(new);
    }
}

/// A pair of inputs, and its mirror image if that is another.
pub(super) fn both_ways(a: usize, b: usize) -> impl Iterator<Item = (usize, usize)> {
    let count = if a == b { 1 } else { 2 };
    [(a, b), (b, a)].into_iter().take(count)
}

impl HessianPlan {
    fn new(groups: &[Group], slots: &SparseMatrix, n: usize) -> Self {
        let outer = outer_patterns(groups, slots, n);
        let outer = outer
            .iter()
            .enumerate()
            .flat_map(|(i, row)| row.iter().map(move |&j| (i, j as usize)));
        let direct = all_pairs(groups).filter(|&(group, pair)| is_direct(group, pair));
        let direct = direct.flat_map(|(group, pair)| {
            (0..distinct_tuples(group, pair)).map(move |tuple| entry(group, pair, tuple))
        });
        let lower = SparseMatrix::pattern(n, n, direct.chain(outer).chain((0..n).map(|i| (i, i))));
        let routes_of = |group: &Group| {
            let pairs = group.kernel.pairs.iter();
            pairs.map(|&pair| Route::new(group, pair, &lower)).collect()
        };
        let routes: Vec<Vec<Route>> = groups.iter().map(routes_of).collect();
        let band = |(group, routes): (&Group, &Vec<Route>)| {
            Band::of(group.len, routes.iter().map(Route::plain_places))
        };
        Self {
            lower,
            bands: groups.iter().zip(&routes).map(band).collect(),
            routes,
        }
    }
}

/// The row starts and the columns of a matrix.
type Pattern<'a> = (&'a [usize], &'a [u32]);

/// Adds the lower triangle of `factor * left * right'`.
fn add_outer(
    (starts, columns): Pattern,
    values: &mut [f64],
    factor: f64,
    left: (&[u32], &[f64]),
    right: (&[u32], &[f64]),
) {
    for (&i, &u) in left.0.iter().zip(left.1) {
        let mut at = starts[i as usize];
        let end = starts[i as usize + 1];
        for (&j, &v) in right.0.iter().zip(right.1).take_while(|(j, _)| **j <= i) {
            at = seek(&columns[..end], at, j);
            values[at] += factor * u * v;
            at += 1;
        }
    }
}

impl Evaluation<'_> {
    /// The lower triangle, with the whole diagonal.
    pub fn hessian(&mut self, x: &[f64], weights: Weights) -> &SparseMatrix {
        if self.stages.is_none() {
            return self.hessian_by_slots(x, weights);
        }
        let (Some(stages), Some(HessianPlan { lower, .. })) = (&mut self.stages, &mut self.hessian)
        else {
            unreachable!("stages are made for a plan")
        };
        lower.values.fill(0.0);
        stages.add_hessian(x, weights.objective, weights.rows, &mut lower.values);
        lower
    }

    fn hessian_by_slots(&mut self, x: &[f64], weights: Weights) -> &SparseMatrix {
        self.forward_with_gradients(x);
        self.backward(x, weights, None);
        let Self {
            linear,
            graph,
            lanes,
            slots,
            adjoints,
            slot_gradients,
            hessian,
            ..
        } = self;
        let inner = slot_gradients
            .as_ref()
            .map_or(&linear.matrix, |gradients| &gradients.matrix);
        let HessianPlan {
            lower,
            routes,
            bands,
        } = hessian.get_or_insert_with(|| HessianPlan::new(&graph.groups, inner, x.len()));
        let mut totals = Totals::from_zero(&mut lower.values);
        let pattern = (&lower.starts[..], &lower.indices[..]);
        let values = Values::new(x, slots);
        for ((group, routes), band) in graph.groups.iter().zip(&*routes).zip(&*bands) {
            if !weights.reach(group) {
                continue;
            }
            for (pairs, tuples) in group.hessian_blocks() {
                let routes = &routes[pairs.clone()];
                let outputs = lanes.run(group, Order::Hessian(pairs.start), &tuples, values);
                weights.apply(group, &tuples, adjoints, &mut outputs[..routes.len()]);
                if let Some(band) = band
                    && band.add(&tuples, lanes.before(0), &mut totals)
                {
                    continue;
                }
                let outputs = &mut lanes.before(0)[1..];
                for ((route, &pair), lane) in
                    routes.iter().zip(&group.kernel.pairs[pairs]).zip(outputs)
                {
                    let amounts = &mut lane[..tuples.len()];
                    match route {
                        Route::Direct { places, aliased } => {
                            if *aliased {
                                double_on_diagonal(group, pair, tuples.start, amounts);
                            }
                            totals.add(places, tuples.start, amounts);
                        }
                        Route::ThroughSlots => {
                            let totals = totals.all();
                            add_through_slots(
                                pattern,
                                totals,
                                group,
                                pair,
                                tuples.start,
                                amounts,
                                inner,
                            );
                        }
                    }
                }
            }
        }
        // Entries that nothing has reached are only now set to zero.
        totals.all();
        lower
    }

    /// A bound on the work of forming the Hessian, and so on its entries.
    pub fn hessian_size(&mut self) -> usize {
        let groups = &self.graph.groups;
        let n = self.linear.columns.len();
        let slots = &self.slot_patterns().matrix;
        let size = |(group, (a, b)): (&Group, (usize, usize))| {
            let len = |input, tuple| {
                with_gradient(group, input, tuple, slots, |columns, _| columns.len())
            };
            if is_direct(group, (a, b)) {
                group.len
            } else {
                (0..group.len)
                    .map(|tuple| len(a, tuple) * len(b, tuple))
                    .sum()
            }
        };
        all_pairs(groups).map(size).fold(n, usize::saturating_add)
    }
}

/// Where two inputs are one variable, an entry and its mirror image coincide.
fn double_on_diagonal(group: &Group, pair: (usize, usize), first: usize, amounts: &mut [f64]) {
    for (tuple, amount) in (first..).zip(amounts) {
        let (i, j) = entry(group, pair, tuple);
        if i == j {
            *amount *= 2.0;
        }
    }
}

/// Adds each tuple's amount times the outer product of the two inputs' gradients.
fn add_through_slots(
    pattern: Pattern,
    values: &mut [f64],
    group: &Group,
    (a, b): (usize, usize),
    first: usize,
    amounts: &[f64],
    slots: &SparseMatrix,
) {
    for (tuple, &amount) in (first..).zip(amounts) {
        if amount == 0.0 {
            continue;
        }
        with_gradient(group, a, tuple, slots, |left, u| {
            with_gradient(group, b, tuple, slots, |right, v| {
                add_outer(pattern, values, amount, (left, u), (right, v));
                if a != b {
                    add_outer(pattern, values, amount, (right, v), (left, u));
                }
            });
        });
    }
}
