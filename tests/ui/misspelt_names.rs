fn main() {
    let _ = optiform::model! {
        var chairs >= 0;
        var ship[i in 0..2, j in 0..2];
        chiars <= 5;
        summ(ship[i, 0] for i in 0..2) <= 1;
    }
    .solve();
}
