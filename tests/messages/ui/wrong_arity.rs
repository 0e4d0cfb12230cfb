fn main() {
    let model = boxprune::constraints! {
        var x;
        fn f(a, b) = a * b;
        f(x) == sin(x, 1);
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
