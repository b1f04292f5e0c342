use optiform::model;

fn main() {
    let _ = model! { var x[i in 0..2]; minimize x[_]; }.solve();
    let _ = model! { var x[i in 0..2]; sum([1, 2][_] * x[0]) <= 1; }.solve();
    let _ = model! { var x[i in 0..2, j in 0..2, k in 0..2]; sum(x[_, 0]) <= 1; }.solve();
}
