//! `lazy` rows in a search: at whole points only, with presolve, and on several threads.

use std::cell::Cell;

use fastrand::Rng;
use optiform::{Error, Family, model};

use crate::support::{assert_close, seeds};

#[test]
fn an_integer_family_sees_only_whole_points() {
    let weight = [3.1, 4.7, 5.3, 6.9];
    let calls = Cell::new(0);
    let limits = |take: &Family<(usize,)>| {
        assert!(
            take.as_slice()
                .iter()
                .all(|&value| value == 0.0 || value == 1.0),
            "{take:?}"
        );
        calls.set(calls.get() + 1);
        [9.0]
    };
    let plan = model! {
        var take[i in 0..4]: bool;
        maximize sum((weight[i] + 1) * take[i] for i in 0..4);
        sum(weight[i] * take[i] for i in 0..4) <= 12.5;
        lazy(integer) room[most in limits(&take)]: sum(weight[i] * take[i] for i in 0..4) <= most;
    }
    .solve()
    .unwrap();
    assert_close!([plan.objective()], [10.4]);
    assert!(calls.get() > 1);
}

#[test]
fn brackets_after_lazy_may_still_open_a_formula() {
    let plan = model! { var integer <= 9; maximize integer; lazy (integer) * 2 <= 5; }.solve();
    assert_close!([plan.unwrap().integer], [2.5]);
}

/// Whatever is split between listed and lazy rows, the optimum is that of enumeration. The rows
/// are of the kinds that presolve fixes, tightens, merges or substitutes by.
#[test]
fn presolve_keeps_what_lazy_rows_need() {
    const N: usize = 6;
    for seed in seeds(400) {
        let mut rng = Rng::with_seed(seed);
        let unit = [1.0, 0.1, 250.0][rng.usize(..3)];
        let cost: [i64; N] = std::array::from_fn(|_| rng.i64(-3..=6));
        let most: [i64; N] = std::array::from_fn(|_| [1, 1, 3][rng.usize(..3)]);
        let mut row = |_| {
            let mut terms = [0; N];
            let size = [1, 1, 7, 40][rng.usize(..4)];
            for _ in 0..rng.usize(1..=4) {
                terms[rng.usize(..N)] = rng.i64(1..=size) * [1, 1, 1, -1][rng.usize(..4)];
            }
            let upper = rng.i64(0..=size);
            (terms, if rng.u8(..5) == 0 { upper } else { -1000 }, upper)
        };
        let rows: Vec<([i64; N], i64, i64)> = (0..5).map(&mut row).collect();
        let dot = |terms: &[i64; N], x: &[i64; N]| (0..N).map(|j| terms[j] * x[j]).sum::<i64>();
        let expected = (0..1 << (2 * N))
            .map(|code: i64| std::array::from_fn(|j| code >> (2 * j) & 3))
            .filter(|x: &[i64; N]| (0..N).all(|j| x[j] <= most[j]))
            .filter(|x| {
                rows.iter()
                    .all(|(terms, lower, upper)| (lower..=upper).contains(&&dot(terms, x)))
            })
            .map(|x| dot(&cost, &x))
            .max();
        let result = model! {
            var x[j in 0..N]: int >= 0, <= most[j];
            maximize sum(cost[j] * x[j] for j in 0..N);
            let total[r in 0..5] = sum(unit * rows[r].0[j] * x[j] for j in 0..N);
            unit * rows[r].1 <= total[r] <= unit * rows[r].2 for r in 0..5 if r < 3 && rows[r].1 >= 0;
            total[r] <= unit * rows[r].2 for r in 0..3;
            lazy unit * rows[3].1 <= total[3] <= unit * rows[3].2;
            lazy(integer) unit * rows[4].1 <= total[4] <= unit * rows[4].2;
        }
        .solve();
        match (result, expected) {
            (Ok(plan), Some(best)) => assert_eq!(plan.objective(), best as f64, "seed {seed}"),
            (Err(Error::Infeasible(_)), None) => {}
            (other, _) => panic!("seed {seed}: {other:?} is not {expected:?}"),
        }
    }
}

#[test]
fn threads_share_a_search_with_lazy_rows_and_repeat_it() {
    const ITEMS: usize = 34;
    const LIMITS: usize = 12;
    let mut rng = Rng::with_seed(5);
    let weight: Vec<[u32; ITEMS]> = (0..LIMITS)
        .map(|_| std::array::from_fn(|_| rng.u32(1..100)))
        .collect();
    let total = |j: usize| weight.iter().map(|row| row[j]).sum::<u32>() / LIMITS as u32;
    let worth: Vec<u32> = (0..ITEMS).map(|j| total(j) + rng.u32(..10)).collect();
    let solve = |listed: usize, threads: usize| {
        let plan = model! {
            var take[j in 0..ITEMS]: bool;
            maximize sum(worth[j] * take[j] for j in 0..ITEMS);
            let load[r in 0..LIMITS] = sum(weight[r][j] * take[j] for j in 0..ITEMS);
            load[r] <= 700 for r in 0..listed;
            lazy load[r] <= 700 for r in listed..LIMITS if r % 2 == 0;
            lazy(integer) load[r] <= 700 for r in listed..LIMITS if r % 2 == 1;
        }
        .gap(0.0)
        .threads(threads)
        .solve()
        .unwrap();
        (
            plan.objective(),
            plan.nodes(),
            plan.take.as_slice().to_vec(),
        )
    };
    let shared = solve(4, 3);
    let alone = solve(4, 1);
    assert_eq!([shared.0, alone.0], [solve(LIMITS, 1).0; 2]);
    assert_ne!(shared.1, alone.1, "the threads took no part");
    assert_eq!(solve(4, 3), shared);
}
