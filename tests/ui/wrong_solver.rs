fn main() {
    let _ = optiform::model! {
        var x;
        minimize x^2;
    }
    .solve_with(optiform::solvers::Simplex::default());
}
