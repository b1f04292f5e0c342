//! Each construct of `model!`, on linear models. Generated code must raise no warning.
#![warn(clippy::pedantic)]
#![allow(clippy::float_cmp, reason = "these optima are exact")]

use std::collections::{BTreeSet, HashMap};
use std::f64::consts::PI;

use optiform::{Error, Model, Status, model};

use crate::support::{assert_close, message};

#[test]
fn bounds_can_be_written_every_way() {
    let lo = 2.0;
    let hi = [4, 5];
    let s = model! {
        var a, b >= 1, <= 3;
        var 0 <= c <= 10;
        var lo <= d <= 7, start = 3;
        var 9 >= e >= -lo;
        var lo * 2 <= f[i in 0..2] <= hi[i];
        var hi[0] <= g;
        var h == 6;
        var k <= lo;
        maximize a - b + c - d - e + sum(f[i] for i in 0..2) - g + h + k;
    }
    .solve()
    .unwrap();
    assert_eq!(
        [s.a, s.b, s.c, s.d, s.e, s.f[0], s.f[1], s.g, s.h, s.k],
        [3., 1., 10., 2., -2., 4., 5., 4., 6., 2.]
    );
}

#[test]
fn arithmetic_is_real_and_power_binds_tightest() {
    let two = 2_u8;
    let s = model! {
        var a == 1 / 2;
        var b == -two^2;
        var c == two^3^2;
        var d == 2^-1 + 12 / two / 3 - (1 - two);
        var e == sqrt(16) + two.powi(3) + (two + 1).powf(2) + max(1, two) + min(i for i in 3..6) + norm(3, 4);
        var f == prod(i for i in 1..=4) + cos(PI) + atan2(0, 1) + abs(-two) + ln(exp(two)) + log2(8) + log10(100);
    }
    .solve()
    .unwrap();
    assert_close!(
        [s.a, s.b, s.c, s.d, s.e, s.f],
        [0.5, -4.0, 512.0, 3.5, 31.0, 32.0]
    );
    assert_eq!(s.status(), Status::Satisfied);
    assert!(s.duals().is_none());
}

#[test]
fn data_is_any_rust_number_and_is_only_borrowed() {
    struct Item {
        weight: f32,
        size: (u64, i8),
    }
    let items = vec![Item {
        weight: 1.5,
        size: (2, -3),
    }];
    let table = HashMap::from([(("a", 1), 7_i64)]);
    let distance = |i: usize, j: usize| i.abs_diff(j);
    let reference = &&4.0;
    let s = model! {
        var x == items[0].weight + items[0].size.0 + items[0].size.1 + table[&("a", 1)] + distance(1, 4);
        var y == reference + **reference + { 7 % 4 } + items.len() as f64 + f64::from(2_u8) + u8::MAX;
        var z == items.iter().map(|x| x.size.0).sum::<u64>();
    }
    .solve()
    .unwrap();
    assert_eq!([s.x, s.y, s.z], [10.5, 269.0, 2.0]);
    drop((items, table));
}

#[test]
fn keys_are_of_any_type() {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    enum Shift {
        Day,
        Night,
    }
    let names = vec!["ann".to_owned(), "bo".to_owned()];
    let shifts = [Shift::Night, Shift::Day];
    let levels = BTreeSet::from([-5_i64, 1 << 40]);
    let days = 1..3;
    let s = model! {
        var work[n in names, s in shifts] <= n.len();
        var level[l in levels] <= l.signum();
        var rest[d in days, n in names.iter() if n != "bo"] <= d;
        maximize sum(work[n, s] for n in names, s in shifts) + sum(level[l] for l in &levels)
            + sum(rest[d, "ann"] for d in days);
        night: work[names[0], Shift::Night] <= 1;
    }
    .solve()
    .unwrap();
    drop(names);
    assert_eq!(s.work.as_slice(), [1.0, 3.0, 2.0, 2.0]);
    assert_eq!(
        [
            s.work[("bo", Shift::Day)],
            s.work[&("ann".to_owned(), Shift::Day)]
        ],
        [2.0, 3.0]
    );
    assert_eq!(
        s.level.iter().collect::<Vec<_>>(),
        [(-5, -1.0), (1 << 40, 1.0)]
    );
    assert_eq!(
        (s.rest.get((2, "ann")), s.rest.get((2, "bo")), s.rest.len()),
        (Some(2.0), None, 2)
    );
}

