use optiform::model;

model! {
    block Tank(size: f64, hours: usize) {
        var 0 <= level[t in 0..hours] <= size;
        var open: bool;
        let change[t in 1..hours] = level[t] - level[t - 1];
        soft full: level[0] >= size;
        let wear = violation(full) + sum(change[_]^2);
    }
}

fn main() {
    let _ = model! { use tank = Tonk(1.0, 2); }.solve();
    let _ = model! { use tank = Tank(1.0); }.solve();
    let _ = model! { use tank = Tank(1.0, "two"); }.solve();
    let _ = model! { use tank = Tank; }.solve();
    let _ = model! { use std::f64; }.solve();
    let _ = model! { var x; use tank = Tank(x, 2); }.solve();
    let _ = model! { use tank = Tank(1.0, 2); minimize tank; }.solve();
    let _ = model! { use tank = Tank(1.0, 2); minimize tank.levle[0]; }.solve();
    let _ = model! { use tank = Tank(1.0, 2); minimize tank.change[1]; }.solve();
    let _ = model! { use tank = Tank(1.0, 2); minimize tank.level; }.solve();
    let _ = model! { use tank = Tank(1.0, 2); minimize tank.open.cost; }.solve();
    let _ = model! { use tank = Tank(1.0, 2); minimize violation(tank.full); }.solve();
    let _ = model! { use tank = Tank(1.0, 2); tank: tank.open == 1; }.solve();
    let _ = model! { use tank = Tank(1.0, 2); require linear; }.solve();
    let _ = model! { use tank = Tank(1.0, 2); if tank.open { tank.level[0] >= 1; } }.solve();
    let _ = model! { use tank[i in 0..2] = Tank(1.0, 2); minimize tank.wear; }.solve();
    let _ = model! { use tank[i in 0..2] = Tank(1.0, 2); minimize tank["a"].wear; }.solve();
    let _ = model! { for i in 0..2 { use tank = Tank(1.0, 2); } }.solve();
    let _ = model! { var x; block Inner() { var y; } }.solve();
}
