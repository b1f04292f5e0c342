//! Programs that need a tree, with the structure that symmetry handling, conflict analysis and
//! objective integrality use. `BranchAndBound` uses none of these, and is the oracle.

use fastrand::Rng;
use optiform::Error;
use optiform::solvers::BranchAndBound;

use crate::random_program::{Answer, RandomProgram, Row};
use crate::support::seeds;

const ANY: f64 = f64::INFINITY;

/// Rows repeated under a rotation, and sometimes a reflection, of the columns. One odd cost may
/// break the symmetry.
fn symmetric(rng: &mut Rng) -> (RandomProgram, usize) {
    let period = rng.usize(5..10);
    let kinds = rng.usize(1..4);
    let most = f64::from(rng.i32(1..3));
    let sign = if rng.bool() { 1.0 } else { -1.0 };
    let mut rows = Vec::new();
    let steps = if rng.bool() {
        vec![1]
    } else {
        vec![1, period - 1]
    };
    for _ in 0..rng.usize(1..4) {
        let pattern: Vec<_> = (0..rng.usize(3..7))
            .map(|_| {
                (
                    rng.usize(..kinds),
                    rng.usize(..period),
                    f64::from(rng.i32(2..9)),
                )
            })
            .collect();
        let limit = (rng.f64() * 0.4 + 0.3) * most * pattern.iter().map(|term| term.2).sum::<f64>();
        for (turn, step) in (0..period).flat_map(|turn| steps.iter().map(move |step| (turn, step)))
        {
            let terms = pattern
                .iter()
                .map(|&(kind, k, a)| (kind * period + (step * k + turn) % period, a))
                .collect();
            rows.push(Row {
                terms,
                bounds: if sign > 0.0 {
                    (-ANY, limit)
                } else {
                    (limit, ANY)
                },
            });
        }
    }
    let mut cost: Vec<f64> = (0..kinds)
        .flat_map(|_| vec![sign * f64::from(rng.i32(5..9)); period])
        .collect();
    cost[0] += f64::from(rng.usize(..5) == 0);
    (
        RandomProgram {
            bounds: vec![(0.0, most); cost.len()],
            cost,
            rows,
        },
        period * kinds,
    )
}

/// Items go into bins that are all alike.
fn packing(rng: &mut Rng) -> (RandomProgram, usize) {
    let items = rng.usize(5..8);
    let bins = rng.usize(2..4);
    let sizes: Vec<f64> = (0..items).map(|_| f64::from(rng.i32(5..15))).collect();
    let once = |item: usize| Row {
        terms: (0..bins).map(|bin| (item * bins + bin, 1.0)).collect(),
        bounds: (0.0, 1.0),
    };
    let full = |bin: usize| Row {
        terms: (0..items)
            .map(|item| (item * bins + bin, sizes[item]))
            .collect(),
        bounds: (17.0, 20.0),
    };
    let cost = sizes
        .iter()
        .flat_map(|size| vec![size + f64::from(rng.i32(0..3)); bins])
        .collect();
    let rows = (0..items).map(once).chain((0..bins).map(full)).collect();
    (
        RandomProgram {
            cost,
            bounds: vec![(0.0, 1.0); items * bins],
            rows,
        },
        items * bins,
    )
}

/// Narrow knapsack rows, on which most branches fail.
fn split(rng: &mut Rng) -> (RandomProgram, usize) {
    let count = rng.usize(10..16);
    let row = |_| {
        let terms: Vec<_> = (0..count)
            .map(|j| (j, f64::from(rng.i32(-9..40))))
            .collect();
        let half = (terms.iter().map(|term| term.1).sum::<f64>() / 2.0).floor();
        Row {
            terms,
            bounds: (half, half + f64::from(rng.i32(0..9))),
        }
    };
    let rows = (0..3).map(row).collect();
    let bounds = (0..count)
        .map(|j| if j < 2 { (-1.0, 2.0) } else { (0.0, 1.0) })
        .collect();
    (
        RandomProgram {
            cost: (0..count).map(|_| f64::from(rng.i32(-9..10))).collect(),
            bounds,
            rows,
        },
        count,
    )
}

/// Flow on arcs with fixed charges. Half-units in the data, or a gain on an arc, make the best cost
/// fractional.
fn network(rng: &mut Rng) -> (RandomProgram, usize) {
    let nodes = rng.usize(4..7);
    let arcs = rng.usize(12..19);
    let unit = [1.0, 1.0, 0.5][rng.usize(..3)];
    let gain = [1.0, 1.0, 1.0, 2.0][rng.usize(..4)];
    let demand = |node: usize| {
        if node == 0 {
            (-ANY, 0.0)
        } else {
            [unit * f64::from(rng.i32(1..6)); 2].into()
        }
    };
    let mut rows: Vec<_> = (0..nodes)
        .map(demand)
        .map(|bounds| Row {
            terms: Vec::new(),
            bounds,
        })
        .collect();
    for arc in 0..arcs {
        let from = if arc < 3 { 0 } else { rng.usize(..nodes) };
        rows[from].terms.push((arcs + arc, -1.0));
        rows[(from + rng.usize(1..nodes)) % nodes]
            .terms
            .push((arcs + arc, if arc == 0 { gain } else { 1.0 }));
        rows.push(Row {
            terms: vec![(arcs + arc, 1.0), (arc, -f64::from(rng.i32(4..15)))],
            bounds: (-ANY, 0.0),
        });
    }
    let cost = (0..2 * arcs)
        .map(|j| -f64::from(rng.i32(1..if j < arcs { 12 } else { 3 })))
        .collect();
    (
        RandomProgram {
            cost,
            bounds: [vec![(0.0, 1.0); arcs], vec![(0.0, ANY); arcs]].concat(),
            rows,
        },
        arcs,
    )
}

fn agree(family: fn(&mut Rng) -> (RandomProgram, usize)) {
    let mut optima = 0;
    for seed in seeds(60) {
        let (random, integers) = family(&mut Rng::with_seed(seed));
        let program = crate::integer_oracle::with_integers(&random, integers);
        let found = Answer::of(&program.solve());
        let expected = program
            .node_limit(100_000)
            .solve_with(BranchAndBound::default());
        if expected
            .as_ref()
            .map_or_else(Error::nodes, |best| best.nodes())
            == 100_000
        {
            println!("seed {seed} is too hard for the oracle");
            continue;
        }
        let expected = Answer::of(&expected);
        assert_eq!(found, expected, "seed {seed}");
        optima += usize::from(expected != Answer::Infeasible);
    }
    assert!(optima > 20, "{optima}");
}

#[test]
fn symmetry_costs_no_optimum() {
    agree(symmetric);
    agree(packing);
}

#[test]
fn learning_from_conflicts_costs_no_optimum() {
    agree(split);
}

#[test]
fn rounding_the_bound_of_a_network_costs_no_optimum() {
    agree(network);
}
