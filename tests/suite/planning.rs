//! The language of planning models: tables, groups, logic, priorities, and work on a solved model.

use std::collections::HashMap;
use std::ops::ControlFlow;

use optiform::solvers::BranchAndBound;
use optiform::{Error, Series, Status, Table, model};

use crate::support::{assert_close, message};

fn rates() -> Vec<(String, String, f64)> {
    [
        ("lyon", "nice", 3.0),
        ("lyon", "metz", 5.0),
        ("caen", "nice", 4.0),
    ]
    .map(|(p, w, r)| (p.into(), w.into(), r))
    .into()
}

#[test]
fn string_keys_need_no_clones() -> Result<(), Error> {
    let rows = rates();
    let plants: Vec<String> = vec!["lyon".into(), "caen".into(), "idle".into()];
    let supply: Table<String, f64> = plants.iter().cloned().zip([10.0, 20.0, 5.0]).collect();

    let rate: Table<(String, String), f64> =
        rows.into_iter().map(|(p, w, r)| ((p, w), r)).collect();
    let plan = model! {
        var ship[(p, w) in rate.keys()] >= 0;
        let income = sum(rate[p, w] * ship[p, w] for (p, w) in rate.keys());
        maximize income;
        leave[p in plants]: sum(ship[p, _]) <= supply[p];
    }
    .solve()?;
    let income: f64 = plan.expressions().income;

    assert_close!(
        [
            income,
            plan.ship[("lyon", "metz")],
            plan.duals().unwrap().leave["caen"]
        ],
        [130.0, 10.0, 4.0]
    );
    assert_eq!(Vec::from_iter(rate.values().copied()), [3.0, 5.0, 4.0]);
    Ok(())
}

