//! Files as each release wrote them. Later releases must open them unedited, so add a folder for a new version of the
//! formats, and never change an old one.

use std::path::{Path, PathBuf};

use optiform::{Error, LinearProgram, WarmStart};

fn v1(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/compat/stored/v1").join(name)
}

#[test]
fn v1_models_open_whole() -> Result<(), Error> {
    for (name, variables, optimum) in [("plan.lp", 11, 138.75), ("plan.mps", 11, 138.75), ("bowl.lp", 2, 3.0), ("bowl.mps", 2, 3.0)] {
        let program = LinearProgram::read(v1(name))?;
        assert_eq!(program.variables().len(), variables, "{name}");
        assert!((program.solve()?.objective() - optimum).abs() < 1e-6, "{name}");
    }
    Ok(())
}

#[test]
fn v1_solutions_are_starts_for_their_model() -> Result<(), Error> {
    let plants = ["new york", "=sum", "é"];
    let model = optiform::model! {
        var ship[p in plants, t in 0..2]: int >= -1, <= 7;
        var ints, model, gens >= 0.5;
        var open: bool;
        var level <= 2;
        maximize sum((p.len() + t) * ship[p, t] for p in plants, t in 0..2) - ints - model - gens - 3 * open + level + 0.25;
        room[t in 0..2]: 1 <= sum(ship[p, t] for p in plants) <= 9.5;
        ship["=sum", 0] + level <= 10 * open + 1;
    };
    for name in ["plan.sol", "plan.csv"] {
        let audit = model.check_solution(v1(name))?;
        assert_eq!((audit.is_feasible(), audit.objective()), (true, Some(138.75)), "{name}");
        assert_eq!(model.clone().start_from(v1(name))?.solve()?.warm_start(), Some(WarmStart::Taken));
        assert!(LinearProgram::read(v1("plan.lp"))?.start_from(v1(name)).is_ok());
    }
    Ok(())
}
