fn main() {
    let _ = optiform::model! {
        var x;
        minimize x;
        maximize 2 * x;
    }
    .solve();
}
