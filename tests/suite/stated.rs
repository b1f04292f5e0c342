//! Everything that a user sees speaks of the model as it was stated, and never of a big-M.

use std::time::Duration;

use optiform::solvers::BranchAndBound;
use optiform::{Cancel, Error, LinearProgram, WarmStart, model, testing};

use crate::support::{assert_close, message, seeds};

fn conflict_of<S>(result: Result<S, Error>) -> optiform::Conflict {
    match result {
        Err(Error::Infeasible(proof)) => proof.conflict(),
        _ => panic!("the model is not called infeasible"),
    }
}

#[test]
fn g1_a_huge_bound_does_not_void_an_implication() {
    for most in [1e3, 1e10, f64::INFINITY] {
        let best = model! {
            var 0 <= flow <= most;
            var open: bool;
            minimize 500 * open + flow;
            !open => flow == 0;
            flow >= 0.01;
        };
        assert_close!([best.solve().unwrap().objective()], [500.01]);
    }
}

#[test]
fn g2_a_warm_start_cannot_break_an_implication() {
    model! {
        fn capped(cap: f64) -> Model<Capped> {
            var 0 <= x <= 1e9;
            var open: bool;
            maximize x;
            open >= 1;
            open => x <= cap;
        }
    }
    let earlier = capped(5.5).solve().unwrap();
    let best = capped(5.0).warm_start(&earlier).solve().unwrap();
    assert_eq!(
        (best.x, best.warm_start()),
        (5.0, Some(WarmStart::Completed))
    );
}

#[test]
#[should_panic(expected = "second is violated by 6")]
fn g3_a_point_lists_the_variables_alone() {
    let model = model! { var x; first: abs(x) <= 3; var y; second: y <= 0; };
    testing::assert_feasible(&model, &[1.0, -6.0]);
    testing::assert_feasible(&model, &[1.0, 6.0]);
}

#[test]
fn g4_a_conflict_and_a_relaxation_speak_of_the_implications() {
    let model = model! {
        var run: bool;
        var 0 <= make <= 100;
        least: run => make >= 40;
        idle: !run => make == 0;
        demand: make >= 10;
        room: make <= 30;
    };
    assert_eq!(
        conflict_of(model.solve()).members(),
        ["least", "idle", "demand", "room"]
    );
    let relaxation = model.least_relaxation().unwrap();
    assert_close!([relaxation.total()], [10.0]);
}

#[test]
fn g5_a_written_big_m_survives_an_edit_of_the_rows() {
    let model = model! {
        var 0 <= p[u in 0..2] <= 100;
        var on[u in 0..2]: bool;
        minimize 10 * p[0] + 50 * p[1] + 100 * (on[0] + on[1]);
        on[u] => p[u] >= 20 for u in 0..2;
        !on[u] => p[u] == 0 for u in 0..2;
        demand: p[0] + p[1] == 60;
    };
    let text = model.to_lp().unwrap();
    assert!(
        text.matches("60").count() == 1 && !text.contains("->"),
        "{text}"
    );
    let edited = LinearProgram::from_lp(&text.replace("60", "61")).unwrap();
    assert_close!([edited.solve().unwrap().objective()], [710.0]);
}

#[test]
fn g6_a_start_may_spell_its_names_as_any_file_does() {
    let model = model! {
        var x[i in 0..2, j in 0..2]: int >= 0, <= 3;
        maximize sum((1 + i + 2 * j) * x[i, j] for i in 0..2 for j in 0..2) - abs(x[0, 1] - 1);
        x[0, 1] + x[1, 1] <= 2 || x[0, 0] + x[1, 0] <= 0;
    };
    let folder = tempfile::tempdir().unwrap();
    let solution = folder.path().join("best.sol");
    for name in ["plan.lp", "plan.mps"] {
        model.write(folder.path().join(name)).unwrap();
        let read = LinearProgram::read(folder.path().join(name)).unwrap();
        read.write_solution(&read.solve().unwrap(), &solution)
            .unwrap();
        let best = model
            .clone()
            .start_from(&solution)
            .unwrap()
            .solve()
            .unwrap();
        assert_eq!(best.warm_start(), Some(WarmStart::Taken));

        model.write_solution(&best, &solution).unwrap();
        assert!(read.start_from(&solution).is_ok());
    }
}

