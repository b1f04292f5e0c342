fn main() {
    let times = [0.5_f64];
    let _ = optiform::model! { var y[t in times]; };
}
