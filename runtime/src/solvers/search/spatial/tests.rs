//! No interval and no inequality ever excludes a point of a relation.

use optiform_formula::Function;

use super::envelopes::{CurveInBox, inequalities};
use super::propagation::Propagator;
use crate::problem::{Bounds, Domain};
use crate::reformulate::factored::Affine;
use crate::reformulate::network::{Curve, Link, Network, Relation};

const ENDS: [f64; 17] = [
    f64::NEG_INFINITY,
    -1e9,
    -730.0,
    -12.5,
    -3.0,
    -1.0,
    -0.7,
    -1e-6,
    0.0,
    0.001,
    0.3,
    1.0,
    2.0,
    7.25,
    40.0,
    1e9,
    f64::INFINITY,
];

fn curves() -> Vec<Curve> {
    let powers = [
        -3.0, -2.0, -1.0, -0.5, 0.3, 0.5, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0, 70.0, 71.0,
    ];
    Function::all()
        .map(Curve::Function)
        .chain(powers.map(Curve::Power))
        .chain([Curve::Huber(0.8)])
        .collect()
}

/// A range and a point of it, which is often an end.
fn draw(rng: &mut fastrand::Rng, is_whole: bool) -> (Bounds, f64) {
    let mut ends = [0; 2].map(|_| ENDS[rng.usize(..ENDS.len())]);
    ends.sort_by(f64::total_cmp);
    let [mut lower, mut upper] = ends.map(|end| end.clamp(-2e9, 2e9));
    if rng.u8(..4) == 0 {
        lower += rng.f64() * (upper - lower);
        upper = upper.min(lower + 10f64.powi(rng.i32(-8..=0)));
        ends = [lower, upper];
    }
    let near_zero = (20.0 * rng.f64() - 10.0).clamp(lower, upper);
    let x = [lower, upper, near_zero, lower + rng.f64() * (upper - lower)][rng.usize(..4)]
        .clamp(lower, upper);
    let ends = [ends[0].min(x), ends[1].max(x)];
    if is_whole {
        (Bounds::new(ends[0].floor(), ends[1].ceil()), x.round())
    } else {
        (Bounds::new(ends[0], ends[1]), x)
    }
}

/// With no more room than the rounding of this very sum.
fn holds(sum: &Affine, x: &[f64]) -> bool {
    let size: f64 = sum.terms.iter().map(|&(j, a)| (a * x[j]).abs()).sum();
    sum.value(x) >= -1e-14 * size
}

#[test]
fn every_point_of_a_relation_survives_its_bounds_and_its_inequalities() {
    let mut rng = fastrand::Rng::with_seed(22);
    let curves = curves();
    let mut checked = 0;
    for case in 0..150_000 {
        let is_whole = case % 5 == 0;
        let [(first, a), (second, b)] = [0; 2].map(|_| draw(&mut rng, is_whole));
        let [scale, shift] = [[1.0, 0.0], [1.0, 0.0], [-0.1, 0.3], [2.5, -1.0]][rng.usize(..4)];
        let relation = match curves.get(rng.usize(..curves.len() + 3)) {
            Some(&curve) => Relation::Curve {
                result: 2,
                curve,
                argument: Link {
                    column: 0,
                    scale,
                    shift,
                },
            },
            None => Relation::Product {
                result: 2,
                factors: [0, 1],
            },
        };
        let x = [a, b, relation.value(&[a, b])];
        if !(x[2].is_normal() || x[2] == 0.0) {
            continue;
        }
        let mut network = Network::default();
        let result = if rng.bool() {
            Bounds::FREE
        } else {
            Bounds::new(x[2] - 1e-12 * x[2].abs(), x[2] + 0.1 + 1e-12 * x[2].abs())
        };
        for bounds in [first, second, result] {
            network.linear.add_column(bounds, Domain::Real);
        }
        network.is_whole = vec![is_whole, is_whole, false];
        network.relations.push(relation);
        let place = format!("{relation:?} at {x:?} in {:?}", network.linear.columns);

        let mut bounds = network.linear.columns.clone();
        let mut propagator = Propagator::new(&network);
        propagator.note_everything();
        assert!(
            propagator.run(&mut bounds, f64::INFINITY).is_ok(),
            "{place}"
        );
        assert!(
            (0..3).all(|j| bounds[j].violation(x[j]) == 0.0),
            "{place}: {bounds:?}"
        );

        let mut sums = Vec::from(inequalities(relation, &bounds, &network.is_whole));
        if let Some(curve) = CurveInBox::of(relation, &bounds, &network.is_whole) {
            let at = scale * draw(&mut rng, false).1 + shift;
            sums.extend([1.0, -1.0].map(|sign| curve.inequality(sign, at)));
        }
        for cut in sums
            .into_iter()
            .flatten()
            .filter_map(|sum| sum.as_cut(&bounds))
        {
            assert!(holds(&cut, &x), "{place}: {cut:?}");
            checked += 1;
        }
    }
    assert!(checked > 200_000, "{checked}");
}
