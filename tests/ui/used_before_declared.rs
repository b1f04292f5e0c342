fn main() {
    let _ = optiform::model! {
        minimize x;
        var x >= 0;
    }
    .solve();
}
