//! Structures that the search has a part for, against answers that need no search.

use fastrand::Rng;
use optiform::solvers::BranchAndBound;
use optiform::{Error, model};

use crate::support::{assert_close, seeds};

fn decimal(rng: &mut Rng, least: u32, most: u32) -> f64 {
    f64::from(rng.u32(100 * least..=100 * most)) / 100.0
}

#[test]
fn independent_parts_need_no_common_tree() {
    for seed in seeds(5) {
        let mut rng = Rng::with_seed(seed);
        let unit = [1.0, 0.001, 250.0][rng.usize(..3)];
        let bound = [1e9, f64::INFINITY][rng.usize(..2)];
        // The profits, and then two rows with their limits last.
        let parts: Vec<[[f64; 4]; 3]> = (0..60)
            .map(|_| {
                [0; 3].map(|_| {
                    [(10, 50), (10, 50), (10, 50), (90, 120)]
                        .map(|(least, most)| decimal(&mut rng, least, most))
                })
            })
            .collect();
        let best_of = |part: &[[f64; 4]; 3]| {
            let points = (0..13_u32.pow(3))
                .map(|code| [code % 13, code / 13 % 13, code / 169].map(f64::from));
            let level = |row: usize, x: &[f64; 3]| (0..3).map(|j| part[row][j] * x[j]).sum::<f64>();
            let fitting = points.filter(|x| (1..3).all(|row| level(row, x) <= part[row][3] + 1e-9));
            fitting.map(|x| level(0, &x)).fold(0.0, f64::max)
        };
        let plan = model! {
            var x[k in 0..60, j in 0..3]: int >= 0, <= bound;
            maximize sum(parts[k][0][j] * x[k, j] for (k, j) in x.keys());
            for k in 0..60, row in 1..3 { sum(unit * parts[k][row][j] * x[k, j] for j in 0..3) <= unit * parts[k][row][3]; }
        }
        .gap(0.0)
        .node_limit(2000)
        .solve()
        .unwrap();
        assert_eq!(plan.status(), optiform::Status::Optimal);
        assert_close!([plan.objective()], [parts.iter().map(best_of).sum()]);
    }
}

#[test]
fn one_impossible_part_makes_the_whole_infeasible() {
    let model = model! {
        var x[k in 0..3, j in 0..3]: int >= 0, <= 9;
        minimize sum(x[_, _]);
        for k in 0..3 {
            3.1 * x[k, 0] + 5.3 * x[k, 1] + 7.7 * x[k, 2] >= 8.5 + 3 * k;
            3.1 * x[k, 0] + 5.3 * x[k, 1] + 7.7 * x[k, 2] <= 9.2 + 4 * k;
        }
    };
    assert!(matches!(model.solve(), Err(Error::Infeasible(_))));
}

/// With one source, one sink and no capacity that binds, the best design is a shortest path.
#[test]
fn a_fixed_charge_path_is_found_at_the_root() {
    for seed in seeds(10) {
        let mut rng = Rng::with_seed(seed);
        let nodes = 30;
        let demand = decimal(&mut rng, 1, 9);
        let pairs = (0..nodes).flat_map(|u| [1, 2, 5, 27].map(|step| (u, (u + step) % nodes)));
        let arcs: optiform::Table<(usize, usize), f64> =
            pairs.map(|arc| (arc, decimal(&mut rng, 5, 60))).collect();

        let plan = model! {
            var flow[(u, v) in arcs.keys()] >= 0;
            var open[(u, v) in arcs.keys()]: bool;
            minimize sum(arcs[u, v] * open[u, v] + 0.5 * flow[u, v] for (u, v) in arcs.keys());
            for v in 1..nodes { sum(flow[_, v]) - sum(flow[v, _]) == if v == 17 { demand } else { 0 }; }
            for (u, v) in arcs.keys() { flow[u, v] <= 5000 * open[u, v]; }
        }
        .gap(0.0)
        .solve()
        .unwrap();
        let mut distance = vec![f64::INFINITY; nodes];
        distance[0] = 0.0;
        for (&(u, v), charge) in (0..nodes).flat_map(|_| &arcs) {
            distance[v] = distance[v].min(distance[u] + charge + 0.5 * demand);
        }
        assert_close!([plan.objective()], [distance[17]]);
        assert!(plan.nodes() <= 10, "{} nodes", plan.nodes());
    }
}