#[test]
fn logic_needs_no_bounds() {
    let apart = model! { var x; minimize abs(x - 1); far: x <= -3 || x >= 4; };
    assert_eq!(apart.solve().unwrap().x, 4.0);
    assert_eq!(
        message(apart.solve_with(BranchAndBound::default())),
        "far: `BranchAndBound` needs a big-M for this, for which x needs an upper bound"
    );
    let capped =
        model! { var x, y; maximize x + y; x <= 3 || x + y <= 5; y <= 1 || x + y <= 2; x >= 0; };
    assert_close!([capped.solve().unwrap().objective()], [5.0]);
    let open = model! { var x; maximize x; x <= 3 || x >= 5; };
    assert!(matches!(open.solve(), Err(Error::Unbounded(_))));
    let curved = model! { var x; minimize (x - 1)^2; x <= -3 || x >= 4; };
    assert_close!([curved.solve().unwrap().x], [4.0]);
}

#[test]
fn a_model_prints_and_counts_as_it_was_stated() {
    let model = model! {
        var 0 <= x, y <= 9;
        var open: bool;
        minimize max(x, y + 1) - open * x;
        least: !open => abs(x - y) >= 2;
        apart: x + 3 <= y || y + 5 <= x;
    };
    let expected = "minimize max(x, y + 1) - open * (x)\nsubject to\n  least: !open => abs(x - y) >= 2\n  \
        apart: x - y <= -3 || y - x <= -5\n  0 <= x, y <= 9\n  0 <= open <= 1, integer\n";
    assert_eq!(model.to_string(), expected);
    let inspection = model.inspect().unwrap().to_string();
    assert!(
        inspection.starts_with("variables: 3 (1 integer)\nconstraints: 2 (0 equations)\n"),
        "{inspection}"
    );
    testing::assert_feasible(&model, &[0.0, 3.0, 0.0]);
    testing::assert_optimal(&model, &[9.0, 0.0, 1.0]);
    let best = model.solve().unwrap();
    assert_close!(
        [best.activities().least, best.activities().apart],
        [best.x - best.y, best.y - best.x]
    );
}

#[test]
fn every_linear_model_survives_both_formats() {
    let model = model! {
        var x, y >= 0;
        var w;
        var open: bool;
        minimize max(x, y) + 3 * open + abs(w);
        room: x + y <= 20;
        !open => 4 <= x + y <= 6;
        open => x == 1;
        w <= -2 || w >= 1.5;
    };
    let text = model.to_lp().unwrap();
    assert!(
        text.contains("\\ The model implies the next bound") && text.contains("0.0 <= y <= 20.0"),
        "{text}"
    );
    assert_eq!(text.matches("->").count(), 2, "{text}");
    let plain = model.clone().write_indicators();
    assert_eq!(plain.to_lp().unwrap().matches("->").count(), 5);
    for model in [model, plain] {
        let as_lp = LinearProgram::from_lp(&model.to_lp().unwrap()).unwrap();
        let as_mps = LinearProgram::from_mps(&model.to_mps().unwrap()).unwrap();
        assert_close!(
            [as_lp, as_mps].map(|read| read.solve().unwrap().objective()),
            [3.5, 3.5]
        );
    }
}

