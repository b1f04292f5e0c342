//! Inequalities that a point of the relaxation violates, and that hold in the box.

use nalgebra::DMatrix;

use super::envelopes::CurveInBox;
use crate::linalg::sort_by_number;
use crate::problem::Bounds;
use crate::reformulate::factored::Affine;
use crate::reformulate::network::{
    Clique, ConvexQuadratic, EntropyPart, Network, Relation, RowProduct,
};

/// A cut must be violated by this, with a largest coefficient of one, and by the second share of its
/// terms.
const LEAST_VIOLATION: f64 = 1e-7;
const LEAST_SHARE: f64 = 1e-6;

/// A cut is moved outward by this share of its terms' sizes within the box.
const MARGIN: f64 = 1e-13;

/// The test for a semidefinite matrix lets its diagonal fall short by this share.
const SEMIDEFINITE_ALLOWANCE: f64 = 2e-9;

const CUTS_PER_CLIQUE: usize = 3;

/// The deepest first, and at most so many.
pub(super) fn cuts(network: &Network, bounds: &[Bounds], x: &[f64], most: usize) -> Vec<Affine> {
    let of_curves = network
        .relations
        .iter()
        .filter_map(|&relation| of_curve(network, relation, bounds, x));
    let derived = network
        .entropies
        .iter()
        .filter_map(|part| of_entropy(part, x))
        .chain(
            network
                .convex_quadratics
                .iter()
                .map(|part| of_quadratic(part, bounds, x)),
        )
        .chain(
            network
                .row_products
                .iter()
                .flat_map(|part| of_row_product(part, bounds, x)),
        )
        .chain(
            network
                .cliques
                .iter()
                .flat_map(|clique| of_clique(clique, x)),
        );
    let with_depth = |sum: Affine| {
        let cut = sum.as_cut(bounds)?;
        let violation = -cut.value(x);
        let size = cut.size(x) - cut.constant.abs();
        (violation > LEAST_VIOLATION.max(LEAST_SHARE * size))
            .then_some((violation / (1.0 + size), cut))
    };
    let mut found: Vec<(f64, Affine)> = of_curves
        .chain(derived.map(|sum| with_margin(sum, bounds, x)))
        .filter_map(with_depth)
        .collect();
    sort_by_number(&mut found, |entry| -entry.0);
    found.into_iter().take(most).map(|(_, cut)| cut).collect()
}

/// Its terms may be repeated, and the margin then also covers what cancels among them.
fn with_margin(sum: Affine, bounds: &[Bounds], x: &[f64]) -> Affine {
    let size: f64 = sum
        .terms
        .iter()
        .map(|&(j, a)| a.abs() * bounds[j].magnitude().max(x[j].abs()))
        .sum();
    let margin = MARGIN * (size + sum.constant.abs());
    sum.shifted(margin)
}

fn of_curve(network: &Network, relation: Relation, bounds: &[Bounds], x: &[f64]) -> Option<Affine> {
    let Relation::Curve {
        result, argument, ..
    } = relation
    else {
        return None;
    };
    let shortfall = relation.value(x) - x[result];
    if shortfall.abs() <= LEAST_VIOLATION && !network.is_whole[argument.column] {
        return None;
    }
    let curve = CurveInBox::of(relation, bounds, &network.is_whole)?;
    let at = argument.value(x[argument.column]);
    // Between whole numbers, a chord cuts off points on the curve too.
    let signs = if network.is_whole[argument.column] {
        &[1.0, -1.0][..]
    } else {
        &[shortfall.signum()]
    };
    signs
        .iter()
        .filter_map(|&sign| curve.inequality(sign, at))
        .find(|sum| sum.value(x) < 0.0)
}

/// `x ln(x / y) >= x (1 + ln r) - r y`, for any ratio `r`.
fn of_entropy(part: &EntropyPart, x: &[f64]) -> Option<Affine> {
    let ratio = Some(part.x.value(x) / part.y.value(x))
        .filter(|ratio| ratio.is_normal() && *ratio > 0.0)?;
    let mut sum = part.value.clone();
    sum.add(-1.0 - ratio.ln(), &part.x);
    sum.add(ratio, &part.y);
    Some(sum)
}

/// The sum is at least its tangent plane.
fn of_quadratic(ConvexQuadratic(terms): &ConvexQuadratic, bounds: &[Bounds], x: &[f64]) -> Affine {
    let mut sum = Affine::default();
    for term in terms {
        let ([a, b], weight) = (term.factors, term.weight);
        sum.terms.extend([
            (term.column, weight),
            (a, -weight * x[b]),
            (b, -weight * x[a]),
        ]);
        sum.constant += weight * x[a] * x[b];
        if a == b {
            sum.constant += SEMIDEFINITE_ALLOWANCE * weight.abs() * bounds[a].width().powi(2);
        }
    }
    sum
}

/// The slack times the column's distance from either bound is not negative.
fn of_row_product(part: &RowProduct, bounds: &[Bounds], x: &[f64]) -> impl Iterator<Item = Affine> {
    let product = part.product.value(x);
    let slack = part.slack.value(x);
    let Bounds { lower, upper } = bounds[part.column];
    let violated = [(1.0, lower), (-1.0, upper)]
        .into_iter()
        .filter(move |&(sign, end)| end.is_finite() && sign * (product - end * slack) < 0.0);
    violated.map(|(sign, end)| {
        let mut sum = part.product.clone().times(sign);
        sum.add(-sign * end, &part.slack);
        sum
    })
}

/// Any square `(v0 + v'x)^2` is linear in the products, and not negative. The eigenvectors of the
/// products' matrix show which are (Sherali and Fraticelli 2002).
fn of_clique(Clique { columns, products }: &Clique, x: &[f64]) -> Vec<Affine> {
    /// The eigenvalues of so small a matrix take a few steps each.
    const MOST_STEPS: usize = 1000;
    let size = columns.len();
    let excess = DMatrix::from_fn(size, size, |i, j| {
        x[products[i * size + j]] - x[columns[i]] * x[columns[j]]
    });
    let Some(eigen) = excess.try_symmetric_eigen(f64::EPSILON, MOST_STEPS) else {
        return Vec::new();
    };
    let mut negative: Vec<usize> = (0..size)
        .filter(|&k| eigen.eigenvalues[k] < -LEAST_VIOLATION)
        .collect();
    sort_by_number(&mut negative, |&k| eigen.eigenvalues[k]);
    let square = |k: usize| {
        let v = eigen.eigenvectors.column(k);
        let centre: f64 = (0..size).map(|i| v[i] * x[columns[i]]).sum();
        let linear = (0..size).map(|i| (columns[i], -2.0 * centre * v[i]));
        let quadratic = products
            .iter()
            .enumerate()
            .map(|(place, &j)| (j, v[place / size] * v[place % size]));
        Affine {
            terms: linear.chain(quadratic).collect(),
            constant: centre * centre,
        }
    };
    negative
        .into_iter()
        .take(CUTS_PER_CLIQUE)
        .map(square)
        .collect()
}
