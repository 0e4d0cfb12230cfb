fn main() {
    let builder = boxprune::Builder::new();
    let _ = builder.var("x", 0.0..1.0);
}
