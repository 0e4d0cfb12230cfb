fn main() {
    let _model = boxprune::constraints! { param radius; var x; x == radius; };
}