#[test]
fn fixed_charge_networks_agree_with_the_classic_tree() {
    for seed in seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let unit = [1.0, 0.01, 1000.0][rng.usize(..3)];
        let need: Vec<f64> = (0..6)
            .map(|_| unit * (decimal(&mut rng, 0, 9) - 2.0))
            .collect();
        let pairs = (0..6_usize).flat_map(|u| [1, 2].map(|step| (u, (u + step) % 6)));
        let arcs: Vec<_> = pairs
            .map(|(u, v)| {
                (
                    u,
                    v,
                    decimal(&mut rng, 5, 60),
                    unit * [decimal(&mut rng, 6, 30), 900.0][rng.usize(..2)],
                )
            })
            .collect();
        let model = model! {
            var flow[a in 0..12] >= 0;
            var open[a in 0..12]: bool;
            minimize sum(arcs[a].2 * open[a] + flow[a] / unit for a in 0..12);
            for v in 1..6 { sum(flow[a] for a in 0..12 if arcs[a].1 == v) - sum(flow[a] for a in 0..12 if arcs[a].0 == v) == need[v]; }
            for a in 0..12 { flow[a] <= arcs[a].3 * open[a]; }
        }
        .gap(0.0);
        match (model.solve(), model.solve_with(BranchAndBound::default())) {
            (Ok(found), Ok(classic)) => assert_close!([found.objective()], [classic.objective()]),
            (Err(Error::Infeasible(_)), Err(Error::Infeasible(_))) => {}
            other => panic!("seed {seed}: {other:?}"),
        }
    }
}

#[test]
fn a_row_that_holds_an_equation_keeps_its_meaning() {
    for seed in seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let weights = [0; 4].map(|_| [1.0, 1.0, 2.0, 0.1][rng.usize(..4)]);
        let total = weights[0] + weights[2];
        let multiple = [30.5, 0.3, -7.0, 1e5][rng.usize(..4)];
        let cost = [0; 6].map(|_| decimal(&mut rng, 0, 9) - 4.0);
        let model = model! {
            var x[j in 0..5]: bool;
            var wait >= -1e9, <= 1e9;
            let chosen = sum(weights[j] * x[j] for j in 0..4);
            minimize sum(cost[j] * x[j] for j in 0..5) + wait;
            chosen == total;
            wait >= multiple * chosen + cost[5] * x[4];
            wait >= multiple * chosen - x[0] + x[4] - 2;
        }
        .gap(0.0);
        let exact = model.certify().unwrap().objective().to_f64();
        assert_close!([model.solve().unwrap().objective()], [exact]);
    }
}

/// One dual step passes thousands of breakpoints.
#[test]
fn a_long_row_is_filled_greedily() {
    let mut rng = Rng::with_seed(1);
    let mut items: Vec<[f64; 2]> = (0..5000)
        .map(|_| [0; 2].map(|_| decimal(&mut rng, 1, 10)))
        .collect();
    let plan = model! {
        var 0 <= x[j in 0..items.len()] <= 1;
        maximize sum(items[j][0] * x[j] for j in x.keys());
        sum(items[j][1] * x[j] for j in x.keys()) <= 9000;
    }
    .solve()
    .unwrap();
    items.sort_by(|a, b| (b[0] / b[1]).total_cmp(&(a[0] / a[1])));
    let (mut room, mut profit) = (9000.0_f64, 0.0);
    for [value, weight] in items {
        profit += value * (room / weight).clamp(0.0, 1.0);
        room -= weight;
    }
    assert_close!([plan.objective()], [profit]);
}

#[test]
fn presolve_leads_to_the_proof_for_a_long_chain() {
    let n = 3000;
    let model = model! {
        var x[i in 0..n] >= 0;
        step[i in 1..n]: x[i] >= x[i - 1] + 1;
        deadline: x[n - 1] <= n - 10;
    };
    let Err(Error::Infeasible(proof)) = model.iteration_limit(10).solve() else {
        panic!("the chain is too long for its deadline");
    };
    assert_eq!(proof.constraints().len(), n);
}

/// Pressing a light toggles it and its neighbours. Once the presses of the first row are chosen,
/// the others follow.
fn fewest_presses(lights: &[Vec<u8>]) -> Option<f64> {
    let side = lights.len();
    let total = |first_row: u32| {
        let mut presses = vec![0, first_row];
        for row in lights {
            let lit = row
                .iter()
                .rev()
                .fold(0, |bits, &light| 2 * bits + u32::from(light));
            let [above, own] = presses[presses.len() - 2..] else {
                unreachable!()
            };
            presses.push((lit ^ above ^ own ^ (own << 1) ^ (own >> 1)) & ((1 << side) - 1));
        }
        (presses.last() == Some(&0))
            .then(|| presses.iter().map(|bits| bits.count_ones()).sum::<u32>())
    };
    (0..1 << side).filter_map(total).min().map(f64::from)
}

