use std::ops::ControlFlow;
use std::time::Duration;

use optiform::solvers::{BranchAndBound, InteriorPoint, Lbfgs, LineSearch, NodeOrder, PivotRule, Simplex, Tableau};
use optiform::{Cancel, Domain, Error, Limit, LinearProgram, Rational, closure, model, testing};

use super::near;

#[test]
fn programs_options_and_solvers() -> Result<(), Error> {
    let mut program = LinearProgram::new().time_limit(Duration::from_secs(60)).threads(1).cancel_on(&Cancel::new());
    let (x, y) = (program.add_variable("x", 0.0..), program.add_variable("y", 0.0..=1.0));
    let wood = program.add_constraint("wood", [(x, 2.0), (y, 1.0)], ..=5.0);
    program.maximize([(x, 3.0), (y, 1.0)]);
    let best = program.solve_with(Simplex::default().presolve(false))?;
    near(best.value(x), 2.5);
    near(best.dual(wood).unwrap(), 1.5);
    near(program.solve_with(InteriorPoint::default().crossover(false))?.objective(), 7.5);
    testing::assert_solvers_agree(&program, Simplex::default(), Tableau::default().rule(PivotRule::Bland));
    testing::assert_optimal(&program, &[2.5, 0.0]);
    near(*program.sensitivity(&best)?.cost("x").unwrap().start(), 2.0);
    near(program.dual()?.solve()?.objective(), 7.5);
    assert_eq!(program.certify()?.objective(), &(Rational::from(15) / Rational::from(2)));
    program.set_domain(x, Domain::Integer);
    near(program.solve_with(BranchAndBound::default().order(NodeOrder::BestFirst))?.objective(), 7.0);
    near(LinearProgram::from_mps(&program.to_mps()?)?.relax()?.solve()?.objective(), 7.5);
    near(LinearProgram::from_lp(&program.to_lp()?)?.solve()?.objective(), 7.0);
    Ok(())
}

#[test]
fn derivatives_closures_and_callbacks() -> Result<(), Error> {
    let model = model! { var x, y; minimize x^2 * y; };
    assert_eq!(model.evaluator()?.gradient(&[3.0, 2.0])?, [12.0, 9.0]);
    let bowl = closure::minimize(|x| (x[0] - 2.0).powi(2), [0.0]).gradient(|x, g| g[0] = 2.0 * (x[0] - 2.0)).trace();
    let best = bowl.solve_with(Lbfgs::default().memory(3).line_search(LineSearch::StrongWolfe))?;
    near(best.values()[0], 2.0);
    near(best.trace()[0].objective(), 4.0);
    let stopped = model! { var x, start = 9; exp(x) == 2; }.on_iteration(|_| ControlFlow::Break(())).solve();
    assert!(matches!(stopped, Err(Error::NotConverged(stop)) if stop.limit() == Some(Limit::Callback)));
    Ok(())
}

#[test]
fn errors() {
    let Err(Error::Infeasible(proof)) = model! { var x; low: x <= 1; high: x >= 2; }.solve() else { panic!() };
    assert_eq!(proof.conflict().members(), ["low", "high"]);
    assert!(matches!(model! { var x; maximize x; }.solve(), Err(Error::Unbounded(_))));
    assert!(matches!(model! { var x; x <= f64::NAN; }.solve(), Err(Error::InvalidModel(_))));
    assert!(matches!(LinearProgram::from_lp("max x\nst\n x <="), Err(Error::File(file)) if file.line() == Some(3)));
}
