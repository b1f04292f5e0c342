fn main() {
    let budget = 3;
    let _ = optiform::model! {
        var x;
        cap: budget <= 2 + 2;
    }
    .solve();
}
