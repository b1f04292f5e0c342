//! Solution files as starts, and their check.

use std::fs;

use optiform::{Audit, Error, LinearProgram, WarmStart, model};
use tempfile::NamedTempFile;

use crate::support::{assert_close, message, sample};

fn file_of(text: &str) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    file
}

#[test]
fn the_files_of_each_solver_are_read_however_they_were_saved() -> Result<(), Error> {
    for (name, objective) in [
        ("mixed-cplex.sol", 20.391_304),
        ("mixed-gurobi.sol", 20.391_304),
        ("mixed-scip.sol", 20.391_304),
        ("mixed-xpress.slx", 20.391_304),
        ("plain-cbc.sol", 9.0),
        ("plain-highs.sol", 9.0),
        ("plain-highs-sparse.sol", 9.0),
        ("plain-highs-table.sol", 9.0),
    ] {
        let program = LinearProgram::read(sample(&format!("{}.lp", &name[..5])))?;
        let text = fs::read_to_string(sample(name)).unwrap();
        for saved in [
            text.replace('\n', "\r\n"),
            format!("\u{feff}\n{}", text.replace('\n', "\n\n")),
            text,
        ] {
            let audit = program.check_solution(file_of(&saved))?;
            assert!(
                audit.is_feasible() && !audit.to_string().contains("says"),
                "{name}: {audit}"
            );
            assert_close!([audit.objective().unwrap()], [objective], 1e-7);
        }
        assert_ne!(
            program.start_from(sample(name))?.solve()?.warm_start(),
            Some(WarmStart::Dropped)
        );
    }
    let partial =
        LinearProgram::read(sample("mixed.lp"))?.check_solution(sample("mixed-cplex.mst"))?;
    assert!(
        partial.to_string().contains("taken as zero: 1"),
        "{partial}"
    );
    Ok(())
}

#[test]
fn our_own_files_are_starts_whatever_the_names() -> Result<(), Error> {
    let mut program = LinearProgram::new();
    let names = [
        "=sum",
        "# a, \"b\"",
        "twin",
        "twin",
        "'quoted",
        "line\nbreak",
    ];
    let x: Vec<_> = names
        .iter()
        .zip(1..)
        .map(|(name, most)| program.add_variable(*name, 0.0..=f64::from(most)))
        .collect();
    program.maximize(x.iter().map(|&x| (x, 1.0)));
    let folder = tempfile::tempdir().unwrap();
    for name in ["best.sol", "best.csv"] {
        let path = folder.path().join(name);
        program.write_solution(&program.solve()?, &path)?;
        assert_eq!(program.check_solution(&path)?.objective(), Some(21.0));
    }
    Ok(())
}

#[test]
fn a_partial_start_is_completed() -> Result<(), Error> {
    let model = model! {
        var n[i in 0..3]: int >= 0, <= 9;
        var flow >= 0;
        minimize sum(n) + flow;
        7 * n[0] + 5 * n[1] + 3 * n[2] == 41;
        flow == n[2] / 2;
    };
    // The search itself would start from the optimum, 7.
    for (start, objective) in [
        ("n[0] 0\nn[1] 1", None),
        ("n[0] 1\nn[1] 5", Some(10.5)),
        ("flow 3.5", Some(14.5)),
    ] {
        let mut first = None;
        let note = |progress: &optiform::Progress| _ = first.get_or_insert(progress.objective());
        let best = model
            .clone()
            .start_from(file_of(start))?
            .on_incumbent(note)
            .solve()?;
        match objective {
            Some(objective) => assert_eq!(
                (best.warm_start(), first),
                (Some(WarmStart::Completed), Some(objective))
            ),
            None => assert_eq!(best.warm_start(), Some(WarmStart::Repaired)),
        }
    }
    let curved = model! { var x, start = -3; var y; minimize (x^2 - 4)^2 + (y^2 - 1)^2; };
    let best = curved.start_from(file_of("y 0.9"))?.solve()?;
    assert_close!([best.x, best.y], [-2.0, 1.0], 1e-6);
    Ok(())
}

#[test]
fn a_linear_program_goes_on_from_the_vertex_in_a_file() -> Result<(), Error> {
    let model = model! { var x, y, z >= 0; maximize 4 * x + 2 * y + z; 3 * x + 2 * y + 2 * z <= 600; 4 * x + y + z <= 400; x + y <= 900; };
    let best = model.start_from(file_of("x 40\ny 240"))?.solve()?;
    assert_eq!((best.objective(), best.iterations()), (640.0, 0));
    Ok(())
}

fn audit(solution: &str) -> Result<Audit, Error> {
    let model = model! {
        var flow, a, b >= 0;
        var open: bool;
        var lot: semi >= 40, <= 100;
        minimize flow + 500 * open;
        link: flow <= 1e9 * open;
        need: flow + a >= 5;
        pick: sos1(a, b);
    };
    model.check_solution(file_of(solution))
}

#[test]
fn a_check_names_the_worst_violations_first() -> Result<(), Error> {
    let found = audit("# Objective value = 3\nflow -2\nopen 0.25\na 1\nb 3\nlot 30")?;
    let amounts: Vec<f64> = found.violations().map(|(_, amount)| amount).collect();
    assert_eq!(amounts, [10.0, 6.0, 2.0, 1.0, 0.25]);
    let text = found.to_string();
    let words: Vec<&str> = text.split_whitespace().collect();
    assert!(
        text.starts_with("the solution is not feasible")
            && text.contains("123, but the file says 3"),
        "{text}"
    );
    assert!(
        words.ends_with(&["pick", "constraint", "1", "open", "integrality", "0.25"]),
        "{text}"
    );
    Ok(())
}

#[test]
fn a_check_forgives_rounding_but_no_leak_through_a_big_m() -> Result<(), Error> {
    assert!(audit("flow 4.9999999\nopen 0.9999999\na -1e-9\nb 2")?.is_feasible());
    let leak = audit("flow 5\nopen 1e-8")?;
    assert_eq!(leak.violations().collect::<Vec<_>>(), [("link", 5.0)]);
    Ok(())
}

#[test]
fn a_faulty_file_is_refused_with_its_line() {
    for (text, expected) in [
        (
            "flow 1\nflaw 2",
            "line 2: the model has no variable \"flaw\"",
        ),
        (
            "flow 1\nflow 2",
            "line 2: there are two values for \"flow\"",
        ),
        ("flow 1,5", "line 1: \"1,5\" is not a number"),
        (
            "flow",
            "line 1: expected a name and a value, found \"flow\"",
        ),
        (
            "kind,name,value\nvariable,flow,nan",
            "line 2: \"nan\" is not a number",
        ),
        (
            "Model status\nOptimal\n# Columns 2\nflow 1",
            "line 3: the file ends before all these columns",
        ),
        (
            "Model status\nInfeasible\n# Primal solution values\nNone",
            "the file gives no values",
        ),
        (
            "solution status: infeasible\nno solution available",
            "the file gives no values",
        ),
        (
            "<CPLEXSolution>\n<variables>\n<variable name=\"a\"/></variables></CPLEXSolution>",
            "line 3: a variable needs a name and a value",
        ),
    ] {
        let found = message(audit(text));
        assert!(found.ends_with(expected), "{found}");
    }
}