#[test]
fn a_table_is_found_behind_fields_and_references_and_names_its_missing_key() {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    enum Shift {
        Day,
        Night,
    }
    struct Data {
        wage: Table<Shift, u32>,
        rate: Table<(String, usize)>,
    }
    let data = &Data {
        wage: [(Shift::Day, 3)].into(),
        rate: [(("a".to_owned(), 1), 0.5)].into(),
    };
    let rate = &data.rate;
    let name = "a".to_owned();
    let solve = |shift: Shift, first: usize, second: usize| {
        model! { var x >= data.wage[shift] * data.rate[name, first]; minimize x; floor: x >= rate[(&name, second)]; }.solve().map(|plan| plan.x)
    };
    assert_eq!(solve(Shift::Day, 1, 1).unwrap(), 1.5);
    assert!(message(solve(Shift::Night, 1, 1)).ends_with("x: data.wage has no key Night"));
    assert!(message(solve(Shift::Day, 2, 1)).ends_with(r#"x: data.rate has no key ("a", 2)"#));
    assert!(message(solve(Shift::Day, 1, 7)).ends_with(r#"floor: rate has no key ("a", 7)"#));
    assert!(rate.contains_key(("a", 1)) && rate.get((&name, 0)).is_none());
}

#[test]
fn wildcards_match_what_filters_match() {
    for spread in [1, -7, 1_000_003] {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut arcs: Vec<(i64, i64, String)> = (0..60)
            .map(|_| {
                (
                    spread * rng.i64(0..8),
                    spread * rng.i64(0..8),
                    rng.u8(0..3).to_string(),
                )
            })
            .collect();
        arcs.sort();
        arcs.dedup();
        rng.shuffle(&mut arcs);
        let nodes: Vec<i64> = (-1..10).map(|node| spread * node).collect();
        let short = model! {
            var flow[(u, v, mode) in arcs];
            var grid[i in 0..3, j in 0..4];
            let twice[(u, v, mode) in flow.keys()] = 2 * flow[u, v, mode];
            balance[v in nodes]: sum(flow[_, v, _]) - sum(3 * flow[v, _, "1"]) == 0;
            pair[u in nodes, v in nodes]: sum(twice[u, v, _]) <= 1;
            column[j in 0..4]: max(grid[_, j]) + sum(grid[_, _], flow[_]) <= 2;
        };
        let long = model! {
            var flow[(u, v, mode) in arcs];
            var grid[i in 0..3, j in 0..4];
            balance[v in nodes]: sum(flow[a, b, m] for (a, b, m) in arcs if *b == v) - sum(3 * flow[a, b, m] for (a, b, m) in arcs if *a == v && m == "1") == 0;
            pair[u in nodes, v in nodes]: sum(2 * flow[a, b, m] for (a, b, m) in arcs if (*a, *b) == (u, v)) <= 1;
            column[j in 0..4]: max(grid[i, j] for i in 0..3) + sum(grid[i, k] for i in 0..3, k in 0..4) + sum(flow[arc] for arc in arcs) <= 2;
        };
        assert_eq!(short.to_string(), long.to_string());
    }
    let curved = model! { var x[i in 0..3]; minimize sum((x[_] - 2)^2) + norm(x[_])^2; }
        .solve()
        .unwrap();
    let values: &Series<i32> = &curved.x;
    assert_close!(values.as_slice(), [1.0; 3], 1e-7);
}

#[test]
fn groups_share_binders_and_conditions() {
    let build = |reserves: bool, limit: Option<f64>| {
        let is_new = [true, false];
        model! {
            var p[g in 0..2, t in 0..3];
            maximize sum(p[_, _]) + is_new[0];
            for g in 0..2, t in 0..3 {
                lo: p[g, t] >= is_new[g];
                hi: p[g, t] <= 10 + t;
                if t > 0 { ramp: p[g, t] - p[g, t - 1] <= 0.5; } else if g == 0 { first: p[g, t] <= 8; }
            }
            if reserves {
                spare[t in 0..3]: sum(p[_, t]) <= 17;
                total: sum(p[_, _]) <= 50;
            }
            if let Some(most) = limit { for t in 0..3 { p[1, t] <= most; } } else { fallback: p[1, 0] <= 9; }
            if reserves { p[0, 0] } else { p[0, 1] } <= 100;
        }
    };
    let off = build(false, None).solve().unwrap();
    let rows = off.activities();
    assert_eq!(
        (
            rows.lo.len(),
            rows.ramp.len(),
            rows.first.len(),
            rows.spare.len()
        ),
        (6, 4, 1, 0)
    );
    assert_eq!(
        (rows.total, off.duals().unwrap().fallback),
        (None, Some(3.0))
    );
    assert_close!([off.objective(), rows.hi[(1, 2)]], [55.0, 10.0]);
    let on = build(true, Some(9.5)).solve().unwrap();
    assert_eq!(
        (on.activities().total, on.activities().fallback),
        (Some(50.0), None)
    );
}

#[test]
fn new_words_stay_free_as_names() {
    fn violation(x: f64) -> f64 {
        x
    }
    fn piecewise(x: f64, y: f64) -> f64 {
        x + y
    }
    fn sos1(x: f64) -> f64 {
        x
    }
    let plan = model! {
        var soft, then, semi >= 0;
        minimize soft + then + semi;
        soft >= violation(1.0);
        then - 1 >= piecewise(0.5, 0.5);
        sos1(3.0) <= semi;
        soft: soft <= 9;
    };
    assert_eq!(plan.solve().unwrap().objective(), 6.0);
}

#[test]
fn logic_prints_as_it_was_written() {
    let points = [(0, 0), (2, 5), (2, 4)];
    let model = model! {
        var a, b: bool;
        var p, q;
        var lot: semi >= 40, <= 100;
        minimize piecewise(p + 1, &points);
        then maximize q;
        first: a && !b => p >= 3 && q >= 4;
        second: !(a || b) || (a => q <= 1 || b);
        third: a => b;
        fourth: sos2(p, q - 1, 2 * lot);
    };
    assert_eq!(
        model.to_string(),
        "\
minimize piecewise(p + 1, [(0, 0), (2, 5), (2, 4)])
then maximize q
subject to
  lot_semi: lot = 0 || 40 <= lot <= 100
  first: a && !b => p >= 3 && q >= 4
  second: !(a || b) || (a => q <= 1 || b)
  third: a => b
  fourth: sos2(p, q - 1, 2 lot)
  0 <= a, b <= 1, integer
  p, q free
  0 <= lot <= 100
"
    );
    assert!(message(model.to_nl()).contains("one objective"));
    assert!(message(model.certify()).contains("one objective"));
}

#[test]
fn logic_and_ordered_sets_need_no_bounds() {
    let plan = model! {
        var a, b: bool;
        var p, q, r;
        var lot: semi >= 40;
        minimize abs(p - 1) + abs(q - 2) + abs(r - 3) + abs(lot - 25) - 20 * a + 30 * b;
        a && !b => p >= 3 && q >= 4;
        sos2(p, q, r);
    }
    .solve()
    .unwrap();
    assert_close!(
        [plan.p, plan.q, plan.r, plan.lot, plan.objective()],
        [3.0, 4.0, 0.0, 40.0, 2.0]
    );
}

#[test]
fn a_conflict_names_the_logic_that_it_needs() {
    let model = model! {
        var a, b, c: bool;
        var x[i in 0..2] >= 0;
        must: a || b;
        one: a => x[0] >= 1 && x[1] >= 1;
        two: !b;
        idle: c || a;
        pick: sos1(x[_]);
    };
    let Err(Error::Infeasible(proof)) = model.solve() else {
        panic!("feasible")
    };
    assert_eq!(proof.conflict().members(), ["must", "one", "two", "pick"]);
    assert_eq!(model.least_relaxation().unwrap().total(), 1.0);
}

#[test]
fn a_convex_piecewise_needs_no_binaries_and_keeps_its_argument_in_range() {
    let points = vec![(0.0, 0.0), (10.0, 10.0), (20.0, 40.0)];
    let model =
        |least: f64| model! { var load; minimize piecewise(load, &points); need: load >= least; };
    let plan = model(15.0).solve().unwrap();
    assert_close!([plan.objective(), plan.duals().unwrap().need], [25.0, 3.0]);
    assert_close!([model(-5.0).solve().unwrap().load], [0.0]);
    assert!(matches!(model(21.0).solve(), Err(Error::Infeasible(_))));

    let curved = model! { var load, start = 1; minimize (load - 14)^2 + piecewise(load, &points); };
    assert_close!([curved.solve().unwrap().load], [12.5], 1e-6);
    let inside = model! { var load, start = 1; minimize (piecewise(load, &points) - 25)^2; };
    assert_close!([inside.solve().unwrap().load], [15.0], 1e-4);
}

#[test]
fn the_relaxation_of_a_piecewise_is_its_convex_hull() {
    let points = [(0, 0), (10, 30), (10, 24), (20, 25), (40, 80)];
    for (at, least, most) in [(5, 6.25, 15.0), (10, 12.5, 30.0), (25, 38.75, 55.0)] {
        let end = |sign: f64| {
            let model = model! { var x; minimize sign * piecewise(x, &points); x == at; };
            sign * model.relax().unwrap().solve().unwrap().objective()
        };
        assert_close!([end(1.0), end(-1.0)], [least, most]);
    }
    let between = model! { var x; x == 10; 25 <= piecewise(x, &points) <= 29; };
    assert!(matches!(between.solve(), Err(Error::Infeasible(_))));
}

#[test]
fn bad_points_are_named_with_their_place() {
    let fault = |points: &[(f64, f64)]| {
        message(model! { var x; cap[i in 3..4]: piecewise(x, points) <= 1; }.solve())
    };
    assert!(fault(&[(2.0, 0.0), (1.0, 0.0)]).ends_with(
        "cap[3]: the points of `piecewise` are out of order: (1.0, 0.0) follows (2.0, 0.0)"
    ));
    assert!(fault(&[]).contains("no points"));
    assert!(fault(&[(0.0, 0.0), (f64::INFINITY, 1.0)]).contains("not finite"));
    assert_eq!(
        model! { var x; maximize x + piecewise(x, [(2, 3)]); }
            .solve()
            .unwrap()
            .objective(),
        5.0
    );
}

#[test]
fn priorities_keep_earlier_objectives_and_violations_are_true_amounts() {
    let qty = [4.0, 5.0];
    let is_audited = false;
    let plan = model! {
        var served[c in 0..2] >= 0;
        var overtime >= 0, <= 1;
        pub let share[c in 0..2] = served[c] / qty[c];
        minimize sum(violation(need[_]));
        then maximize 2 * served[0] + served[1];
        then maximize violation(band) + violation(audit) - overtime;
        sum(served[_]) <= 6 + overtime;
        soft need[c in 0..2]: served[c] >= qty[c];
        soft band: 5 <= served[0] <= 6;
        if is_audited { soft audit: overtime == 0; }
    }
    .solve()
    .unwrap();
    assert_close!(plan.objectives(), [2.0, 11.0, 0.0]);
    let violations = plan.violations();
    assert_close!(
        [
            violations.need[0],
            violations.need[1],
            violations.band,
            plan.expressions().share[1]
        ],
        [0.0, 2.0, 1.0, 0.6]
    );
    assert_eq!((violations.audit, plan.objective()), (None, 2.0));

    let open = model! { var x, y >= 0; minimize x; then maximize y; x >= 1; };
    assert!(matches!(open.solve(), Err(Error::Unbounded(_))));
}

#[test]
fn expressions_and_violations_of_a_nonlinear_model() {
    let plan = model! {
        var x, start = 1;
        let square = x^2;
        pub let power[k in 0..3] = x^k + 1;
        soft near: square <= 1;
        minimize (x - 3)^2 + violation(near);
    }
    .solve()
    .unwrap();
    let values = plan.expressions();
    assert_close!(
        [
            plan.x,
            values.square,
            values.power[2],
            plan.violations().near
        ],
        [1.5, 2.25, 3.25, 1.25],
        1e-6
    );
    assert_eq!(plan.objectives(), [plan.objective()]);
}

mod named {
    optiform::model! {
        pub fn lots(names: &[String]) -> Model<Lots> {
            var lot[n: String in names]: semi int >= 2, <= 5;
            let total = sum(lot[_]);
            minimize total;
            least: total >= 1;
        }
    }

    /// A method of the user's own goes before that of the library.
    impl Lots {
        pub fn violations(&self) -> usize {
            self.lot.len()
        }
    }
}

#[test]
fn a_named_solution_type_keeps_its_own_methods() {
    use optiform::Fields;
    let names = ["a".to_owned(), "b".to_owned()];
    let plan = named::lots(&names).solve().unwrap();
    assert_eq!((plan.violations(), plan.expressions().total), (2, 2.0));
    let small = named::lots(&names[..1]).solve().unwrap();
    assert!(
        message(named::lots(&names).fix_integers(&small).solve())
            .contains(r#"no value for lot["b"]"#)
    );
}

#[test]
fn fixing_the_choices_gives_prices() {
    let discount = [(0, 0), (10, 50), (30, 90)];
    let model = model! {
        var on: bool;
        var own, bought, late >= 0;
        minimize 4 * on + own + piecewise(bought, &discount) + 3 * late;
        load: own + bought == 25;
        cap: on => own <= 8;
        !on => own == 0;
        order: late >= 9 || late >= 2;
    };
    let plan = model.solve().unwrap();
    let mut fixed = model.fix_integers(&plan);
    let priced = fixed.solve().unwrap();
    let duals = priced.duals().unwrap();
    assert_close!(
        [priced.objective(), duals.load, duals.cap, duals.order],
        [82.0, 2.0, -1.0, 3.0]
    );
    assert!(message(fixed.sensitivity(&priced)).contains("cannot take logic"));
    assert!(fixed.clone().warm_start(&priced).solve().is_ok());

    fixed.bounds_mut().on.fix(0.0);
    assert_close!([fixed.solve().unwrap().objective()], [86.0]);
    fixed.bounds_mut().bought.set(..=5.0);
    let Err(Error::Infeasible(proof)) = fixed.solve() else {
        panic!("feasible")
    };
    assert!(
        proof
            .conflict()
            .members()
            .contains(&"bought <= 5".to_owned())
    );
}

#[test]
fn edited_bounds_are_checked_and_discard_what_rested_on_them() {
    let mut model = model! { var open[i in 0..3]: bool; let gap = abs(open[0] - 1); var 0 <= x <= 1; maximize x - gap; open[0] => x <= 0.25; };
    assert_close!([model.solve().unwrap().objective()], [0.25]);
    model.bounds_mut().x.set(0.0..=500.0);
    assert_close!([model.solve().unwrap().objective()], [499.0]);
    assert_eq!(model.bounds_mut().x.get(), 0.0..=500.0);
    model.bounds_mut().open[2].set(0.0..=2.0);
    assert!(message(model.solve()).contains("open[2]: the bounds of a `bool`"));
    for (_, bounds) in model.bounds_mut().open.iter_mut() {
        bounds.fix(f64::NAN);
    }
    assert!(message(model.solve()).contains("open[0]: a bound is NaN"));
}

#[test]
fn a_proof_has_a_field_per_constraint_and_a_large_conflict_prints_by_family() {
    let model = model! {
        var stock[t in 0..=20] >= 0;
        start: stock[0] == 19;
        balance[t in 0..20]: stock[t + 1] == stock[t] - 1;
        idle: stock[3] <= 100;
    };
    let Err(Error::Infeasible(proof)) = model.solve() else {
        panic!("feasible")
    };
    let weights = model.weights(&proof);
    let listed: HashMap<&str, f64> = proof.constraints().collect();
    assert_eq!(
        [weights.balance[7], weights.start, weights.idle],
        [listed["balance[7]"], listed["start"], 0.0]
    );
    assert_eq!(
        proof.conflict().to_string(),
        "\
these 22 cannot all hold:
  start
  balance: 20, from balance[0] to balance[19]
  stock[20] >= 0"
    );

    let changes = |prices: &[(&str, f64)]| {
        let relaxation = model.least_relaxation_with(prices.iter().copied())?;
        Ok(Vec::from_iter(
            relaxation.changes().map(|(name, _)| name.to_owned()),
        ))
    };
    assert_eq!(changes(&[("balance", f64::INFINITY)]).unwrap(), ["start"]);
    assert_eq!(
        changes(&[("balance", f64::INFINITY), ("balance[4]", 0.5)]).unwrap(),
        ["balance[4]"]
    );
    assert!(message(changes(&[("balanse", 2.0)])).contains("no constraint is named balanse"));
    assert!(message(changes(&[("start", 0.0)])).contains("positive"));
}

#[test]
fn on_solution_sees_each_incumbent_typed() {
    let model = || model! { var x, y: int >= 0; let worth = x + 4 * y; maximize worth; 5 * x + 8 * y <= 40; -2 * x + 3 * y <= 9; abs(x - y) <= 9; };
    let mut seen = Vec::new();
    let record = model().on_solution(|plan| {
        seen.push((
            plan.x + 4 * plan.y,
            plan.expressions().worth,
            plan.objective(),
        ))
    });
    assert_eq!(
        record
            .solve_with(BranchAndBound::default())
            .unwrap()
            .objective(),
        15.0
    );
    drop(record);
    assert!(
        seen.len() > 1 && seen.is_sorted_by_key(|seen| seen.0),
        "{seen:?}"
    );
    assert!(seen.iter().all(|&(a, b, c)| a as f64 == b && b == c));
    let first = model()
        .on_solution(|_| ControlFlow::Break(()))
        .solve_with(BranchAndBound::default())
        .unwrap();
    assert_eq!(
        (first.status(), first.objective()),
        (Status::Stopped, seen[0].2)
    );
}

#[test]
fn the_next_best_of_a_nonlinear_model_with_logic() {
    let model =
        model! { var n: int >= -5, <= 5; minimize (n - 0.4)^2; n >= 1 || n^2 + 4 * n <= -3; };
    assert_eq!(
        Vec::from_iter(model.best(4).unwrap().iter().map(|plan| plan.n)),
        [1, -1, 2, -2]
    );
    assert_eq!(model! { var x >= 1; minimize x; }.best(3).unwrap().len(), 1);
}
