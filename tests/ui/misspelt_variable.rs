fn main() {
    let _ = optiform::model! {
        var chairs, tables >= 0;
        maximize 4 * chiars + 2 * tables;
    }
    .solve();
}