#[test]
fn a_faulty_indicator_is_refused_with_its_line() {
    let read = |row: &str| {
        message(LinearProgram::from_lp(&format!(
            "min x\nst\n {row}\nbinary\n z\nend\n"
        )))
    };
    assert_eq!(
        read("z = 2 -> x >= 1"),
        "line 3: an indicator's binary is 0 or 1, not \"2\""
    );
    assert_eq!(
        read("y = 1 -> x >= 1"),
        "line 3: \"y\" switches an indicator constraint, so it must be a binary"
    );
    assert_eq!(
        read("z = 1 <-> x >= 1"),
        "line 3: an indicator constraint has the form `binary = 1 -> constraint`"
    );
    let mps =
        "NAME\nROWS\n N cost\n G need\nCOLUMNS\n x need 1\nINDICATORS\n IF need x 1\nENDATA\n";
    assert_eq!(
        message(LinearProgram::from_mps(mps)),
        "line 8: \"x\" switches an indicator constraint, so it must be a binary"
    );
}

#[test]
fn an_integer_start_is_completed_or_repaired() {
    model! {
        fn commitment(hours: std::ops::Range<usize>, demand: f64) -> Model<Plan> {
            var on[u in 0..3, t in hours.clone()]: bool;
            var 0 <= p[u in 0..3, t in hours.clone()] <= 50;
            minimize sum((10 + u) * p[u, t] + 100 * on[u, t] for u in 0..3 for t in hours.clone());
            on[u, t] => p[u, t] >= 10 for u in 0..3 for t in hours.clone();
            !on[u, t] => p[u, t] == 0 for u in 0..3 for t in hours.clone();
            sum(p[u, t] for u in 0..3) == demand for t in hours.clone();
        }
    }
    let earlier = commitment(0..4, 90.0).solve().unwrap();
    assert_eq!(earlier.warm_start(), None);
    for (hours, demand, fate) in [
        (0..4, 90.0, WarmStart::Taken),
        (0..4, 93.6, WarmStart::Completed),
        (1..5, 93.6, WarmStart::Completed),
        (1..5, 104.0, WarmStart::Repaired),
    ] {
        let model = commitment(hours, demand);
        let warm = model.clone().warm_start(&earlier).solve().unwrap();
        assert_eq!(warm.warm_start(), Some(fate));
        assert_close!([warm.objective()], [model.solve().unwrap().objective()]);
    }
}

#[test]
fn a_start_of_a_nonlinear_model_is_completed_or_repaired() {
    let plants = |demand: f64| {
        model! {
            var on[k in 0..3]: bool;
            var 0 <= make[k in 0..3] <= 50;
            maximize -sum((40 + k as f64) * on[k] + 0.01 * make[k]^2 for k in 0..3);
            idle[k in 0..3]: !on[k] => make[k] <= 0;
            need: sum(make[k] for k in 0..3) >= demand;
        }
    };
    let earlier = plants(90.0).solve().unwrap();
    // The plants that run share the demand equally.
    for (demand, fate, cost) in [
        (94.0, WarmStart::Completed, 81.0 + 0.02 * 47.0 * 47.0),
        (105.0, WarmStart::Repaired, 123.0 + 0.03 * 35.0 * 35.0),
    ] {
        let warm = plants(demand).warm_start(&earlier).solve().unwrap();
        assert_eq!(warm.warm_start(), Some(fate));
        assert_close!([warm.objective()], [-cost], 1e-6);
    }
}

#[test]
fn a_start_is_repaired_beside_nonlinear_alternatives() {
    let crews = |least: f64| {
        model! {
            var n: int >= 0, <= 9;
            var -5 <= x <= 5;
            minimize n + (x - 0.5)^2;
            exp(x) <= 1 || (x - 4)^2 <= 1;
            n >= least;
        }
    };
    let earlier = crews(2.0).solve().unwrap();
    let warm = crews(3.0).warm_start(&earlier).solve().unwrap();
    assert_eq!(warm.warm_start(), Some(WarmStart::Repaired));
    assert_close!([warm.objective()], [3.25], 1e-6);
}

#[test]
fn a_stopped_conflict_gives_what_it_has() {
    let switch = Cancel::default();
    let model = model! { var x, y: int; odd: 2 * x - 2 * y == 1; spare: x + y <= 9; };
    let result = model
        .time_limit(Duration::from_secs(600))
        .cancel_on(&switch)
        .solve();
    assert_eq!(conflict_of(result.clone()).members(), ["odd"]);
    switch.cancel();
    let conflict = conflict_of(result);
    assert_eq!(conflict.members(), ["odd", "spare"]);
    assert_eq!(conflict.undecided(), ["odd", "spare"]);
}

