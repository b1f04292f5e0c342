fn main() {
    let _ = optiform::model! {
        var chairs, tables >= 0;
        maximize 4 * chiars + 2 * tables;
    }
    .solve();
    let _ = optiform::model! {
        var ship[i in 0..2, j in 0..2];
        maximize shp[0, 1];
    }
    .solve();
}
