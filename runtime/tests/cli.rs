//! The command line, run as a process.

use std::process::Command;

use serde_json::{Value, json};

const WORKSHOP: &str =
    "NAME\nOBJSENSE MAX\nROWS\n N p\n L wood\nCOLUMNS\n x p 3 wood 2\nRHS\n rhs wood 5\nENDATA\n";

/// The exit code, stdout and stderr of `optiform solve` on this text.
fn solve(text: &str, flags: &[&str]) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in.mps"), text).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_optiform"));
    let output = command
        .current_dir(folder.path())
        .args(["solve", "in.mps"])
        .args(flags)
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn solve_to_json(text: &str, flags: &[&str]) -> (i32, Value) {
    let (code, stdout, _) = solve(text, &[flags, &["--json"]].concat());
    (code, serde_json::from_str(&stdout).unwrap())
}

#[test]
fn json_has_every_field() {
    let (code, mut output) = solve_to_json(WORKSHOP, &["--solver", "simplex", "--threads", "1"]);
    assert!(output["seconds"].take().is_f64() && output["iterations"].take().is_u64());
    let expected = json!({
        "status": "optimal", "objective": 7.5, "seconds": null, "iterations": null, "nodes": 0, "bound": 7.5,
        "variables": {"x": 2.5}, "duals": {"wood": 1.5},
    });
    assert_eq!((code, output), (0, expected));
}

#[test]
fn the_exit_code_tells_a_conclusion_from_none() {
    for (text, flags, code, status) in [
        (
            WORKSHOP.replace("wood 5", "wood -5"),
            &[][..],
            0,
            "infeasible",
        ),
        (WORKSHOP.replace(" L ", " G "), &[], 0, "unbounded"),
        (
            WORKSHOP.replace(" L ", " E "),
            &["--time-limit", "0"],
            1,
            "not_converged",
        ),
    ] {
        let (exit, output) = solve_to_json(&text, flags);
        assert_eq!(
            (exit, &output["status"], &output["objective"]),
            (code, &json!(status), &Value::Null)
        );
    }
}

#[test]
fn bad_input_exits_with_2_and_names_the_line() {
    let (code, stdout, stderr) = solve(&WORKSHOP.replace("p 3", "p three"), &[]);
    assert_eq!(
        (code, &*stdout, &*stderr),
        (2, "", "error: in.mps: line 7: \"three\" is not a number\n")
    );
    assert_eq!(solve(WORKSHOP, &["--time-limit=-1"]).0, 2);
}

#[test]
fn relax_drops_integrality() {
    let integer = WORKSHOP.replace("ENDATA", "BOUNDS\n UI b x 9\nENDATA");
    assert_eq!(solve_to_json(&integer, &["--relax"]).1["objective"], 7.5);
}

#[test]
fn progress_goes_to_stderr_only_when_asked_for() {
    let quiet = solve(WORKSHOP, &[]);
    let logged = solve(WORKSHOP, &["--log"]);
    assert!(quiet.1.starts_with("status: optimal\nobjective: 7.5\n") && quiet.2.is_empty());
    assert!(logged.1 == quiet.1 && logged.2.contains("iteration") && logged.2.lines().count() == 4);
}

const WORKSHOP_LP: &str = "max\n 3 x\nst\n wood: 2 x <= 5\nend\n";

/// The exit code and stdout of a command in this folder, with this text on stdin.
fn pipe(folder: &std::path::Path, text: &str, arguments: &[&str]) -> (i32, String) {
    std::fs::write(folder.join("stdin"), text).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_optiform"));
    let output = command
        .current_dir(folder)
        .args(arguments)
        .stdin(std::fs::File::open(folder.join("stdin")).unwrap())
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
    )
}

#[test]
fn each_command_reads_either_format_from_stdin() {
    let folder = tempfile::tempdir().unwrap();
    for text in [WORKSHOP, WORKSHOP_LP] {
        for (arguments, part) in [
            (
                &["solve", "-", "--solver", "interior-point"][..],
                "objective: 7.5",
            ),
            (&["check", "-"], "coefficients: 2 to 2"),
            (&["explain", "-"], "The optimum is unique"),
            (&["form", "-", "equational"], "wood: 2 x + wood_slack = 5"),
            (&["form", "-", "dual"], "minimize 5 wood"),
        ] {
            let (code, stdout) = pipe(folder.path(), text, arguments);
            assert!(
                code == 0 && stdout.contains(part),
                "{arguments:?}: {stdout}"
            );
        }
    }
    assert!(
        pipe(
            folder.path(),
            &WORKSHOP_LP.replace("<= 5", "<= -5"),
            &["explain", "-"]
        )
        .1
        .ends_with("can:\n  wood\n  x >= 0\n")
    );
}

