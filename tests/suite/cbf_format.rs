//! The Conic Benchmark Format.

use std::f64::consts::E;

use optiform::solvers::Conic;
use optiform::{Error, LinearProgram, Status, model};

use crate::support::{assert_close, references};

/// Minimizes the first of three variables in a cone, where the others are 2 and -3.
fn with_cone(cone: &str) -> String {
    format!(
        "# A comment\nVER\n3\n\nPOWCONES\n1 2\n2\n1\n3\n\nPOW*CONES\n1 2\n2\n1\n3\n\nOBJSENSE\nMIN\n\nVAR\n3 1\n{cone} 3\n\n\
         CON\n2 1\nL= 2\n\nOBJACOORD\n1\n0 1\n\nOBJBCOORD\n0.5\n\nACOORD\n2\n0 1 1\n1 2 1\n\nBCOORD\n2\n0 -2\n1 3\n"
    )
}

fn optimum(text: &str) -> f64 {
    let best = LinearProgram::from_reader(text.as_bytes())
        .unwrap()
        .solve()
        .unwrap();
    assert_eq!(best.status(), Status::Optimal);
    best.objective()
}

#[test]
fn each_cone_is_read_as_the_format_defines_it() {
    let least = [
        ("Q", 13f64.sqrt()),
        ("QR", 2.25),
        ("EXP", 2.0 * (-1.5f64).exp()),
        ("EXP*", 3.0 * (-2.0f64 / 3.0).exp() / E),
        ("@0:POW", 81.0 / 8.0),
        ("@0:POW*", 0.25 * 81.0 * (0.75f64 / 2.0).powi(3)),
    ];
    for (cone, first) in least {
        assert_close!([optimum(&with_cone(cone))], [first + 0.5], 3e-7);
    }
}

#[test]
fn other_ordinary_ways_to_save_a_file_read_the_same() {
    let clean = with_cone("Q");
    for text in [
        clean.replace('\n', "\r\n"),
        clean.to_lowercase(),
        format!("\u{feff}{}", clean.replace(' ', " \t")),
    ] {
        assert_eq!(optimum(&text), optimum(&clean));
    }
}

#[test]
fn mistakes_and_semidefinite_parts_are_refused_with_their_line() {
    let cases = [
        ("OBJBCOORD", "PSDCON", 32, "semidefinite"),
        ("Q 3", "SVECPSD 3", 22, "semidefinite"),
        ("Q 3", "@1:POW 3", 22, "no weights"),
        ("Q 3", "Q 2", 22, "announces 3"),
        ("3 1\nQ 3", "3 2\nF 1\nEXP 2", 23, "three members"),
        ("3 1\nQ 3", "99999999999 1\nF 99999999999", 21, "too many"),
        ("1 2 1", "1 3 1", 38, "no variable 3"),
        ("1 2 1", "1 2 nan", 38, "nan"),
        ("1 3\n", "", 42, "ends inside BCOORD"),
        ("ACOORD\n2", "ACOORD\n1", 38, "no keyword"),
    ];
    for (from, to, line, cause) in cases {
        let error = LinearProgram::from_cbf(&with_cone("Q").replacen(from, to, 1))
            .map(drop)
            .unwrap_err();
        assert!(
            matches!(&error, Error::File(fault) if fault.line() == Some(line)),
            "{error}"
        );
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_written_model_has_the_same_optimum_and_its_variables_first() {
    let model = model! {
        var 0 <= x <= 4;
        var count: int >= 0;
        maximize 7 + sqrt(x) + ln(1 + count) - abs(x - 1)^1.5 - (count - 2.2)^2;
        hypot(x, count) <= 2.5;
    };
    let best = model.solve().unwrap();
    let again = LinearProgram::from_cbf(&model.to_cbf().unwrap())
        .unwrap()
        .solve()
        .unwrap();
    assert_close!([again.objective()], [best.objective()], 1e-6);
    assert_close!(again.values()[..2], [best.x, 2.0], 1e-3);

    let refusal = model! { var x; minimize sin(x); }.to_cbf().unwrap_err();
    assert!(
        refusal.to_string().contains("`sin(x)` in the objective"),
        "{refusal}"
    );
    assert!(model.to_nl().unwrap_err().to_string().contains("`hypot`"));
}

/// The references are Clarabel's, and are good to about 1e-5.
#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn cblib_gives_no_wrong_answer_and_nearly_every_optimum() {
    let mut solved = 0;
    for reference in references("cblib") {
        match LinearProgram::read(&reference.path)
            .unwrap()
            .solve_with(Conic::default())
        {
            Ok(best) => {
                assert!(best.status() == Status::Optimal && reference.status != "infeasible");
                assert_close!(
                    [best.objective()],
                    [reference.objective.unwrap_or(best.objective())],
                    2e-5
                );
            }
            Err(Error::Infeasible(_)) => assert_eq!(reference.status, "infeasible"),
            Err(Error::NotConverged(_)) => continue,
            Err(error) => panic!("{:?}: {error}", reference.path),
        }
        solved += 1;
    }
    assert!(solved >= 38, "{solved}");
}
