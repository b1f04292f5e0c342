fn main() {
    let (name, cost, floats) = ("wood", vec![vec![1.0]], [0.5]);
    let _ = optiform::model! {
        var x[i in 0..2usize];
        var y[t in floats];
        minimize name * x[0] + cost[0] * x[1];
        x["a"] <= cost["b"][0];
    }
    .solve();
}
