//! The sparse Hessian of the Lagrangian.
//!
//! Each kernel adds its second derivatives, weighted by its target's adjoint, times the
//! outer product of its two inputs' gradients.

use super::assembly::seek;
use super::band::Band;
use super::evaluate::{Evaluation, Weights};
use super::group::Group;
use super::kernel::{Source, Values};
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
    fn plain_places(&self) -> Option<&Track> {
        if let Self::Direct {
            places,
            aliased: false,
        } = self
        {
            Some(places)
        } else {
            None
        }
    }
}

pub(super) struct HessianPlan {
    lower: SparseMatrix,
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
    match group.kernel.inputs[input] {
        Source::Variable => visit(&[index as u32], &[1.0]),
        Source::Slot => visit(slots.row_slices(index).0, slots.row_slices(index).1),
    }
}

fn is_direct(group: &Group, (a, b): (usize, usize)) -> bool {
    group.kernel.inputs[a] == Source::Variable && group.kernel.inputs[b] == Source::Variable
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
        for (tuple, (a, b)) in (0..group.len).flat_map(|tuple| {
            [(tuple, (a, b)), (tuple, (b, a))]
                .into_iter()
                .take(1 + usize::from(a != b))
        }) {
            with_gradient(group, a, tuple, slots, |left, _| {
                with_gradient(group, b, tuple, slots, |right, _| {
                    for &i in left {
                        let row = &mut rows[i as usize];
                        let new = &right[..right.partition_point(|&j| j <= i)];
                        if row.ends_with(new) {
                            continue;
                        }
                        if row.len() + new.len() > row.capacity() {
                            row.sort_unstable();
                            row.dedup();
                            row.reserve(row.len());
                        }
                        row.extend_from_slice(new);
                    }
                });
            });
        }
    }
    rows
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
        let route = |group: &Group, pair: (usize, usize)| {
            if !is_direct(group, pair) {
                return Route::ThroughSlots;
            }
            let entry = |tuple| entry(group, pair, tuple);
            let aliased = pair.0 != pair.1
                && (0..distinct_tuples(group, pair))
                    .map(entry)
                    .any(|(i, j)| i == j);
            Route::Direct {
                places: Track::of(distinct_tuples(group, pair), |tuple| {
                    lower.place(entry(tuple).0, entry(tuple).1)
                }),
                aliased,
            }
        };
        let routes: Vec<Vec<Route>> = groups
            .iter()
            .map(|group| {
                group
                    .kernel
                    .pairs
                    .iter()
                    .map(|&pair| route(group, pair))
                    .collect()
            })
            .collect();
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
        for ((group, routes), band) in graph
            .groups
            .iter()
            .zip(&*routes)
            .zip(&*bands)
            .filter(|((group, routes), _)| weights.reach(group) && !routes.is_empty())
        {
            for tuples in group.blocks() {
                let outputs = &mut lanes.run(
                    group,
                    group.kernel.hessian,
                    &tuples,
                    Values {
                        variables: x,
                        slots,
                    },
                )[..routes.len()];
                weights.apply(group, &tuples, adjoints, outputs);
                if band
                    .as_ref()
                    .is_some_and(|band| band.add(&tuples, lanes.before(0), &mut totals))
                {
                    continue;
                }
                for ((route, &(a, b)), lane) in routes
                    .iter()
                    .zip(group.kernel.pairs)
                    .zip(&mut lanes.before(0)[1..])
                {
                    let amounts = &mut lane[..tuples.len()];
                    let Route::Direct { places, aliased } = route else {
                        for (tuple, &amount) in tuples
                            .clone()
                            .zip(&*amounts)
                            .filter(|(_, amount)| **amount != 0.0)
                        {
                            add_through_slots(
                                pattern,
                                totals.all(),
                                group,
                                (a, b),
                                tuple,
                                amount,
                                inner,
                            );
                        }
                        continue;
                    };
                    if *aliased {
                        let same =
                            |tuple: usize| group.inputs[a].get(tuple) == group.inputs[b].get(tuple);
                        for (_, amount) in tuples
                            .clone()
                            .zip(&mut *amounts)
                            .filter(|(tuple, _)| same(*tuple))
                        {
                            *amount *= 2.0;
                        }
                    }
                    totals.add(places, tuples.start, amounts);
                }
            }
        }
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

fn add_through_slots(
    pattern: Pattern,
    values: &mut [f64],
    group: &Group,
    (a, b): (usize, usize),
    tuple: usize,
    amount: f64,
    slots: &SparseMatrix,
) {
    with_gradient(group, a, tuple, slots, |left, u| {
        with_gradient(group, b, tuple, slots, |right, v| {
            add_outer(pattern, values, amount, (left, u), (right, v));
            if a != b {
                add_outer(pattern, values, amount, (right, v), (left, u));
            }
        });
    });
}
