fn main() {
    let model = boxprune::constraints! {
        include "../../../../tests/messages/ui/newer_minibex.bch";
    };
    boxprune::Solver::new().solve(&model).unwrap();
}
