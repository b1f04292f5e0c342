//! Solves the collection from its given starts.

mod cases;

use cases::{Choice, cases};

#[test]
fn nearly_all_reach_a_kkt_point_as_good_as_ipopts() {
    assert_eq!(
        cases().len(),
        102,
        "OPTIFORM_DATA names the folder of test sets"
    );
    for choice in [Choice::InteriorPoint, Choice::Automatic] {
        let mut verified = 0;
        let mut as_good = 0;
        let mut iterations = 0;
        for case in cases() {
            let result = (case.solve)(choice)
                .inspect(|found| iterations += found.iterations())
                .map(|found| found.objective());
            verified += usize::from(result.is_ok());
            match result {
                Ok(objective)
                    if objective <= case.reference + 1e-6 * case.reference.abs().max(1.0) =>
                {
                    as_good += 1
                }
                other => println!("{}: {other:?}, against {}", case.name, case.reference),
            }
        }
        println!("{choice:?}: {verified} verified, {as_good} as good, in {iterations} iterations");
        assert!(100 * verified >= 97 * 102 && 100 * as_good >= 93 * 102);
    }
}
