fn main() {
    let (cost, f) = ([1.0], |t: f64| t);
    let _ = optiform::model! {
        var x;
        var y[i in 0..2] <= x;
        y[x] <= 1;
        cost[x] * y[0] <= 1;
        sum(y[i] for i in 0..2 if x > 0.0) <= 1;
        sum(y[i] for i in 0..x) <= 1;
        if x > 0.0 { y[0] } else { y[1] } <= 1;
        y[f(x)] <= 1;
        x <= y[0] <= 1;
    }
    .solve();
}
