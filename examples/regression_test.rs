//! Moving a model over from good_lp, with a test that the old answers still hold.

use optiform::{Error, model};

model! {
    fn blend(price: &[f64], protein: &[f64]) -> Model<Blend> {
        var kilos[i in 0..price.len()] >= 0, <= 60;
        minimize sum(price[i] * kilos[i] for i in 0..price.len());
        weight: sum(kilos[i] for i in 0..price.len()) == 100;
        protein: sum(protein[i] * kilos[i] for i in 0..price.len()) >= 20;
    }
}

const PROTEIN: [f64; 4] = [0.09, 0.12, 0.35, 0.48];

fn main() -> Result<(), Error> {
    print!("{}", blend(&[0.2, 0.25, 0.5, 0.7], &PROTEIN).solve()?);
    Ok(())
}

#[test]
fn the_old_models_answers_are_optimal_in_the_new_one() {
    use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};

    let mut rng = fastrand::Rng::with_seed(7);
    for _ in 0..20 {
        let (price, mut variables) = (
            PROTEIN.map(|share| share + rng.f64()),
            ProblemVariables::new(),
        );
        let kilos = variables.add_vector(variable().min(0).max(60), 4);
        let total = |per_kilo: [f64; 4]| {
            per_kilo
                .iter()
                .zip(&kilos)
                .map(|(&a, &x)| a * x)
                .sum::<Expression>()
        };
        let old = variables
            .minimise(total(price))
            .using(microlp)
            .with(total([1.0; 4]).eq(100))
            .with(total(PROTEIN).geq(20));
        let old = old.solve().unwrap();
        optiform::testing::assert_optimal(
            &blend(&price, &PROTEIN),
            &kilos.iter().map(|&x| old.value(x)).collect::<Vec<_>>(),
        );
    }
}