#[test]
fn a_key_borrowed_for_less_long_still_looks_up() {
    let plants = ["seattle", "san diego"];
    let s = model! { var x[p in plants] == p.len(); }.solve().unwrap();
    for (name, length) in [("SEATTLE", 7.0), ("SAN DIEGO", 9.0)] {
        assert_eq!(s.x[name.to_lowercase().as_str()], length);
    }
}

#[test]
fn filters_patterns_and_dependent_sets_shape_a_family() {
    let arcs = vec![(0, 1), (1, 2), (0, 2)];
    let s = model! {
        var off[i in 0..3, j in 0..3 if i != j] == 10 * i + j;
        var below[i in 0..3, j in 0..i] == i - j;
        var flow[(u, v) in arcs] >= u + v;
        var cube[i in 0..2, j in 5..8, k in -1..1] == 100 * i + 10 * j + k;
        minimize sum(flow[arc] for arc in arcs) + flow[(0, 1)] + flow[1, 2];
    }
    .solve()
    .unwrap();
    assert_eq!(s.off.as_slice(), [1.0, 2.0, 10.0, 12.0, 20.0, 21.0]);
    assert_eq!(
        (s.off.get((1, 1)), s.off.get((3, 0)), s.off[(2, 0)]),
        (None, None, 20.0)
    );
    assert_eq!(
        s.below.iter().collect::<Vec<_>>(),
        [((1, 0), 1.0), ((2, 0), 2.0), ((2, 1), 1.0)]
    );
    assert_eq!((s.flow[(0, 2)], s.objective()), (2.0, 10.0));
    assert_eq!(s.cube.iter().len(), 12);
    assert!(s.cube.iter().all(
        |((i, j, k), value)| value == f64::from(100 * i + 10 * j + k) && s.cube[(i, j, k)] == value
    ));
}

#[test]
fn only_the_branch_taken_is_evaluated() {
    let initial = 5;
    let demand = [3, 4, 6];
    let s = model! {
        let periods = demand.len();
        var make[t in 0..periods] >= 0, <= 5;
        var stock[t in 0..periods] >= 0;
        minimize sum(stock[t] for t in 0..periods);
        stock[t] == if t > 0 { stock[t - 1] } else { initial } + make[t] - demand[t] for t in 0..periods;
    }
    .solve()
    .unwrap();
    assert_close!(s.make.as_slice(), [0.0, 3.0, 5.0]);
}

#[test]
fn lets_name_values_families_and_functions() {
    let cost = [1, 2, 3];
    let s = model! {
        var x[i in 0..3] >= 1;
        let half = 1 / 2;
        let weight[i in 0..3] = half * cost[i];
        let partial[k in 0..3] = sum(x[i] for i in 0..=k) + 1;
        let cost = sum(weight[i] * x[i] for i in 0..3);
        let spread(t) = sum(t for i in 0..2);
        let at(i) = x[i] * half;
        minimize 2 * cost;
        partial[1] >= 5;
        floor[i in 2..3]: spread(x[i]) + at(i - 1) >= 8.5;
    }
    .solve()
    .unwrap();
    assert_close!(s.x.as_slice(), [3.0, 1.0, 4.0]);
    assert_close!([s.objective()], [17.0]);
}

#[test]
fn variables_stand_on_either_side_and_repeat() {
    let s = model! {
        var x, y >= 0;
        maximize 10 + x + (y - x) / 2 + x;
        left: 12 >= 2 * (x + 1) + x * 2 - y + y;
        both: y + 1 <= 3 * x - x;
        band: 9 >= x + y + 1 >= 2;
    }
    .solve()
    .unwrap();
    let duals = s.duals().unwrap();
    let activities = s.activities();
    assert_close!([s.x, s.y, s.objective()], [2.5, 4.0, 15.75]);
    assert_close!([duals.left, duals.both, duals.band], [0.625, 0.5, 0.0]);
    assert_close!(
        [activities.left, activities.both, activities.band],
        [10.0, -1.0, 6.5]
    );
}

#[test]
fn kinks_in_convex_positions_stay_linear() {
    let targets = [1.0, 4.0, 9.0];
    let s = model! {
        require linear;
        var x, y, z;
        let miss = (z - 2).abs();
        minimize max(abs(x - t) for t in targets) - min(y, 6 - 2 * y) + max(miss, 1, z) / 2;
        loose: abs(x) + max(y, 0) <= 100;
        floor: min(z, 10) >= 3;
    }
    .solve()
    .unwrap();
    assert_close!(
        [s.x, s.y, s.z, s.objective(), s.activities().loose],
        [5.0, 2.0, 3.0, 3.5, 7.0]
    );
}

