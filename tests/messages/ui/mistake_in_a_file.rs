fn main() {
    // trybuild compiles this in a folder of its own, four levels below the workspace.
    let _model = boxprune::constraints! { include "../../../../tests/messages/ui/optimisation.bch"; };
}
