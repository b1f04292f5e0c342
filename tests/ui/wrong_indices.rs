fn main() {
    let _ = optiform::model! {
        var ship[i in 0..2, j in 0..2];
        var z;
        ship[0] <= 1;
        minimize ship;
        ship[0][1] <= 1;
        ship(0, 1) <= 1;
        z[0] <= 1;
    }
    .solve();
}
