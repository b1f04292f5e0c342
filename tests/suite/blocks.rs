//! Blocks: their types and names, across modules and crates, in linear and nonlinear models.

use optiform::{Blocks, Error, LinearProgram, Model, Solved, class, model};
use parts::thermal::Generator;

use crate::support::{assert_close, message};

model! {
    fn commitment(most: &[f64], price: &[f64], load: &[f64]) -> Model<Plan> {
        use unit[g in 0..most.len()] = Generator(most[g], price[g], load.len());
        minimize sum(unit[g].cost for g in 0..most.len());
        balance[t in 0..load.len()]: sum(unit[g].output[t] for g in 0..most.len()) == load[t];
    }
}

fn two_units() -> Model<Plan> {
    commitment(&[50.0, 80.0], &[10.0, 30.0], &[40.0, 70.0])
}

fn class_of<S: Solved<Class = C>, C>(_: &Model<S>) {}

#[test]
fn a_solution_has_the_fields_of_its_blocks() {
    let model = two_units();
    let plan = model.solve().unwrap();
    let units: &Blocks<(usize,), Generator> = &plan.unit;
    assert_eq!(units[1].on.as_slice(), [false, true]);
    assert_close!(units[0].output.as_slice(), [40.0, 50.0]);
    assert!(units.get(2).is_none());
    assert_close!(
        [
            plan.expressions().unit[0].cost,
            plan.expressions().unit[1].cost
        ],
        [1100.0, 700.0]
    );
    assert_close!([plan.activities().unit[1].cap[1]], [-60.0]);

    let fixed = model.fix_integers(&plan).solve().unwrap();
    let duals = fixed.duals().unwrap();
    assert_close!(duals.balance.as_slice(), [10.0, 30.0]);
    assert_close!([duals.unit[0].cap[1]], [-20.0]);
    assert_close!(
        [fixed.reduced_costs().unwrap().unit[0].on[1]],
        [100.0 - 20.0 * 50.0]
    );
}

#[test]
fn bounds_and_proofs_reach_into_blocks() {
    let mut model = two_units();
    model.bounds_mut().unit[0].output[1].set(..=30.0);
    assert_close!(
        model.solve().unwrap().unit[1].output.as_slice(),
        [0.0, 40.0]
    );

    model.bounds_mut().unit[1].on[1].fix(0.0);
    let Err(Error::Infeasible(proof)) = model.solve() else {
        panic!("30 cannot meet a load of 70");
    };
    let weights = model.weights(&proof);
    assert!(weights.unit[1].cap[1] != 0.0 && weights.balance[1] != 0.0);
    assert_eq!(weights.unit[1].cap[0], 0.0);
}

#[test]
fn reports_and_files_name_the_instance() {
    let model = two_units();
    let plan = model.solve().unwrap();
    assert!(model.to_string().contains("unit[1].cap[0]: "), "{model}");
    assert!(plan.to_string().contains("unit[1].output[1]"), "{plan}");
    let read = LinearProgram::from_mps(&model.to_mps().unwrap()).unwrap();
    assert!(read.to_string().contains("unit[1].cap[0]: "), "{read}");
    assert_close!([read.solve().unwrap().objective()], [1800.0]);

    let json = serde_json::to_value(&plan).unwrap();
    assert_eq!(
        json["variables"]["unit"][1][1]["on"][1],
        serde_json::json!([1, true])
    );
    assert!(format!("{plan:?}").contains("1: Generator { on: {0: false, 1: true}"));
}

#[test]
fn blocks_nest_across_crates() {
    let units = [
        vec![("coal [a]", 50.0, 10.0), ("gas", 80.0, 30.0)],
        vec![("oil", 100.0, 45.0)],
    ];
    let wind = [[5.0, 0.0], [10.0, 20.0]];
    let places = ["north", "south"];
    let load = [60.0, 130.0];
    let model = model! {
        var unmet[t in 0..2] >= 0;
        use site[(k, p) in places.iter().enumerate()] = parts::Site(&units[k], &wind[k], 90.0);
        use backup = Generator(5.0, 1.0, 2);
        minimize sum(site[_].cost) + backup.cost + 1000 * sum(unmet[_]);
        balance[t in 0..2]: sum(site[_].export[t]) + backup.output[t] + unmet[t] == load[t];
        few: sum(site[_].unit[_].on[_]) <= 4;
        for (k, p) in site.keys(), u in site[k, p].unit.keys() {
            site[k, p].unit[u].on[0] => site[k, p].unit[u].on[1];
        }
    };
    let plan = model.solve().unwrap();
    let north = &plan.site[(0, "north")];
    assert_close!(north.unit["coal [a]"].output.as_slice(), [45.0, 50.0]);
    assert_close!(north.unit["gas"].output.as_slice(), [0.0, 40.0]);
    assert_close!(
        plan.site[(1, "south")].unit["oil"].output.as_slice(),
        [0.0, 15.0]
    );
    assert_close!(
        [north.farm.output[0], north.spare, plan.backup.output[1]],
        [5.0, 1.0, 5.0]
    );
    assert_close!([plan.expressions().site[(1, "south")].export[1]], [35.0]);
    let text = model.to_string();
    for name in [
        r#"site[0, "north"].unit["gas"].cap[1]: "#,
        r#"site[1, "south"].farm.output[0]"#,
        "backup.cap[0]: ",
    ] {
        assert!(text.contains(name), "{text}");
    }
}

