use optiform::model;

fn main() {
    let _ = model! { var x; var on: bool; x >= 1 => on; }.solve();
    let _ = model! { var x; var on: bool; !(x >= 1) || on; }.solve();
    let _ = model! { var x; var on: bool; x => on; }.solve();
    let _ = model! { var x; var on: bool; on => x; }.solve();
    let _ = model! { var x; var on: bool; on => x >= 1 => x <= 2; }.solve();
    let _ = model! { var x; var on: bool; on & x >= 1; }.solve();
}
