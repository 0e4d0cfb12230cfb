fn main() {
    let model = boxprune::constraints! {
        var a[2][3], v[2], w[3], stack[2][2][2];
        v + w == 0;
        a == v;
        a * v == 0;
        v / a == 0;
        stack * v == 0;
        transpose(stack) == 0;
        det(a) == 0;
        a^2 == 0;
        stack[0]^-1 == 0;
        dot(v, w) == 0;
        dot(a, a) == 0;
        cross(v, w) == 0;
    };
    boxprune::Solver::new().solve(&model).unwrap();
}