#[test]
fn the_sign_of_data_decides_whether_a_kink_is_convex() {
    let solve = |weight: f64| {
        model! { var -1 <= x <= 2; minimize weight * abs(x); }
            .solve()
            .map(|s| s.x)
    };
    assert_eq!(solve(1.0).unwrap(), 0.0);
    assert_eq!(solve(-1.0).unwrap(), 2.0);
}

model! {
    /// Shares a budget among named projects.
    pub fn share(projects: &[String], budget: f64) -> Model<Shares> {
        /// What each project gets.
        var amount[p: String in projects] >= 0;
        var least;
        maximize least;
        fair[p: String in projects]: amount[p] >= least;
        total: sum(amount[p] for p in projects) <= budget;
    }

    fn pick<K: optiform::Key + Copy>(keys: &[K]) -> optiform::Model<Picked<K>> {
        var x[k: K in keys] == 1;
    }
}

#[test]
fn the_item_form_names_a_solution_that_outlives_its_data() {
    fn storable<T: std::fmt::Debug + Clone + Send + Sync + 'static>(value: T) -> T {
        value
    }
    let model: Model<Shares> = storable(share(&["a".to_owned(), "b".to_owned()], 10.0));
    let shares: Shares = storable(model.solve().unwrap());
    assert_eq!(
        (shares.amount["b"], shares.duals().unwrap().total),
        (5.0, 0.5)
    );
    assert_eq!(
        format!("{shares:?}"),
        r#"Shares { amount: {"a": 5.0, "b": 5.0}, least: 5.0, .. }"#
    );
    assert_eq!(pick(&['k']).solve().unwrap().x['k'], 1.0);
}

#[test]
fn a_model_works_in_generics_closures_and_other_macros() {
    struct Solution(f64);
    fn largest<T: Copy + Into<f64>>(values: &[T]) -> f64 {
        let cap = |v: T| Solution(v.into());
        model! { var x; minimize x; x >= cap(v).0 for v in values; }
            .solve()
            .unwrap()
            .x
    }
    macro_rules! twice {
        ($name:ident, $limit:expr, $set:expr) => {
            model! { var $name[i in $set]; maximize sum($name[i] for i in $set); $name[i] <= 2 * $limit for i in $set; }
        };
    }
    let builder = 1.0;
    let scale = 2.0;
    let item = 3.0;
    assert_eq!(largest(&[1_u8, 7, 3]), 7.0);
    assert_eq!(
        twice!(r#type, builder + scale * item, 0..2)
            .solve()
            .unwrap()
            .r#type[1],
        14.0
    );
}

#[test]
fn mistakes_in_data_name_their_place() {
    let cities = ["lyon", "nice"];
    let nan = f64::NAN;
    let missing = model! {
        var ship[a in cities, b in cities if a < b] >= 0;
        supply[a in cities]: ship[a, "nice"] <= 1;
    };
    assert!(matches!(missing.solve(), Err(Error::InvalidModel(_))));
    assert_eq!(
        message(missing.standard_form()),
        r#"supply["nice"]: ship has no key ("nice", "nice")"#
    );
    let unnamed = model! { var x[i in 0..3]; x[i] <= x[i + 1] for i in 0..3; };
    assert_eq!(
        message(unnamed.solve()),
        "c1[2] (`x[i] <= x[i + 1]`): x has no key 3"
    );
    assert_eq!(
        message(model! { var x[i in [1, 2, 1]]; }.solve()),
        "x: the key 1 is repeated"
    );
    assert_eq!(
        message(model! { var x[i in 0..2] >= [0.0, nan][i]; }.solve()),
        "x[1]: a bound is NaN"
    );
    assert_eq!(
        message(model! { var x; minimize nan * x; }.solve()),
        "the objective: a coefficient is NaN"
    );
    assert_eq!(
        message(model! { var x; cap: x <= max(1, nan); }.solve()),
        "cap: a constant is NaN"
    );
    assert_eq!(
        message(model! { var x; cap: x / { 0 } <= 1; }.solve()),
        "cap: a coefficient is infinite"
    );
    assert_eq!(
        message(model! { var x; cap: max(x for _ in 0..0) <= 1; }.solve()),
        "cap: `max` is taken over an empty set"
    );
}