#[test]
fn a_family_of_constraints_is_named_without_its_keys() {
    let units = [("coal [\"a", 50.0, 10.0)];
    let model = model! {
        use site[k in 0..1] = parts::Site(&units, &[0.0], 90.0);
        need: site[0].export[0] >= 60;
    };
    let cheap = model.least_relaxation_with([("need", 9.0), ("site.unit.cap", 1.0)]);
    let cheap = cheap.unwrap();
    let [(name, _)] = Vec::from_iter(cheap.changes())[..] else {
        panic!("{cheap:?}")
    };
    assert!(name.ends_with("].cap[0]"), "{name}");
}

model! {
    block Store(hours: std::ops::Range<i32>, size: f64) {
        var 0 <= level[t in hours.clone().map(|t| t as usize)] <= size;
        soft full[t in level.keys()]: level[t] >= 4;
        let short = sum(violation(full[_]));
        let scale = 1 / size;
        let share = scale * sum(level[_]);
    }

    block Shed(size: f64) {
        use store = Store(0..1, size);
    }
}

#[test]
fn instances_may_differ_in_their_keys() {
    let ranges = [0..2, 0..2, 1..3, 1..2, 0..2];
    let plan = model! {
        use store[i in 0..5] = Store(ranges[i].clone(), 1.0 + i as f64);
        minimize sum(store[_].short);
        then minimize sum(store[_].share);
    }
    .solve()
    .unwrap();
    let keys = plan
        .store
        .iter()
        .map(|(_, store)| Vec::from_iter(store.level.keys()));
    assert_eq!(
        Vec::from_iter(keys),
        [&[0, 1][..], &[0, 1], &[1, 2], &[1], &[0, 1]]
    );
    assert_close!(plan.objectives(), [12.0, 8.6]);
    assert_close!([plan.violations().store[2].full[2]], [1.0]);
}

