//! Exact proofs for models with integers.

use std::time::Duration;

use optiform::{Error, Limit, LinearProgram, model};

use crate::support::{assert_close, references};

#[test]
fn an_integer_optimum_is_proved_in_fractions() {
    let model = model! {
        var n: int >= 0;
        var x >= 0;
        maximize 0.1 * n + x + 2;
        room: 0.2 * n + 3 * x <= 1.5;
    };
    let proved = model.certify().unwrap();
    let values: Vec<_> = proved
        .values()
        .map(|(name, value)| format!("{name} = {value}"))
        .collect();
    assert_eq!(
        (proved.objective().to_string(), values),
        (
            "41/15".to_owned(),
            vec!["n = 7".to_owned(), "x = 1/30".to_owned()]
        )
    );
    assert!(proved.nodes() > 1 && proved.dual("room").is_none());
}

#[test]
fn a_proof_sees_what_the_gap_and_the_tolerance_hide() {
    let close = model! { var a, b: bool; maximize a + 1.00000000000001 * b; a + b <= 1; };
    assert_eq!(
        close.certify().unwrap().value("b").unwrap().to_string(),
        "1"
    );

    let barely = model! { var n: int >= 0, <= 9; maximize n; 3 * n <= 8.99999999999; };
    assert_eq!(
        (
            barely.solve().unwrap().n,
            barely.certify().unwrap().objective().to_string()
        ),
        (3, "2".to_owned())
    );

    let none = model! { var n: int >= 2.00000000001, <= 2.5; };
    assert!(matches!(none.certify(), Err(Error::Infeasible(_))));
}

#[test]
fn a_proof_obeys_its_limits() {
    let weight = |i: usize, j: usize| (i * 7919 + j * j * 104_729 + i * j * 31) % 97 + 1;
    let split = || {
        model! {
            var take[j in 0..50]: bool;
            sum(weight(i, j) * take[j] for j in 0..50) == 1201 for i in 0..6;
        }
    };
    for (model, limit) in [
        (split().node_limit(50), Limit::Nodes),
        (split().time_limit(Duration::from_millis(50)), Limit::Time),
    ] {
        assert!(
            matches!(model.certify(), Err(Error::NotConverged(why)) if why.limit() == Some(limit))
        );
    }
}

/// The node limit stands in for a minute.
#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn ten_miplib_problems_are_proved() {
    let names = [
        "enigma", "flugpl", "l152lav", "misc03", "mod008", "mod010", "p0033", "p0201", "rgn",
        "stein27",
    ];
    let references = references("miplib3");
    for name in names {
        let reference = references
            .iter()
            .find(|it| it.path.ends_with(format!("{name}.mps.gz")))
            .unwrap();
        let proved = LinearProgram::read(&reference.path)
            .unwrap()
            .node_limit(200_000)
            .certify()
            .unwrap();
        assert_close!(
            [proved.objective().to_f64()],
            [reference.objective.unwrap()],
            1e-8
        );
    }
}