#[test]
fn problems_solutions_and_reports_are_written() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &[&str]| pipe(folder.path(), WORKSHOP, arguments).0;
    assert_eq!(run(&["convert", "-", "a.lp.gz"]), 0);
    assert_eq!(
        run(&[
            "solve",
            "a.lp.gz",
            "--solution",
            "a.sol",
            "--report",
            "a.html"
        ]),
        0
    );
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(read("a.sol"), "# Objective value = 7.5\nx 2.5\n");
    assert!(read("a.html").contains("Binding constraints"));
    assert_eq!(
        [
            run(&["solve", "-", "--start", "a.sol"]),
            run(&["solve", "-", "--start", "a.html"]),
            run(&["convert", "-", "a.txt"])
        ],
        [0, 2, 2]
    );
}

#[test]
fn check_verifies_a_solution_and_fails_on_a_violation() {
    let folder = tempfile::tempdir().unwrap();
    let check = |solution: &str, flags: &[&str]| {
        std::fs::write(folder.path().join("a.sol"), solution).unwrap();
        pipe(
            folder.path(),
            WORKSHOP_LP,
            &[&["check", "-", "--solution", "a.sol"], flags].concat(),
        )
    };
    assert_eq!(
        check("x 2", &[]),
        (
            0,
            "the solution is feasible, to a tolerance of 1e-6\nobjective: 6\n".to_owned()
        )
    );
    let (code, stdout) = check("x 2.501", &[]);
    assert!(
        code == 1 && stdout.ends_with("wood      constraint  0.002\n"),
        "{stdout}"
    );
    assert_eq!(
        [
            check("x 2.501", &["--tolerance", "0.01"]).0,
            check("y 1", &[]).0
        ],
        [0, 2]
    );
}

#[cfg(unix)]
#[test]
fn files_go_to_stdout_and_a_failed_write_leaves_the_old_one() {
    let folder = tempfile::tempdir().unwrap();
    let (code, printed) = pipe(
        folder.path(),
        WORKSHOP_LP,
        &["convert", "-", "--print", "mps"],
    );
    assert!(code == 0 && printed.ends_with("ENDATA\n"));

    let shell = |line: &str| {
        let mut command = Command::new("sh");
        command
            .current_dir(folder.path())
            .args(["-c", line, env!("CARGO_BIN_EXE_optiform")]);
        command.output().unwrap().status.code()
    };
    let read = || std::fs::read_to_string(folder.path().join("out")).unwrap();
    for way in [">", "| cat >"] {
        assert_eq!(
            shell(&format!(
                "\"$0\" solve stdin --solution /dev/stdout {way} out"
            )),
            Some(0)
        );
        assert!(
            read().starts_with("status: optimal") && read().ends_with("x 2.5\n"),
            "{}",
            read()
        );
    }
    let before = read();
    assert_eq!(
        shell("trap '' XFSZ; ulimit -f 0; \"$0\" solve stdin --solution out"),
        Some(2)
    );
    assert_eq!(
        (read(), folder.path().read_dir().unwrap().count()),
        (before, 2)
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = tempfile::tempdir().unwrap();
    let (reader, writer) = std::io::pipe().unwrap();
    std::fs::write(folder.path().join("in.lp"), WORKSHOP_LP).unwrap();
    drop(reader);
    let mut command = Command::new(env!("CARGO_BIN_EXE_optiform"));
    command
        .current_dir(folder.path())
        .args(["solve", "in.lp", "--log"])
        .stdout(writer.try_clone().unwrap())
        .stderr(writer);
    assert_eq!(command.status().unwrap().code(), Some(0));
}

#[test]
fn exact_gives_fractions() {
    const THIRDS: &str =
        "Maximize\n gain: 0.1 n + x\nSubject To\n room: 0.2 n + 3 x <= 1.5\nGenerals\n n\nEnd\n";
    let (code, output) = solve_to_json(THIRDS, &["--exact"]);
    assert_eq!(
        (code, &output["status"], &output["variables"]["n"]),
        (0, &json!("optimal"), &json!(7.0))
    );
    assert_eq!(
        output["exact"],
        json!({"objective": "11/15", "variables": {"n": "7", "x": "1/30"}})
    );
    assert!(
        solve(THIRDS, &["--exact"])
            .1
            .starts_with("status: optimal, proved in fractions\nobjective: 11/15\n")
    );
    assert_eq!(
        solve_to_json(WORKSHOP, &["--exact"]).1["duals"],
        json!({"wood": 1.5})
    );

    for (text, flags, code, status) in [
        (
            THIRDS.replace("+ 3 x <=", "="),
            &["--exact"][..],
            0,
            "infeasible",
        ),
        (
            WORKSHOP.replace("wood 5", "wood -5"),
            &["--exact"],
            0,
            "infeasible",
        ),
        (THIRDS.replace("<=", ">="), &["--exact"], 0, "unbounded"),
        (
            THIRDS.to_owned(),
            &["--exact", "--time-limit", "0"],
            1,
            "not_converged",
        ),
    ] {
        let (exit, output) = solve_to_json(&text, flags);
        assert_eq!((exit, &output["status"]), (code, &json!(status)), "{text}");
    }
    assert_eq!(solve(THIRDS, &["--exact", "--gap", "0.1"]).0, 2);
}

#[test]
fn the_log_of_a_search_ends_with_its_parts() {
    let weights = [31, 47, 59, 67, 83, 97, 43, 71];
    let sum = |extra: i32| {
        weights
            .map(|weight| format!("+ {} x{weight}", weight + extra))
            .join(" ")
    };
    let names = weights.map(|weight| format!("x{weight}")).join(" ");
    let text = format!(
        "max {}\nst\n room: {} <= 251\nbinary\n {names}\nend\n",
        sum(10),
        sum(0)
    );
    let (code, _, log) = solve(&text, &["--log"]);
    let table = log.split_once("\npart ").unwrap().1;
    let calls = |part: &str| {
        let numbers = table
            .lines()
            .find_map(|line| line.strip_prefix(part))
            .unwrap();
        numbers
            .split_whitespace()
            .next()
            .unwrap()
            .parse::<u64>()
            .unwrap()
    };
    assert!(
        code == 0 && calls("feasibility jump") > 0 && calls("rows and objective") > 0,
        "{log}"
    );
}

#[test]
fn only_the_first_order_method_takes_an_accuracy() {
    let (code, output) = solve_to_json(WORKSHOP, &["--solver", "pdhg", "--accuracy", "1e-4"]);
    assert_eq!(code, 0);
    assert!((output["objective"].as_f64().unwrap() - 7.5).abs() < 1e-3);
    let (code, _, stderr) = solve(WORKSHOP, &["--accuracy", "1e-4"]);
    assert_eq!(code, 2);
    assert!(
        stderr.contains("--accuracy needs --solver pdhg"),
        "{stderr}"
    );
}

/// Minimizes `exp(x)`, where `2 x >= 2` and `x` is at most this.
fn growth(most: i32) -> String {
    format!(
        "g3 1 1 0\n1 1 1\n0 1\n0 0\n0 1 0\n0 0\n0 0\n1 1\n0 0\n0 0 0 0 0\n\
        C0\nn0\nO0 0\no44\nv0\nr\n2 2\nb\n1 {most}\nJ0 1\n0 2\nG0 1\n0 0\n"
    )
}

/// The exit code, stderr, and the lines of the `.sol` file after its message.
fn serve(model: &str, environment: &str, arguments: &[&str]) -> (i32, String, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.b.nl"), model).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_optiform"));
    command
        .current_dir(folder.path())
        .env("optiform_options", environment);
    let output = command.args(arguments).output().unwrap();
    let answer = std::fs::read_to_string(folder.path().join("a.b.sol")).unwrap_or_default();
    let lines = answer.lines().skip_while(|line| !line.is_empty()).skip(1);
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stderr).unwrap(),
        lines.map(str::to_owned).collect(),
    )
}

