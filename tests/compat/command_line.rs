//! Command lines as users of each release typed them. Add a test for a new release, and never change an old one.
//! This runs in the `optiform` package, which builds the program.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

const PLAN: &str = "Maximize\n obj: 3 x + y\nSubject To\n wood: 2 x + y <= 5\nBounds\n y <= 1\nGeneral\n x\nEnd\n";
const SOLUTION: &str = "# Objective value = 7\nx 2\ny 1\n";

fn run(folder: &Path, line: &str) -> (i32, String) {
    let output =
        Command::new(env!("CARGO_BIN_EXE_optiform")).current_dir(folder).args(line.split(' ')).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn v0_1_commands_flags_exit_codes_and_json_fields() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("plan.lp"), PLAN).unwrap();
    std::fs::write(folder.join("real.lp"), PLAN.replace("General\n x\n", "")).unwrap();
    std::fs::write(folder.join("old.sol"), SOLUTION).unwrap();
    for (line, code) in [
        ("convert plan.lp plan.mps.gz", 0),
        ("check plan.mps.gz", 0),
        ("explain real.lp", 0),
        ("form real.lp standard", 0),
        ("form real.lp equational", 0),
        ("form real.lp dual", 0),
        ("solve plan.lp --gap 0 --threads 2 --all --log --solution new.sol --report plan.html", 0),
        ("solve plan.lp --solution new.csv --start new.sol", 0),
        ("solve plan.lp --time-limit 0", 1),
        ("solve missing.lp", 2),
    ] {
        assert_eq!(run(folder, line).0, code, "{line}");
    }
    let json = |line: &str| serde_json::from_str::<Value>(&run(folder, &format!("solve --json {line}")).1).unwrap();
    let near = |value: &Value, expected: f64| assert!((value.as_f64().unwrap() - expected).abs() < 1e-5, "{value}");
    for solver in ["simplex", "interior-point", "branch-and-cut", "branch-and-bound", "tableau", "ellipsoid"] {
        near(&json(&format!("plan.lp --relax --solver {solver}"))["objective"], 7.5);
    }
    let best = json("real.lp");
    assert_eq!(best["status"], "optimal");
    assert!(best["seconds"].is_f64() && best["iterations"].is_u64() && best["nodes"].is_u64());
    near(&best["bound"], 7.5);
    near(&best["variables"]["x"], 2.5);
    near(&best["duals"]["wood"], 1.5);
    near(&json("plan.lp --start old.sol --time-limit 0")["objective"], 7.0);
}
