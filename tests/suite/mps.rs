//! Reading and writing MPS.

use optiform::{Error, LinearProgram, model};

use crate::support::message;

const EVERYTHING: &str = "\
* A comment
NAME          sample
OBJSENSE
    MAX
ROWS
 N  profit
 L  most
 G  least
 E  up
 E  down
 N  tally
COLUMNS
    a  profit  1   most  1D1
    a  tally   2
    M1 'MARKER' 'INTORG'
    flag  least  1
    count least  -1
    M2 'MARKER' 'INTEND'
    b  up  1   down  1
    c  up  1
    d  up  1
    e  up  1
    f  up  1
    g  up  1
    h  up  1
RHS
    set  profit  -7   most  4
    set  least   1    up    2
    down  3
    other  most  99
RANGES
    r  most  -2   least  2
    r  up    5    down   -5
BOUNDS
 UP b  a  -1
 PL b  count
 LO b  b  -2
 UP b  b  1e30
 FX b  c  3
 FR b  d
 MI b  e
 BV b  f
 LI b  g  2
 UI b  h  9
ENDATA
";

const EVERYTHING_READ: &str = "\
maximize a + 7
subject to
  most: 2 <= 10 a <= 4
  least: 1 <= flag - count <= 3
  up: 2 <= b + c + d + e + f + g + h <= 7
  down: -2 <= b <= 3
  tally: 2 a free
  a <= -1
  0 <= flag <= 1, integer
  count >= 0, integer
  b >= -2
  c = 3
  d, e free
  0 <= f <= 1, integer
  g >= 2, integer
  0 <= h <= 9, integer
";

#[test]
fn every_section_and_bound_is_read_and_written_back() {
    let program = LinearProgram::from_mps(EVERYTHING).unwrap();
    assert_eq!(program.to_string(), EVERYTHING_READ);
    assert_eq!(
        LinearProgram::from_mps(&program.to_mps().unwrap())
            .unwrap()
            .to_string(),
        EVERYTHING_READ
    );
}

#[test]
fn line_ends_tabs_and_a_byte_order_mark_change_nothing() {
    let saved = [
        EVERYTHING.replace('\n', "\r\n"),
        EVERYTHING.replace('\n', "\r"),
        EVERYTHING.replace("  ", "\t"),
        format!("\u{feff}{}", EVERYTHING.trim_end()),
    ];
    for text in saved {
        assert_eq!(
            LinearProgram::from_mps(&text).unwrap().to_string(),
            EVERYTHING_READ
        );
    }
}

#[test]
fn fixed_columns_allow_blanks_in_names() {
    let text = "\
NAME
ROWS
 N  the cost
 G  row 1
COLUMNS
    my x      the cost  2.5            row 1     2
RHS
              row 1     6
ENDATA
";
    let program = LinearProgram::from_mps(text).unwrap();
    assert_eq!(program.variables().next().unwrap().1, "my x");
    assert_eq!(program.solve().unwrap().objective(), 7.5);
}

#[test]
fn a_malformed_file_gives_the_line_and_the_cause() {
    for (old, new, expected) in [
        (
            " G  least",
            " X  least",
            r#"line 8: the row type must be N, L, G or E, not "X""#,
        ),
        (
            " E  down",
            " E  up",
            r#"line 10: the row "up" is declared twice"#,
        ),
        (
            "tally   2",
            "tolly   2",
            r#"line 14: the row "tolly" is not in ROWS"#,
        ),
        (
            "tally   2",
            "tally   nan",
            r#"line 14: "nan" is not a number"#,
        ),
        (
            "tally   2",
            "tally   1e999",
            r#"line 14: "1e999" is not finite"#,
        ),
        (
            "tally   2",
            "tally",
            "line 14: a column line needs a name and one or two pairs of a row and a value",
        ),
        (
            "RANGES",
            "RANGERS",
            r#"line 31: "RANGERS" is not a known section"#,
        ),
        (
            "RANGES",
            "GENCONS",
            "line 31: the section GENCONS holds general constraints, which are not read",
        ),
        (
            " FX b  c",
            " PI b  c",
            "line 39: the file has partial integers, which are not read",
        ),
        (
            " FR b  d",
            " FR z",
            r#"line 40: the column "z" is not in COLUMNS"#,
        ),
        (
            "ENDATA",
            "SOS\n a 1\nENDATA",
            "line 46: a set must start with S1 or S2",
        ),
        (
            "ENDATA",
            "SOS\n S1\n z 1\nENDATA",
            r#"line 47: the column "z" is not in COLUMNS"#,
        ),
        (
            "ENDATA",
            "SOS\n S2\n a 1\n c 1\nENDATA",
            "line 46: two members of the set have one weight, so their order is open",
        ),
        (
            "ENDATA",
            "QCMATRIX mist\nENDATA",
            r#"line 45: the row "mist" is not in ROWS"#,
        ),
        (
            "'INTEND'",
            "'SOSEND'",
            "line 18: SOSEND has no SOSORG before it",
        ),
        ("ENDATA\n", "", "line 44: the file ends before ENDATA"),
    ] {
        assert_eq!(
            message(LinearProgram::from_mps(&EVERYTHING.replace(old, new))),
            expected
        );
    }
}