#[test]
fn logic_is_proved_in_fractions_whatever_its_big_m() {
    let model = model! {
        var 0 <= x <= 1e12;
        var open: bool;
        maximize x - 0.1 * open;
        open => x <= 0.37;
        !open => x <= 0.26;
    };
    assert_eq!(model.certify().unwrap().objective().to_string(), "27/100");
    let apart = model! { var x; minimize x; far: x >= 3 || x >= 4; x <= 9 || x >= 11; };
    assert_eq!(
        message(apart.certify()),
        "c2 (`x <= 9 || x >= 11`): certification needs a big-M for this, for which x needs an upper bound"
    );
}

#[test]
fn a_relaxation_changes_one_alternative() {
    let model = model! { var 0 <= x <= 10; near: 4 <= x <= 5; far: x <= 1 || x >= 5.5; x >= 0; };
    assert_close!([model.least_relaxation().unwrap().total()], [0.5]);
    assert_eq!(
        conflict_of(model.solve()).to_string(),
        "near and far cannot all hold"
    );
}

#[test]
fn lazy_rows_and_logic_conflict_together() {
    let model = model! {
        var x;
        far: x <= -3 || x >= 4;
        lazy near[k in 0..1]: -1 <= x <= 1 + k;
    };
    assert_eq!(conflict_of(model.solve()).members(), ["far", "near[0]"]);
}

#[test]
fn an_unbounded_schedule_needs_no_horizon() {
    let lengths = [3.0, 5.0, 2.0, 7.0, 4.0, 1.5];
    let jobs = 0..lengths.len();
    let best = model! {
        var start[j in jobs.clone()] >= 0;
        minimize sum(start[j] + lengths[j] for j in jobs.clone());
        start[i] + lengths[i] <= start[j] || start[j] + lengths[j] <= start[i]
            for i in jobs.clone() for j in 0..i;
    };
    // The shortest job goes first (Smith 1956).
    assert_close!(
        [best.solve().unwrap().objective()],
        [1.5 + 3.5 + 6.5 + 10.5 + 15.5 + 22.5]
    );
}

/// On a line, the nearest feasible point is the centre itself or the end of some alternative.
#[test]
fn the_nearest_point_under_logic_is_found_whatever_the_bounds() {
    for seed in seeds(200) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let most = [50.0, 1e9, 1e12, f64::INFINITY][rng.usize(..4)];
        let mut decimal = |low: i32, high: i32| f64::from(rng.i32(100 * low..100 * high)) / 100.0;
        let centre = decimal(-10, 10);
        let gaps: Vec<(f64, f64)> = (0..3).map(|_| (decimal(-12, 8), decimal(1, 9))).collect();
        let radius = decimal(1, 5);
        let far = radius + decimal(1, 9);
        let model = model! {
            var -most <= x <= most;
            minimize (x - centre)^2;
            x <= gaps[k].0 || x >= gaps[k].0 + gaps[k].1 for k in 0..gaps.len();
            x^2 <= radius^2 || x >= far || x <= -far;
        };
        let is_feasible = |x: &f64| {
            let is_outside = |from: f64, to: f64| *x <= from + 1e-9 || *x >= to - 1e-9;
            gaps.iter()
                .all(|&(from, width)| is_outside(from, from + width))
                && is_outside(radius, far)
                && is_outside(-far, -radius)
        };
        let ends = gaps.iter().flat_map(|&(from, width)| [from, from + width]);
        let candidates = ends.chain([centre, radius, -radius, far, -far]);
        let least = candidates
            .filter(is_feasible)
            .map(|x| (x - centre).powi(2))
            .fold(f64::INFINITY, f64::min);
        let found = model.gap(1e-6).solve();
        let objective = found
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"))
            .objective();
        assert_close!([objective], [least], 1e-5);
    }
}
