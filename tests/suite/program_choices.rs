//! Logic, curves, soft constraints and priorities in programs that are built at run time.

use fastrand::Rng;
use optiform::{Condition, Domain, Error, LinearProgram, Variable};

use crate::support::{assert_close, message, seeds};

/// Three integers from -2 to 2, and then three binaries.
type Point = [i64; 6];

/// A condition with its meaning.
type Meant = (Condition, Box<dyn Fn(Point) -> bool>);

fn points() -> impl Iterator<Item = Point> {
    (0..1000).map(|code: i64| {
        [
            code / 8 % 5 - 2,
            code / 40 % 5 - 2,
            code / 200 - 2,
            code & 1,
            code >> 1 & 1,
            code >> 2 & 1,
        ]
    })
}

fn dot(weights: Point, point: Point) -> i64 {
    weights.iter().zip(point).map(|(a, x)| a * x).sum()
}

fn tenths(x: &[Variable; 6], weights: Point) -> impl Iterator<Item = (Variable, f64)> {
    x.iter().copied().zip(weights.map(|a| a as f64 / 10.0))
}

fn condition(rng: &mut Rng, x: &[Variable; 6], depth: usize, has_relations: bool) -> Meant {
    match rng.usize(..if depth == 0 { 2 } else { 6 }) {
        1 if has_relations => {
            let weights: Point = std::array::from_fn(|_| rng.i64(-25..=25));
            let limit = rng.i64(-40..=20);
            let relation = Condition::within(tenths(x, weights), ..=limit as f64 / 10.0);
            (
                relation,
                Box::new(move |point| dot(weights, point) <= limit),
            )
        }
        0 | 1 => {
            let j = rng.usize(3..6);
            (
                Condition::is_one(x[j]),
                Box::new(move |point| point[j] == 1),
            )
        }
        2 => {
            let (inner, holds) = condition(rng, x, depth - 1, false);
            (!inner, Box::new(move |point| !holds(point)))
        }
        3 => {
            let (premise, given) = condition(rng, x, depth - 1, false);
            let (claim, holds) = condition(rng, x, depth - 1, has_relations);
            (
                premise.implies(claim),
                Box::new(move |point| !given(point) || holds(point)),
            )
        }
        kind => {
            let (parts, meanings): (Vec<_>, Vec<_>) = (0..rng.usize(1..=3))
                .map(|_| condition(rng, x, depth - 1, has_relations))
                .unzip();
            if kind == 4 {
                (
                    Condition::all(parts),
                    Box::new(move |point| meanings.iter().all(|holds| holds(point))),
                )
            } else {
                (
                    Condition::any(parts),
                    Box::new(move |point| meanings.iter().any(|holds| holds(point))),
                )
            }
        }
    }
}

/// Each kind of constraint is also added in a form that is removed again, with a variable that
/// comes before all the others, so that every column and row is renumbered.
#[test]
fn every_kind_agrees_with_enumeration() {
    for seed in seeds(300) {
        println!("seed {seed}");
        let mut rng = Rng::with_seed(seed);
        let mut program = LinearProgram::new().gap(0.0);
        let spare = program.add_semi_variable("spare", 1.0..=2.0);
        let dropped_curve =
            program.add_piecewise("dropped", [(spare, 1.0)], [(5.0, 0.0), (6.0, 1.0)]);
        let x: [Variable; 6] = std::array::from_fn(|j| {
            let variable = match j {
                0 => program.add_semi_variable("x0", -2.0..=-2.0),
                1 | 2 => program.add_variable(format!("x{j}"), -2.0..=2.0),
                _ => program.add_variable(format!("x{j}"), 0.0..=1.0),
            };
            program.set_domain(variable, Domain::Integer);
            variable
        });
        let dropped_logic = program.add_logic("dropped_logic", condition(&mut rng, &x, 2, true).0);
        let (logic, holds) = condition(&mut rng, &x, 3, true);
        program.add_logic("logic", logic);
        program.add_sos1("one", [x[1], spare, x[4]]);
        program.add_sos2("two", [x[0], x[2], x[3]]);
        let [need, cost]: [Point; 2] =
            std::array::from_fn(|_| std::array::from_fn(|_| rng.i64(-30..=30)));
        let missed =
            program.add_soft_constraint("need", tenths(&x, need).chain([(spare, 9.0)]), 1.5..=2.5);
        let heights: [i64; 5] = std::array::from_fn(|_| rng.i64(-20..=20));
        let curve = (-2..=2)
            .zip(heights)
            .map(|(at, height)| (f64::from(at), height as f64 / 10.0));
        let fee = program.add_piecewise("fee", [(spare, 1.0), (x[2], 1.0)], curve);
        program.minimize([(missed, 1.0), (spare, -5.0)]);
        program.then_maximize(tenths(&x, cost).chain([(fee, 1.0), (dropped_curve, 3.0)]));
        program.remove_constraints([dropped_logic]);
        program.remove_variables([spare, dropped_curve]);

        let is_allowed = |&p: &Point| {
            holds(p) && [0, -2].contains(&p[0]) && p[1] * p[4] == 0 && p[0] * p[3] == 0
        };
        let rank = |p: Point| {
            let level = dot(need, p);
            (
                (15 - level).max(level - 25).max(0),
                -(dot(cost, p) + heights[(p[2] + 2) as usize]),
            )
        };
        match (program.solve(), points().filter(is_allowed).map(rank).min()) {
            (Ok(plan), Some(best)) => {
                let found = x.map(|variable| plan.value(variable).round() as i64);
                assert!(is_allowed(&found));
                assert_eq!(rank(found), best);
                assert_close!(
                    plan.objectives(),
                    [best.0 as f64 / 10.0, -best.1 as f64 / 10.0]
                );
                assert_close!([plan.value(missed)], [best.0 as f64 / 10.0]);
            }
            (Err(Error::Infeasible(_)), None) => {}
            (result, best) => panic!("{result:?}, but the best is {best:?}\n{program}"),
        }
    }
}

