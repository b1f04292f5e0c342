use optiform::model;

fn main() {
    let _ = model! { var x; soft x >= 1; }.solve();
    let _ = model! { var x; soft need: x >= 1; minimize x; }.solve();
    let _ = model! { var x; soft need: x >= 1; cap: x <= 0; minimize violation(need) + violation(cap); }.solve();
    let _ = model! { var x; violation(need) <= 1; soft need: x >= 1; }.solve();
    let _ = model! { var x; soft need: x >= 1 || x <= 0; minimize violation(need); }.solve();
    let _ = model! { var x; then minimize x; }.solve();
    let _ = model! { var x; minimize x; then x <= 1; }.solve();
    let _ = model! { var x; minimize x; then minimize x^2; }.solve();
}
