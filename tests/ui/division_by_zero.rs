fn main() {
    let _ = optiform::model! {
        var x;
        minimize x / 0;
        x / (1 - 1.0) <= 1;
    }
    .solve();
}