#[test]
fn a_written_model_keeps_its_numbers_and_gets_legal_names() {
    let keys = ["a b", "a_b", ""];
    let model = model! {
        var x[k in keys] <= 1 / 3;
        maximize sum(0.1 * x[k] for k in keys) + 1e-7;
        objective: 0.1 <= x["a b"] + x[""] <= 0.3;
    };
    let folder = tempfile::tempdir().unwrap();
    for name in ["plan.mps", "plan.mps.gz"] {
        model.write(folder.path().join(name)).unwrap();
        let program = LinearProgram::read(folder.path().join(name)).unwrap();
        assert!(
            program
                .variables()
                .map(|variable| variable.1)
                .eq(["x[a_b]", "x[a_b]_2", "x[]"])
        );
        assert_eq!(
            program.solve().unwrap().objective(),
            model.solve().unwrap().objective()
        );
    }
    assert!(matches!(
        model.write(folder.path().join("plan.txt")),
        Err(Error::File(_))
    ));
    assert!(matches!(
        model! { var x <= 1e25; }.to_mps(),
        Err(Error::Unsupported(_))
    ));
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

const SMALL: &str = "\
NAME
ROWS
 N  gain
 L  room
COLUMNS
    a  gain  -3  room  1
    b  gain  -2  room  1
    c  gain  -1  room  1
RHS
    RHS  room  12
BOUNDS
 UP B  a  4
 UP B  b  5
 UP B  c  6
ENDATA
";

#[test]
fn each_spelling_of_an_extension_is_read_as_meant() {
    let ending = |lines: &str| SMALL.replace("ENDATA", &format!("{lines}\nENDATA"));
    for (text, optimum) in [
        (format!("OBJSENSE\n MAX\n{SMALL}"), 0.0),
        (
            SMALL.replace("BOUNDS", "RANGES\n    R  gain  2\nBOUNDS"),
            -25.0,
        ),
        (SMALL.replace(" L  room", "USERCUTS\n L  room"), -25.0),
        (SMALL.replace(" L  room", "LAZYCONS 2\n L  room"), -25.0),
        (ending(" UP B  spare  1"), -25.0),
        (ending(" LO B  c  4\n SC B  c  6"), -24.0),
        (ending(" LO B  c  3.5\n SI B  c"), -24.0),
        (ending("SOS\n S1 pick\n    a 1\n    b 2\n    c 3"), -12.0),
        (
            ending("SOS\n S2 SOS pick 7\n    pick a 1\n    pick b 3\n    pick c 2"),
            -18.0,
        ),
        (ending("SOS\n S2\n    a:1\n    b:3\n    c:2"), -18.0),
        (ending("SOS\n S2\n    a\n    c\n    b"), -18.0),
        (
            ending("SETS\n S1 p\n S1 q\n    q a 1 c 2\n    p b 1 c 2"),
            -22.0,
        ),
        (
            SMALL
                .replace("    a  g", " S2 p 'MARKER' 'SOSORG'\n    a  g")
                .replace("RHS\n", "    p 'MARKER' 'SOSEND'\nRHS\n"),
            -22.0,
        ),
        // 12 + 10 + c, where c + c^2 or c + c^2 / 2 is at most 3.
        (
            ending("QCMATRIX room\n    c  c  1"),
            -21.5 - 13f64.sqrt() / 2.0,
        ),
        (ending("QSECTION room\n    c  c  1"), -21.0 - 7f64.sqrt()),
    ] {
        let best = LinearProgram::from_mps(&text).and_then(|program| program.solve());
        let found = best
            .unwrap_or_else(|error| panic!("{text}: {error}"))
            .objective();
        assert!((found - optimum).abs() < 1e-6, "{text}: {found}");
    }
}
