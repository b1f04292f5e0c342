use optiform::model;

fn main() {
    let _ = model! { var lot: semi bool; }.solve();
    let _ = model! { var lot: semi; }.solve();
    let _ = model! { var x[i in 0..2]; sos1(x[0], 3); }.solve();
    let _ = model! { var x[i in 0..2]; sos2(x[0], x[1]) <= 1; }.solve();
    let _ = model! { var x; minimize piecewise(x); }.solve();
    let _ = model! { var x; minimize piecewise(x^2, [(0, 0), (1, 1)]); }.solve();
    let _ = model! { var x, y; minimize piecewise(x, [(0, y), (1, 1)]); }.solve();
    let _ = model! { var x; minimize piecewise(x, [0.0, 1.0]); }.solve();
}
