use optiform::model;

fn main() {
    let _ = model! { var x: int; lazy(int) cut: x <= 1; }.solve();
    let _ = model! { var x; lazy(integer) cut: abs(x) <= 1; }.solve();
    let _ = model! { pub var x; }.solve();
    let _ = model! { var x; pub let two = 2; }.solve();
    let _ = model! { var x; pub let twice(a) = 2 * a; }.solve();
}
