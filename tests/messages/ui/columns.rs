use boxprune::constraints;

fn main() {
    // The paths are from the folder of the crate that trybuild makes.
    let _ = constraints! {
        const A = column("../../../../tests/messages/ui/columns.csv", "Time");
        const B = column("../../../../tests/messages/ui/columns.csv", "mass");
        const C = column("../../../../tests/messages/ui/columns.csv", "count");
        const D = column("../../../../tests/messages/ui/columns.csv", 2);
        var x;
        x == A[0] + B[0] + C[0] + D[0];
    };
}
