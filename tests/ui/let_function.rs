fn main() {
    let (i, weight) = (0, [1.0]);
    let _ = optiform::model! {
        var x[k in 0..1];
        let scaled(t) = weight[i] * t;
        scaled(x[0], 2) <= 1;
        scaled(x[i]) <= 1 for i in 0..1;
    }
    .solve();
}
