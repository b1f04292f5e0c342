fn main() {
    let _ = optiform::model! {
        require linear;
        require quadratic;
        require continuous;
        var chairs, tables >= 0;
        var open: bool;
        maximize 1 + 4 * chairs * tables;
        exp(chairs) <= 3;
    }
    .solve();
}
