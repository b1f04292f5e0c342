//! The optimality conditions at a corner, Rosen's way out of it, and the conditions at the optimum.

use optiform::solvers::ProjectedGradient;
use optiform::{Error, model};

model! {
    fn nearest() -> Model<Point> {
        var a, start = 5;
        var b;
        var c, start = 5;
        minimize a^2 + b^2 + c^2;
        first: a + b >= 5;
        second: b + c >= 5;
        third: c >= 5;
    }
}

fn main() -> Result<(), Error> {
    let model = nearest().trace();
    println!("{}", model.kkt_at(&[5.0, 0.0, 5.0])?);
    let best = model.solve_with(ProjectedGradient::default())?;
    println!("{}\n{}", best.trace(), model.kkt(&best)?);
    Ok(())
}

#[test]
fn the_corner_has_a_multiplier_of_the_wrong_sign() {
    let corner = nearest().kkt_at(&[5.0, 0.0, 5.0]).unwrap();
    assert!(
        corner.is_regular()
            && !corner.is_kkt_point()
            && (corner.multiplier("second").unwrap() + 10.0).abs() < 1e-12
    );
    let optimum = nearest().kkt(&nearest().solve().unwrap()).unwrap();
    assert_eq!(optimum.second_order(), optiform::SecondOrder::Sufficient);
}
