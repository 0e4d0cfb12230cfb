fn main() {
    let model = boxprune::constraints! {
        include "no/such/file.bch";
        x == 1;
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
