//! The two phases of the simplex method, pivot by pivot, in fractions.

use optiform::solvers::PivotRule;
use optiform::{Error, Rational, Run, Style, model};

fn steps() -> Result<Run<Rational>, Error> {
    let model = model! {
        var x, y >= 0;
        maximize x + 2 * y;
        room: 2 * x + 3 * y <= 10;
        order: x >= 0.5;
    };
    model.equational_form()?.tableau()?.run(PivotRule::Dantzig)
}

fn main() -> Result<(), Error> {
    let run = steps()?;
    println!("{run}\n{}", run.last().show(Style::Dictionary));
    Ok(())
}

#[test]
fn the_order_is_met_and_the_rest_goes_to_y() {
    assert_eq!(steps().unwrap().last().objective().to_string(), "13/2");
}