#[test]
fn a_program_with_choices_prints_and_is_written() {
    let mut program = LinearProgram::new();
    let lot = program.add_semi_variable("lot", 40.0..=100.0);
    let short = program.add_soft_constraint("short", [(lot, 1.0)], 30.0..=30.0);
    let price = program.add_piecewise(
        "price",
        [(lot, 1.0)],
        [(0.0, 0.0), (50.0, 50.0), (100.0, 60.0)],
    );
    program.minimize([(short, 3.0), (price, 1.0)]);
    let plan = program.solve().unwrap();
    assert_close!(plan.values(), [40.0, 10.0, 40.0]);
    assert!(program.to_string().contains("piecewise("), "{program}");
    for read in [
        LinearProgram::from_lp(&program.to_lp().unwrap()),
        LinearProgram::from_mps(&program.to_mps().unwrap()),
    ] {
        assert_close!([read.unwrap().solve().unwrap().objective()], [70.0]);
    }
    let fixed = program.fix_integers(&plan).solve().unwrap();
    assert_close!([fixed.value(lot)], [40.0]);
    assert!(fixed.duals().is_some());
}

#[test]
fn each_misuse_names_its_place() {
    type Misuse<'a> = &'a dyn Fn(&mut LinearProgram, Variable, Variable);
    let fault = |misuse: Misuse| {
        let mut program = LinearProgram::new();
        let x = program.add_variable("x", 0.0..=5.0);
        let on = program.add_variable("on", 0.0..=1.0);
        program.set_domain(on, Domain::Integer);
        misuse(&mut program, x, on);
        message(program.solve())
    };
    let low = |x| Condition::within([(x, 1.0)], ..=1.0);
    let cases: [(Misuse, &str); 12] = [
        (
            &|p, x, _| _ = p.add_logic("c", !low(x)),
            "c: only binaries stand under",
        ),
        (
            &|p, x, _| _ = p.add_logic("c", Condition::is_one(x)),
            "x switches a constraint",
        ),
        (
            &|p, _, _| _ = p.add_logic("c", Condition::any([])),
            "c: `all` or `any` is taken over an empty set",
        ),
        (
            &|p, _, on| _ = p.add_logic("c", (0..100_000).fold(Condition::is_one(on), |c, _| !c)),
            "c: the logic is nested more than 64",
        ),
        (
            &|p, x, _| _ = p.add_piecewise("f", [(x, 1.0)], [(1.0, 0.0), (0.0, 0.0)]),
            "f: the points of `piecewise` are out of order",
        ),
        (
            &|p, x, _| {
                let v = p.add_soft_constraint("s", [(x, 1.0)], 1.0..);
                p.set_bounds(v, ..=0.0)
            },
            "a bound: other variables determine s",
        ),
        (
            &|p, x, _| _ = p.add_soft_constraint("s", [(x, 1.0)], f64::INFINITY..),
            "s: a constant is infinite",
        ),
        (
            &|p, x, on| {
                let c = p.add_sos1("c", [x, on]);
                p.add_term(c, x, 1.0)
            },
            "c: a constraint with logic cannot be edited",
        ),
        (
            &|p, x, _| p.then_minimize([(x, 1.0)]),
            "no objective comes before it",
        ),
        (
            &|p, x, _| {
                p.add_quadratic_cost(x, x, 1.0);
                p.then_minimize([(x, 1.0)])
            },
            "a solve by priorities takes linear models only",
        ),
        (
            &|p, x, on| {
                p.add_logic("c", Condition::is_one(on).implies(low(x)));
                p.remove_variables([on])
            },
            "on switches c, so remove that constraint before it",
        ),
        (
            &|p, x, _| {
                p.remove_variables([x]);
                p.add_constraint("c", [(x, 1.0)], ..);
            },
            "c: Variable(0) was removed",
        ),
    ];
    for (misuse, expected) in cases {
        let found = fault(misuse);
        assert!(found.contains(expected), "{found}");
    }
}
