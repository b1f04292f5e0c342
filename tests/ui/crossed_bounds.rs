fn main() {
    let _ = optiform::model! {
        var x >= 5, <= 3;
        var 1 <= y <= -1 / 2;
        2 <= x + y <= 1;
    }
    .solve();
}
