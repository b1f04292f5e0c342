//! Programs that are built, and changed, at run time.

use optiform::LinearProgram;

use crate::support::{assert_close, message};

#[test]
fn a_program_is_solved_again_after_each_kind_of_change() {
    let mut program = LinearProgram::new();
    let x = program.add_variable("x", 0.0..);
    let y = program.add_variable("y", 0.0..);
    program.maximize([(x, 4.0), (y, 2.0)]);
    let wood = program.add_constraint("wood", [(x, 1.0), (y, 2.0), (x, 2.0)], ..=600.0);
    let labour = program.add_constraint("labour", [(x, 4.0), (y, 1.0)], ..=400.0);
    let mut last = program.solve().unwrap();
    assert_close!(
        [
            last.value(x),
            last.activity(wood),
            last.dual(labour).unwrap()
        ],
        [40.0, 600.0, 0.4]
    );

    let mut resolve = |program: &LinearProgram| {
        last = program.clone().warm_start(&last).solve().unwrap();
        assert!((1..=2).contains(&last.iterations()));
        last.objective()
    };
    program.set_bounds(y, 0.0..=200.0);
    assert_close!([resolve(&program)], [600.0]);
    program.add_constraint("demand", [(x, 1.0)], ..=45.0);
    assert_close!([resolve(&program)], [580.0]);
    let stools = program.add_variable("stools", 0.0..);
    program.set_cost(stools, 0.5);
    program.add_term(labour, stools, 1.0);
    assert_close!([resolve(&program)], [590.0]);
}

#[test]
fn bad_input_is_reported_by_name() {
    let with = |change: fn(&mut LinearProgram, optiform::Variable)| {
        let mut program = LinearProgram::new();
        let x = program.add_variable("x", ..);
        change(&mut program, x);
        program.solve()
    };
    assert_eq!(
        message(with(|p, x| p.set_bounds(x, f64::NAN..))),
        "x: a bound is NaN"
    );
    assert_eq!(
        message(with(
            |p, x| _ = p.add_constraint("c", [(x, f64::INFINITY)], ..)
        )),
        "c: the coefficient of x is inf"
    );
    let foreign = with(|p, _| p.set_cost(p.clone().add_variable("y", ..), 1.0));
    assert_eq!(
        message(foreign),
        "the objective: Variable(1) belongs to another program"
    );
}
