fn main() {
    let _ = optiform::model! { require convex; var x; minimize x + 2 * sin(x); };
    let _ = optiform::model! { require convex; var x; maximize 1 + exp(x); };
    let _ = optiform::model! { require convex; var x, y; minimize x * y; };
    let _ = optiform::model! { require convex; var x, y; x^2 + y^2 >= 1; };
    let _ = optiform::model! { require convex; var x, y; x^2 + y^2 == 1; };
    let _ = optiform::model! { require convex; var x, y; let gain = ln(x); minimize max(y, gain); };
    let _ = optiform::model! { require convex; var x; abs(x) >= 1; };
    let _ = optiform::model! { var x; minimize huber(x); };
}