#[test]
fn a_stub_is_answered_with_duals_values_and_a_code() {
    for stub in ["a.b", "a.b.nl"] {
        let (code, _, lines) = serve(&growth(5), "", &[stub, "-AMPL"]);
        assert_eq!(
            (code, lines[..9].join(" "), &*lines[11]),
            (0, "Options 3 1 1 0 1 1 1 1".to_owned(), "objno 0 0")
        );
        let [dual, x]: [f64; 2] = [9, 10].map(|k| lines[k].parse().unwrap());
        assert!((dual - 0.5 * 1f64.exp()).abs() < 1e-6 && (x - 1.0).abs() < 1e-7);
    }
    assert_eq!(
        serve(&growth(0), "", &["a.b", "-AMPL"]).2.last().unwrap(),
        "objno 0 200"
    );
}

#[test]
fn a_stub_takes_options_from_the_environment_and_then_the_command_line() {
    let ending = |environment, option| serve(&growth(5), environment, &["a.b", "-AMPL", option]);
    assert_eq!(
        ending("maxiter 1", "tol=1e-6").2.last().unwrap(),
        "objno 0 400"
    );
    assert_eq!(
        ending("maxiter=1", "maxiter=100").2.last().unwrap(),
        "objno 0 0"
    );
    let log = ending("", "outlev=2").1;
    assert!(
        log.matches("barrier").count() >= 4 && log.contains("regularization"),
        "{log}"
    );

    let (code, complaint, lines) = ending("", "speed=11");
    assert_eq!((code, lines.len()), (2, 0));
    assert!(complaint.contains("there is no option \"speed\""));
    assert!(
        ending("", "objno=2")
            .1
            .contains("there is no objective 2, of 1")
    );
}
