use optiform::model;

fn main() {
    let _ = model! { var x; for i in 0..2 { var y; } }.solve();
    let _ = model! { var x; if true { minimize x; } }.solve();
    let _ = model! { var x; for i in 0..2 x <= i; }.solve();
    let _ = model! { var x; if x > 1.0 { x <= 2; } }.solve();
    let _ = model! { var x; for i in 0..2 { cap[i in 0..2]: x <= i; } }.solve();
}
