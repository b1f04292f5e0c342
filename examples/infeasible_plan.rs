//! Finds out why a plan cannot be met, and what it would take.

use std::collections::HashMap;

use optiform::{Error, model};

fn diagnose() -> Result<(String, f64), Error> {
    let supply = HashMap::from([("seattle", 350), ("san diego", 900)]);
    let demand = HashMap::from([("new york", 325), ("chicago", 300), ("topeka", 275)]);
    let (plants, markets) = (["seattle", "san diego"], ["new york", "chicago", "topeka"]);
    let open = |p: &str, m: &str| p == "seattle" || m == "new york";
    let model = model! {
        var ship[p in plants, m in markets if open(p, m)] >= 0;
        need[m in markets]: sum(ship[p, m] for p in plants if open(p, m)) >= demand[m];
        capacity[p in plants]: sum(ship[p, m] for m in markets if open(p, m)) <= supply[p];
    };
    match model.solve() {
        Err(Error::Infeasible(proof)) => Ok((
            proof.conflict().to_string(),
            model.least_relaxation()?.total(),
        )),
        other => other.map(|_| ("the plan can be met".to_owned(), 0.0)),
    }
}

fn main() -> Result<(), Error> {
    let (reason, shortfall) = diagnose()?;
    println!("{reason}\n{shortfall} units are missing");
    Ok(())
}

#[test]
fn seattle_alone_cannot_serve_two_markets() {
    let (reason, shortfall) = diagnose().unwrap();
    assert!(
        reason.starts_with(
            r#"need["chicago"], need["topeka"], capacity["seattle"] and ship["seattle", "new york"] >= 0"#
        )
    );
    assert_eq!(shortfall, 225.0);
}
