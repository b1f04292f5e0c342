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
            "SOS",
            "line 31: the section SOS holds special ordered sets, which cannot be solved",
        ),
        (
            " FX b  c",
            " SC b  c",
            r#"line 39: "c" is semi-continuous, which cannot be solved"#,
        ),
        (
            " FR b  d",
            " FR b  z",
            r#"line 40: the column "z" is not in COLUMNS"#,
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
