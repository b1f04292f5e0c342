fn main() {
    let _ = optiform::model! { var x; minimize ((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((x)))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))); };
    let _ = optiform::model! {
        var x[a in 0..1, b in 0..1, c in 0..1, d in 0..1, e in 0..1, f in 0..1, g in 0..1, h in 0..1, i in 0..1];
    };
    let _ = optiform::model! {
        var x;
        let a(t) = t + t;
        let b(t) = a(t) + a(t) + a(t) + a(t) + a(t) + a(t) + a(t) + a(t);
        let c(t) = b(t) + b(t) + b(t) + b(t) + b(t) + b(t) + b(t) + b(t);
        let d(t) = c(t) + c(t) + c(t) + c(t) + c(t) + c(t) + c(t) + c(t);
        let e(t) = d(t) + d(t) + d(t) + d(t) + d(t) + d(t) + d(t) + d(t);
        let f(t) = e(t) + e(t) + e(t) + e(t) + e(t) + e(t) + e(t) + e(t);
        minimize f(x);
    };
}
