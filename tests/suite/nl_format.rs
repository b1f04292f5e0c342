//! Reading and writing `.nl` files.

use optiform::{External, LinearProgram, Status, model};

use crate::support::{assert_close, data, message, references};

/// max 3 - (x - d)^2 + 2 n, where d = y + sqrt(y); x y <= 8; 1 <= y + n <= 6; y >= 1 from 2; n
/// whole.
const SMALL: &str = "g3 1 1 0\t# small
 3 2 1 1 0
 1 1
 0 0
 2 2 2
 0 0 0 1
 0 1 0 0 0
 4 3
 0 0
 1 0 0 0 0
V3 1 0
1 1
o39
v1
C0\t#area
o2
v0
v1
C1
n0
O0 1
o1
s3
o5
o1
v0
v3
n2
x1
1 2
r
1 8
0 1 6
b
3
2 1
0 0 9
k2
1
3
J0 2
0 0
1 0
J1 2
1 1
2 1
G0 3
0 0
1 0
2 2
";

/// A file in one variable with this objective.
fn minimizing(formula: &str) -> String {
    format!(
        "g3 1 1 0\n1 0 1\n0 1\n0 0\n0 1 0\n0 0\n0 0\n0 1\n0 0\n0 0 0 0 0\nO0 0\n{formula}b\n3\nG0 1\n0 0\n"
    )
}

#[test]
fn each_segment_is_read() {
    let program = LinearProgram::from_nl(SMALL).unwrap();
    assert_eq!(
        program.to_string(),
        "maximize -(v0 - v1 - sqrt(v1))^2 + 2 v2 + 3\nsubject to\n  c0: v0 * v1 <= 8\n  c1: 1 <= v1 + v2 <= 6\n  \
        v0 free\n  v1 >= 1\n  0 <= v2 <= 9, integer\n"
    );
    assert_close!(program.solve().unwrap().values(), [2.0, 1.0, 5.0], 1e-6);
    assert!(program.to_nl().unwrap().contains("x1\n1 2.0\n"));
}

#[test]
fn other_ways_to_save_the_text_read_alike() {
    let clean = LinearProgram::from_nl(SMALL).unwrap().to_string();
    let marked = format!("\u{feff}{SMALL}");
    for text in [
        &marked,
        &SMALL.replace('\n', "\r\n"),
        &SMALL.replace("\nC", " \n\nC"),
        SMALL.trim_end(),
    ] {
        assert_eq!(
            LinearProgram::from_reader(text.as_bytes())
                .unwrap()
                .to_string(),
            clean
        );
    }
}

#[test]
fn a_file_that_is_cut_short_anywhere_is_refused() {
    for (end, _) in SMALL.trim_end().match_indices('\n') {
        assert!(LinearProgram::from_nl(&SMALL[..=end]).is_err(), "{end}");
    }
}

#[test]
fn mistakes_and_what_we_lack_are_named_with_their_line() {
    for (from, to, expected) in [
        (
            "o39",
            "o13",
            "line 13: the operator `floor` (o13) is not supported",
        ),
        (
            "o39",
            "o35",
            "line 13: the operator `if` (o35) is not supported",
        ),
        ("o39", "o99", "line 13: there is no operator o99"),
        (
            "o39\nv1",
            "o39\nv3",
            "line 14: variable 3 is used before it is defined",
        ),
        (
            "o2\nv0",
            "o2\nv4",
            "line 17: there is no variable 4, since the file counts 4",
        ),
        (
            "V3",
            "F0 0 2 kth\nV3",
            "line 11: the imported function \"kth\" is not supported",
        ),
        (
            "1 8",
            "5 1 2",
            "line 32: complementarity constraints are not supported",
        ),
        ("1 8", "1 8 9", "line 32: \"9\" is one field too many"),
        ("1 8", "1 8,5", "line 32: \"8,5\" is not a number"),
        (
            "C1\nn0",
            "C1\no43\nn-1",
            "line 19: a number in the formula is not finite",
        ),
        (
            "C1\nn0",
            "C1\no41\no2\nv0\no44\nn999",
            "line 19: a number in the formula is not finite",
        ),
        ("C1\nn0", "C0\nn0", "line 19: this segment is repeated"),
        (
            " 3 2 1",
            " 2000000000 2 1",
            "line 2: the file is too short for the variables and constraints that it counts",
        ),
    ] {
        assert_eq!(
            message(LinearProgram::from_nl(SMALL.replacen(from, to, 1))),
            expected
        );
    }
}

#[test]
fn each_operator_has_its_value() {
    let x = 0.3f64;
    let functions = [
        (15, x),
        (16, -x),
        (37, x.tanh()),
        (38, x.tan()),
        (39, x.sqrt()),
        (40, x.sinh()),
        (41, x.sin()),
        (42, x.log10()),
        (43, x.ln()),
        (44, x.exp()),
        (45, x.cosh()),
        (46, x.cos()),
        (47, x.atanh()),
        (49, x.atan()),
        (50, x.asinh()),
        (51, x.asin()),
        (53, x.acos()),
        (77, x * x),
    ];
    let binary = [
        (0, x - 2.0),
        (1, x + 2.0),
        (2, -0.6),
        (3, -0.15),
        (5, x.powi(-2)),
        (6, 2.3),
        (48, x.atan2(-2.0)),
    ];
    let lists = [(11, -2.0), (12, 0.3), (54, -1.6)];
    let cases = functions
        .map(|(code, value)| (format!("o{code}\nv0\n"), value))
        .into_iter()
        .chain(binary.map(|(code, value)| (format!("o{code}\nv0\nn-2\n"), value)))
        .chain(lists.map(|(code, value)| (format!("o{code}\n3\nv0\nl-2\nn0.1\n"), value)))
        .chain([("o52\no0\nv0\nn1\n".to_owned(), 1.3f64.acosh())]);
    for (formula, value) in cases {
        let program = LinearProgram::from_nl(minimizing(&formula)).unwrap();
        let again = LinearProgram::from_nl(program.to_nl().unwrap()).unwrap();
        assert_close!(
            [program, again].map(|program| program.evaluator().unwrap().value(&[x]).unwrap()),
            [value; 2],
            1e-14
        );
    }
}

