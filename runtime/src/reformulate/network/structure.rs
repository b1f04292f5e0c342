//! What several products say together: convex sums of them, products of rows with columns (Sherali
//! and Adams 1999), and matrices that must be semidefinite.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::building::Builder;
use crate::linalg::SparseMatrix;
use crate::linalg::ldl::is_semidefinite;
use crate::problem::Bounds;
use crate::reformulate::factored::Affine;

/// No longer row is multiplied by a column.
const LONGEST_MULTIPLIED: usize = 40;

/// There are at most this many products of rows for each relation.
const ROW_PRODUCTS_PER_RELATION: usize = 4;

const LARGEST_CLIQUE: usize = 25;

/// A column that is the product of two, with its weight in a sum.
#[derive(Clone, Copy)]
pub(crate) struct Weighted {
    pub column: usize,
    pub factors: [usize; 2],
    pub weight: f64,
}

/// A sum of products that is convex in their factors.
pub(crate) struct ConvexQuadratic(pub Vec<Weighted>);

/// `slack` is never negative, and `product` is it times the column.
pub(crate) struct RowProduct {
    pub slack: Affine,
    pub column: usize,
    pub product: Affine,
}

/// Columns of which every two have a product.
pub(crate) struct Clique {
    pub columns: Vec<usize>,
    /// Row by row.
    pub products: Vec<usize>,
}

fn factors_in(terms: &[Weighted]) -> Vec<usize> {
    let columns: BTreeSet<usize> = terms.iter().flat_map(|term| term.factors).collect();
    columns.into_iter().collect()
}

fn is_convex(terms: &[Weighted]) -> bool {
    let columns = factors_in(terms);
    let place = |column: usize| columns.partition_point(|&other| other < column);
    let entry = |term: &Weighted| {
        let [j, i] = term.factors.map(place);
        (
            i,
            j,
            if i == j {
                2.0 * term.weight
            } else {
                term.weight
            },
        )
    };
    let size = columns.len();
    let places = terms
        .iter()
        .map(entry)
        .map(|(i, j, _)| (i, j))
        .chain((0..size).map(|i| (i, i)));
    let mut lower = SparseMatrix::pattern(size, size, places);
    for (i, j, value) in terms.iter().map(entry) {
        let at = lower.place(i, j);
        lower.values[at] += value;
    }
    is_semidefinite(&lower, 1.0)
}

impl Builder {
    pub fn add_structure(&mut self) {
        self.add_quadratics();
        self.add_row_products();
    }

    fn known_product(&self, a: usize, b: usize) -> Option<usize> {
        let own = (a == b && self.network.is_binary(a)).then_some(a);
        own.or_else(|| self.products.get(&[a.min(b), a.max(b)]).copied())
    }

    fn add_quadratics(&mut self) {
        let factors: HashMap<usize, [usize; 2]> = self
            .products
            .iter()
            .map(|(&factors, &column)| (column, factors))
            .collect();
        let weighted = |(column, weight): (usize, f64)| {
            Some(Weighted {
                column,
                factors: *factors.get(&column)?,
                weight,
            })
        };
        let linear = &self.network.linear;
        let objective = linear.cost_terms();
        let mut sums: Vec<(Vec<Weighted>, Bounds)> = vec![(
            objective.filter_map(weighted).collect(),
            Bounds::NONPOSITIVE,
        )];
        sums.extend((0..linear.rows.len()).map(|i| {
            (
                linear.matrix.row(i).filter_map(weighted).collect(),
                linear.rows[i],
            )
        }));
        sums.retain(|(terms, _)| {
            terms.len() > 1 && terms.iter().any(|term| term.factors[0] != term.factors[1])
        });

        let mut cliques = BTreeSet::new();
        for (terms, limits) in sums {
            cliques.insert(factors_in(&terms));
            for (sign, limit) in [(1.0, limits.upper), (-1.0, limits.lower)] {
                let signed: Vec<Weighted> = terms
                    .iter()
                    .map(|&term| Weighted {
                        weight: sign * term.weight,
                        ..term
                    })
                    .collect();
                if limit.is_finite() && is_convex(&signed) {
                    self.network.convex_quadratics.push(ConvexQuadratic(signed));
                }
            }
        }
        for columns in cliques
            .into_iter()
            .filter(|columns| columns.len() <= LARGEST_CLIQUE)
        {
            let pairs = columns
                .iter()
                .flat_map(|&a| columns.iter().map(move |&b| (a, b)));
            if let Some(products) = pairs.map(|(a, b)| self.known_product(a, b)).collect() {
                self.network.cliques.push(Clique { columns, products });
            }
        }
    }

    /// An equation times a column is a row for good, and gets the products that it lacks if it has
    /// half of them. An inequality needs them all, and the column's bounds at the node.
    fn add_row_products(&mut self) {
        let mut partners: HashMap<usize, Vec<usize>> = HashMap::default();
        for &[a, b] in self.products.keys() {
            partners.entry(a).or_default().push(b);
            partners.entry(b).or_default().push(a);
        }
        let mut room = ROW_PRODUCTS_PER_RELATION * self.network.relations.len();
        for row in 0..self.network.linear.rows.len() {
            let limits = self.network.linear.rows[row];
            let sum = Affine {
                terms: self.network.linear.matrix.row(row).collect(),
                constant: 0.0,
            };
            if !(2..=LONGEST_MULTIPLIED).contains(&sum.terms.len()) {
                continue;
            }
            let candidates: BTreeSet<usize> = sum
                .terms
                .iter()
                .filter_map(|term| partners.get(&term.0))
                .flatten()
                .copied()
                .collect();
            for column in candidates {
                let known = sum
                    .terms
                    .iter()
                    .filter(|term| self.known_product(term.0, column).is_some())
                    .count();
                let missing = sum.terms.len() - known;
                let is_worthwhile =
                    missing == 0 || (limits.is_fixed() && known >= 2 && missing <= known / 2);
                if is_worthwhile && room > missing {
                    room -= 1 + missing;
                    self.multiply_row(&sum, limits, column);
                }
            }
        }
    }

    fn multiply_row(&mut self, sum: &Affine, limits: Bounds, column: usize) {
        let terms = sum
            .terms
            .iter()
            .map(|&(j, a)| (self.product_of(j, column), a))
            .collect();
        let product = Affine {
            terms,
            constant: 0.0,
        };
        let beyond = |limit: f64| product.clone().plus(-limit, &Affine::column(column));
        if limits.is_fixed() {
            beyond(limits.lower).add_as_row(Bounds::fixed(0.0), &mut self.network.linear);
            return;
        }
        for (sign, limit) in [(1.0, limits.lower), (-1.0, limits.upper)]
            .into_iter()
            .filter(|side| side.1.is_finite())
        {
            let slack = sum.clone().shifted(-limit).times(sign);
            self.network.row_products.push(RowProduct {
                slack,
                column,
                product: beyond(limit).times(sign),
            });
        }
    }
}