#[test]
fn bad_data_names_the_instance() {
    let empty = model! { use store[i in 0..3] = Store(i..2, 1.0); minimize sum(store[_].short); };
    assert!(
        message(empty.solve())
            .contains("store[2]: the block has no variable, since each of its ranges is empty")
    );

    let late = model! { use store[i in 0..2] = Store(i..2, 1.0); first[i in 0..2]: store[i].level[0] >= 1; };
    assert!(message(late.solve()).contains("first[1]: store[1].level has no key 0"));

    let absent = model! { use store[i in 0..2] = Store(0..2, 1.0); minimize store[2].short; };
    assert!(message(absent.solve()).contains("the objective: store has no key 2"));

    let nan = model! { use shed[name in ["a"]] = Shed(f64::NAN); };
    assert!(message(nan.solve()).contains(r#"shed["a"].store.level[0]: a bound is NaN"#));

    let infinite = model! { use shed = Shed(0.0); };
    assert!(message(infinite.solve()).contains("shed.store.share: a coefficient is infinite"));

    let twice = model! { use store[i in [1, 1]] = Store(0..2, 1.0); };
    assert!(message(twice.solve()).contains("store: the key 1 is repeated"));

    let none = model! { var x >= 2; use store[i in 0..0] = Store(0..2, 1.0); minimize x + sum(store[_].short); };
    assert!(none.solve().unwrap().store.is_empty());
}

#[test]
fn lazy_rows_see_the_values_of_blocks() {
    let plan = model! {
        use store[i in 0..3] = Store(0..2, 9.0);
        maximize sum(store[_].level[_]);
        lazy low[i in 0..3, t in 0..2 if store[i].level[t] > 5.0]: store[i].level[t] <= 1 + i;
    }
    .solve()
    .unwrap();
    assert_close!([plan.objective()], [12.0]);
}

mod curved {
    optiform::model! {
        pub(super) block Spring(rest: f64, stiffness: f64) {
            var end[k in 0..2];
            let stretch = end[1] - end[0] - rest;
            let energy = stiffness * (exp(stretch) - stretch) + max(end[k] - 50 for k in 0..2)^2 / 1e3;
        }

        pub(super) block Pair(rest: f64) {
            use left = Spring(rest, 1.0);
            var joint;
            use right = Spring(2.0 * rest, 3.0);
            a: left.end[1] == joint;
            b: right.end[0] == joint;
            let energy = left.energy + right.energy + sin(joint / 10);
        }

        pub(super) block Gap(aim: f64) {
            var x;
            let offset = x - aim;
            let miss = abs(x - aim);
        }

        pub(super) block Offset(aim: f64) {
            var x;
            let offset = x - aim;
        }
    }
}

#[test]
fn nonlinear_blocks_equal_the_flat_model() {
    let nested = model! {
        var pull >= 1;
        let before = pull^3;
        use pair[i in 0..3] = curved::Pair(1.0 + i as f64);
        minimize ln(sum(pair[_].energy)) + before;
        for i in 0..3 { pair[i].left.end[0] == 0; pair[i].right.end[1] == 5 * pull; }
    };
    class_of::<_, class::Constrained>(&nested);
    let flat = model! {
        var pull >= 1;
        var joint[i in 0..3];
        let spring(a, b, rest, k) = k * (exp(b - a - rest) - (b - a - rest)) + max(a - 50, b - 50)^2 / 1e3;
        pub let energy[i in 0..3] = spring(0, joint[i], 1 + i, 1) + spring(joint[i], 5 * pull, 2 + 2 * i, 3) + sin(joint[i] / 10);
        minimize ln(sum(energy[_])) + pull^3;
    };
    let (nested, flat) = (nested.solve().unwrap(), flat.solve().unwrap());
    for i in 0..3 {
        assert_close!(
            [nested.pair[i].joint, nested.expressions().pair[i].energy],
            [flat.joint[i], flat.expressions().energy[i]],
            1e-5
        );
    }
}

#[test]
fn a_nonlinear_model_reads_the_values_of_linear_blocks() {
    let model = model! {
        use part[i in 0..3] = curved::Offset(i as f64);
        minimize sum((part[i].offset - 1)^2 for i in 0..3) + part[0].offset^2;
    };
    class_of::<_, class::LinearLeastSquares>(&model);
    let fit = model.solve().unwrap();
    assert_close!(
        [
            fit.part[0].x,
            fit.part[2].x,
            fit.expressions().part[1].offset
        ],
        [0.5, 3.0, 1.0]
    );

    let kinked = model! {
        use part[i in 0..2] = curved::Gap(3.0 * i as f64);
        minimize sum(part[_].miss) + (part[0].x - 2)^2 + exp(part[1].offset / 2);
    }
    .solve()
    .unwrap();
    assert_close!(
        [
            kinked.part[0].x,
            kinked.part[1].x,
            kinked.expressions().part[0].miss
        ],
        [1.5, 3.0, 1.5],
        1e-6
    );

    let inside = model! {
        use part = curved::Gap(1.0);
        minimize exp(part.miss) + (part.x - 1.25)^2;
        part.miss^2 <= 4;
    }
    .solve()
    .unwrap();
    assert_close!([inside.part.x, inside.objective()], [1.0, 1.0625], 1e-6);
}

#[test]
fn a_block_sets_the_class_of_its_model() {
    class_of::<_, class::Integer>(&model! { use unit = Generator(1.0, 1.0, 1); });
    class_of::<_, class::LinearObjective>(
        &model! { use part = curved::Offset(1.0); minimize part.x; },
    );
    class_of::<_, class::Linear>(&model! { use part = curved::Gap(1.0); minimize part.x; });
    class_of::<_, class::Smooth>(
        &model! { use one = curved::Spring(1.0, 1.0); minimize one.energy; },
    );
    class_of::<_, class::System>(&model! { use pair = curved::Pair(1.0); });
}

#[test]
fn a_plan_is_matched_by_the_names_in_its_blocks() {
    let plan = two_units().solve().unwrap();
    let longer = commitment(&[50.0, 80.0], &[10.0, 30.0], &[40.0, 70.0, 0.0]);
    assert!(message(longer.fix_integers(&plan).solve()).contains("no value for unit[0].on[2]"));

    // These two differ in nothing but the keys within their instances.
    let shifted = |first: i32| model! { use store[i in 0..2] = Store(first..first + 2, 5.0); maximize sum(store[_].level[_]); };
    let plan = shifted(0).solve().unwrap();
    assert!(
        message(shifted(1).fix_integers(&plan).solve()).contains("no value for store[0].level[2]")
    );
}

#[test]
fn block_is_still_a_name() {
    model! { block Local(top: i32) { var block <= top; } }
    let plan = model! {
        var block >= 1;
        use inner = Local(4);
        maximize inner.block - block;
        block: block <= 3;
    };
    assert_close!([plan.solve().unwrap().objective()], [3.0]);
}
