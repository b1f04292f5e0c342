fn main() {
    let _ = optiform::model! { var x; minimize ((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((x)))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))); };
    let _ = optiform::model! {
        var x[a in 0..1, b in 0..1, c in 0..1, d in 0..1, e in 0..1, f in 0..1, g in 0..1, h in 0..1, i in 0..1];
    };
    let _ = optiform::model! {
        var x;
        let a(t) = t + t;
        let b(t) = a(t + 1) + a(t + 2) + a(t + 3) + a(t + 4) + a(t + 5) + a(t + 6) + a(t + 7) + a(t + 8);
        let c(t) = b(t + 1) + b(t + 2) + b(t + 3) + b(t + 4) + b(t + 5) + b(t + 6) + b(t + 7) + b(t + 8);
        let d(t) = c(t + 1) + c(t + 2) + c(t + 3) + c(t + 4) + c(t + 5) + c(t + 6) + c(t + 7) + c(t + 8);
        let e(t) = d(t + 1) + d(t + 2) + d(t + 3) + d(t + 4) + d(t + 5) + d(t + 6) + d(t + 7) + d(t + 8);
        let f(t) = e(t + 1) + e(t + 2) + e(t + 3) + e(t + 4) + e(t + 5) + e(t + 6) + e(t + 7) + e(t + 8);
        minimize f(x);
    };
}
