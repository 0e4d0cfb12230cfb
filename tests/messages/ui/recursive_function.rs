fn main() {
    let model = boxprune::constraints! {
        var x;
        fn f(a) = a * f(a - 1);
        fn g(a) = h(a);
        fn h(a) = g(a);
        f(x) == g(x);
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
