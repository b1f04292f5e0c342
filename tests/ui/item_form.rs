optiform::model! {
    fn plan(limit: f64) -> Model<Plan> {
        var x;
        x < limit;
    }
}

optiform::model! {
    fn other() -> Other {}
}

optiform::model! {
    fn reserved() -> Model<crate> {}
}

fn main() {
    let best: Plan = plan(1.0).solve().unwrap();
    println!("{}", best.x);
}