#[test]
fn parities_need_few_nodes() {
    for seed in seeds(4) {
        let mut rng = Rng::with_seed(seed);
        let side = rng.usize(6..9);
        let lights: Vec<Vec<u8>> = (0..side)
            .map(|_| (0..side).map(|_| rng.u8(..2)).collect())
            .collect();
        let touch = |i: usize, j: usize, k: usize, l: usize| i.abs_diff(k) + j.abs_diff(l) <= 1;
        let puzzle = model! {
            var press[i in 0..side, j in 0..side]: bool;
            var pairs[i in 0..side, j in 0..side]: int >= 0, <= 1e9;
            minimize sum(press[i, j] for (i, j) in press.keys());
            for i in 0..side, j in 0..side {
                sum(press[k, l] for k in 0..side, l in 0..side if touch(i, j, k, l)) + lights[i][j] == 2 * pairs[i, j];
            }
        };
        let best = puzzle.node_limit(20).solve().unwrap();
        assert_eq!(best.status(), optiform::Status::Optimal, "seed {seed}");
        assert_eq!(
            Some(best.objective()),
            fewest_presses(&lights),
            "seed {seed}"
        );
    }
}

/// Units with a least output, a reserve that shares their capacity, and a real count of those that
/// run.
#[test]
fn commitments_agree_with_the_classic_tree() {
    for seed in seeds(40) {
        let mut rng = Rng::with_seed(seed);
        let unit = [1.0, 0.001, 250.0][rng.usize(..3)];
        let data: Vec<[f64; 4]> = (0..7)
            .map(|_| {
                [(1, 3), (4, 9), (1, 5), (5, 30)]
                    .map(|(least, most)| decimal(&mut rng, least, most))
            })
            .collect();
        let demand = [0; 2].map(|_| decimal(&mut rng, 5, 18));
        let most_running = decimal(&mut rng, 6, 7);
        let plan = model! {
            var on[g in 0..7, t in 0..2]: bool;
            var output[g in 0..7, t in 0..2] >= 0, <= 1e9;
            var reserve[g in 0..7, t in 0..2] >= 0;
            var running[t in 0..2] >= 0.5, <= most_running;
            minimize sum(data[g][2] / unit * output[g, t] + data[g][3] * on[g, t] for (g, t) in on.keys());
            for g in 0..7, t in 0..2 {
                output[g, t] >= unit * data[g][0] * on[g, t];
                output[g, t] + reserve[g, t] <= unit * data[g][1] * on[g, t];
            }
            for t in 0..2 {
                sum(output[_, t]) == unit * demand[t];
                sum(reserve[_, t]) >= 0.15 * unit * demand[t];
                running[t] == sum(on[_, t]);
            }
            1.3 * running[1] - running[0] <= 3.7;
        }
        .gap(0.0);
        match (plan.solve(), plan.solve_with(BranchAndBound::default())) {
            (Ok(ours), Ok(classic)) => assert_close!([ours.objective()], [classic.objective()]),
            (Err(Error::Infeasible(_)), Err(Error::Infeasible(_))) => {}
            (ours, classic) => panic!("seed {seed}: {:?} against {:?}", ours.err(), classic.err()),
        }
    }
}

/// An exact cover with a planted solution, in no telling order.
#[test]
fn any_solution_of_a_puzzle_ends_the_search_before_its_relaxation() {
    const CELLS: usize = 60;
    let mut rng = fastrand::Rng::with_seed(1);
    let mut cells: Vec<usize> = (0..CELLS).collect();
    let mut pieces: Vec<Vec<usize>> = Vec::new();
    for _ in 0..20 {
        rng.shuffle(&mut cells);
        pieces.extend(cells.chunks(3).map(<[usize]>::to_vec));
    }
    rng.shuffle(&mut pieces);
    let cover = model! {
        var x[k in 0..pieces.len()]: bool;
        sum(x[k] for k in 0..pieces.len() if pieces[k].contains(&cell)) == 1 for cell in 0..CELLS;
    };
    assert_eq!(cover.solve().unwrap().iterations(), 0);
}
