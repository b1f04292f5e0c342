use optiform::model;

fn main() {
    let table = [1.0, 2.0];
    let _ = model! {
        param count = 2;
        param twice = 2 * count;
        var x[i in 0..count];
        param first = x[0];
        minimize table[count] * x[0] + dot(x);
        x[0] >= if count > 1.0 { 1 } else { 0 };
        lazy x[i] <= 1 for i in 0..2 if count > 0.0;
    };
    let _ = model! { param price; var x; };
}
