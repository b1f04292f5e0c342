fn main() {
    let _ = optiform::model! {
        var x, y;
        x < 1;
        x > y;
        x + y = 2;
        x != y;
        0 <= x >= y;
        x + y;
    }
    .solve();
}
