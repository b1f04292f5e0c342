fn main() {
    let (name, cost) = ("wood", vec![vec![1.0]]);
    let _ = optiform::model! {
        var x[i in 0..2usize];
        minimize name * x[0] + cost[0] * x[1];
        x["a"] <= cost["b"][0];
    }
    .solve();
}
