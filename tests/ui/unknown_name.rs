fn main() {
    let _ = optiform::model! {
        var chairs >= 0;
        maximize price * chairs;
    }
    .solve();
}
