use optiform::{Real, model};

fn plain(speed: f64) -> f64 {
    speed * speed
}

fn pair<T: Real>(x: T) -> (T, T) {
    (x, x)
}

fn both<T: Real>(x: T) -> [T; 2] {
    [x, x]
}

fn main() {
    let _ = model! { var x; minimize plain(x); };
    let _ = model! { var x; minimize pair(x); };
    let _ = model! { var x; minimize both(x); };
    let _ = model! { var x[i in 0..2]; x == pair(x[0]); };
    let _ = model! { var x; minimize nowhere(x); };
    let _ = model! { var x; minimize sqr(x); };
    let _ = model! { var x; minimize pow(x, 2); };
    let _ = model! { var x; require linear; minimize both(x)[0]; };
    let _ = model! { var x; let step(a) = (a + 1, a - 1); minimize step(x); };
    let _ = model! { var x; let (a, b) = both(x); minimize a; };
}
