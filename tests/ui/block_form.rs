use optiform::model;

model! { block Aimed() { var x; minimize x; } }
model! { block Late() { var x; lazy cut: x <= 1; } }
model! { block Endless() { use inner = Endless(); } }
model! { block Hollow(n: usize) { let twice = 2 * n; } }
model! { block Bare { var x; } }
model! { block Generic<T>(key: T) { var x; } }
model! { block Fine() { var x; } use fine = Fine(); }

// A block with a mistake causes no error where it is used.
model! {
    block Outer() { use aimed = Aimed(); }
    fn plan() -> Model<Plan> { use outer = Outer(); minimize outer.aimed.x; }
}

fn main() {
    let first = model! { use aimed = Aimed(); minimize aimed.x; }.solve().unwrap();
    let second = plan().solve().unwrap();
    println!("{} {}", first.aimed.x, second.outer.aimed.x);
}