#[test]
fn a_formula_may_be_as_deep_as_the_file_is_long() {
    let depth = 200_000;
    let program =
        LinearProgram::from_nl(minimizing(&format!("{}v0\n", "o41\n".repeat(depth)))).unwrap();
    let again = LinearProgram::from_nl(program.to_nl().unwrap()).unwrap();
    let (value, slope) = (0..depth).fold((1f64, 1.0), |(x, slope), _| (x.sin(), slope * x.cos()));
    let mut f = again.evaluator().unwrap();
    assert_close!(
        [
            f.value(&[1.0]).unwrap(),
            f.gradient(&[1.0]).unwrap()[0] / slope
        ],
        [value, 1.0]
    );

    let sum = format!("{}v0\n", "o0\no44\nv0\n".repeat(depth));
    let program = LinearProgram::from_nl(minimizing(&sum)).unwrap();
    assert_close!(
        program.evaluator().unwrap().gradient(&[0.0]).unwrap(),
        [200_001.0]
    );
}

#[test]
fn a_model_comes_back_from_text_and_binary_with_its_names_sets_and_start() {
    let model = || {
        model! {
            var open: bool;
            var lots: int >= 0, <= 7;
            var 0 <= share[k in ["a", "b c", "d"]] <= 1;
            var side, start = -3;
            let bent = (side^2 - 4)^2;
            maximize 3 * share["a"] + share["b c"] + 2 * share["d"] + lots - bent - 0.5 * open + log2(2 + bent) / 10;
            neighbours: sos2(share[_]);
            room: lots <= 2.5 + 3 * open;
            curb: lots^2 + bent <= 30;
        }
    };
    let expected = model().solve().unwrap();
    let folder = tempfile::tempdir().unwrap();
    for (name, model) in [
        ("text.nl", model()),
        ("binary.nl.gz", model().write_binary()),
    ] {
        let path = folder.path().join(name);
        model.write(&path).unwrap();
        let program = LinearProgram::read(&path).unwrap();
        let printed = program.to_string();
        assert!(
            printed.contains(r#"sos1: sos2(share["a"], share["b c"], share["d"])"#)
                && printed.contains("curb: "),
            "{printed}"
        );
        let best = program.solve().unwrap();
        let side = program
            .variables()
            .find(|variable| variable.1 == "side")
            .unwrap()
            .0;
        assert_close!(
            [best.objective(), best.value(side)],
            [expected.objective(), -2.0],
            1e-6
        );
        assert_close!([best.objective()], [4.0 + 5.0 - 0.5 + 0.1], 1e-6);
    }

    std::fs::write(folder.path().join("text.col"), "one\n").unwrap();
    let error = message(LinearProgram::read(folder.path().join("text.nl")));
    assert!(
        error.contains("text.col") && error.ends_with("names for 1 of the 6 in the .nl file"),
        "{error}"
    );
}

#[test]
fn what_the_format_cannot_hold_is_refused() {
    assert!(
        message(model! { var x; minimize tanh(x - f64::INFINITY); }.to_nl())
            .contains("finite numbers only")
    );
    let simulator = External::new(|x: &[f64]| x[0]);
    assert_eq!(
        message(model! { var x; cap: simulator.at(x) <= 1; }.to_nl()),
        "the .nl format takes formulas only, but cap calls the function `external`"
    );
    assert!(
        message(model! { var x; var on: bool; shut: on => x <= 0; }.to_nl())
            .contains("no indicator constraints")
    );
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn the_public_files_are_read_and_come_back_the_same() {
    for reference in references("minlp")
        .into_iter()
        .chain(references("cute").into_iter().step_by(5))
    {
        let program = LinearProgram::read(&reference.path).unwrap();
        let again = LinearProgram::from_nl(program.to_nl().unwrap()).unwrap();
        // All the variables have one value, so that their order does not matter.
        let [before, after] = [program, again].map(|program| {
            let x = vec![0.7; program.variables().len()];
            let mut evaluator = program.evaluator().unwrap();
            let slopes: f64 = evaluator
                .jacobian(&x)
                .unwrap()
                .triplets()
                .map(|entry| entry.2.abs())
                .sum();
            [evaluator.value(&x).unwrap(), slopes]
                .map(|value| if value.is_finite() { value } else { 0.0 })
        });
        assert_close!(after, before, 1e-8);
    }

    let binary = LinearProgram::read(data("minlp/st_miqp5.nl.gz"))
        .unwrap()
        .solve()
        .unwrap();
    assert_eq!(binary.status(), Status::Optimal);
    assert_close!([binary.objective()], [-333.888_89], 1e-6);
}
