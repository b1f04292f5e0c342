fn main() {
    let _ = optiform::model! {
        var x >= 0, y >= 0;
        var n: float;
        var m, begin = 1;
        maximise x;
        2x <= 1;
        3 x <= 1;
        x ** 2 <= 1;
        x <= if true { 1 };
        sin(x, x) <= 1;
        x <= ;
        require smooth;
    }
    .solve();
}
