fn main() {
    let _ = optiform::model! {
        var x, y, x;
        let y = 2 * x;
        cap: x <= 1;
        cap: x >= 0;
        sum(1 for x in 0..2) <= y;
    }
    .solve();
}
