//! Systems from the literature, as text, so that each can be loaded as it is written.

/// Broyden's banded function.
pub fn broyden(size: usize, reach: f64) -> String {
    format!(
        "const N = {size}; var x[N] in [-{reach}, {reach}];
         for i in 0..N {{ x[i] * (2 + 5 * x[i]^2) + 1 == sum(j in max(i - 5, 0)..min(i + 2, N) if j != i, x[j] * (1 + x[j])); }}"
    )
}

/// Morgan's economic model, multiplied out or in Horner form.
pub fn eco(size: usize, is_expanded: bool) -> String {
    let left = match is_expanded {
        true => "x[k - 1] * x[N - 1] + sum(i in 0..N - k - 1, x[i] * x[i + k] * x[N - 1])",
        false => "(x[k - 1] + sum(i in 0..N - k - 1, x[i] * x[i + k])) * x[N - 1]",
    };
    format!(
        "const N = {size}; var x[N] in [-100, 100]; for k in 1..N {{ {left} == k; }} sum(i in 0..N - 1, x[i]) == -1;"
    )
}

/// The interval arithmetic benchmarks i1 to i4, from Monfroy's appendix.
pub fn interval_benchmark(number: u8) -> String {
    const TEN: &str = "const N = 10;
        const A = [0.25428722, 0.37842197, 0.27162577, 0.19807914, 0.44166728, 0.14654113, 0.42937161, 0.07056438, 0.34504906, 0.42651102];
        const B = [0.18324757, 0.16275449, 0.16955071, 0.15585316, 0.19950920, 0.18922793, 0.21180486, 0.17081208, 0.19612740, 0.21466544];
        const J = [[4, 3, 9], [1, 10, 6], [1, 2, 10], [7, 1, 6], [7, 6, 3], [8, 5, 10], [2, 5, 8], [1, 7, 6], [10, 6, 8], [4, 8, 1]];";
    const TWENTY: &str = "const N = 20;
        const A = [0.24863995, 0.87528587, 0.23939835, 0.47620128, 0.24711044, 0.33565227, 0.13128974, 0.45937304, 0.46896600, 0.57596835,
                   0.56896263, 0.70561393, 0.59642512, 0.46588640, 0.10607114, 0.26516898, 0.20436664, 0.56003141, 0.92894617, 0.57001682];
        const B = [0.19594124, 0.05612619, 0.20177810, 0.16497518, 0.20198178, 0.15724045, 0.12384342, 0.18180253, 0.21241045, 0.16522613,
                   0.17221383, 0.23556251, 0.24475135, 0.21790395, 0.20920602, 0.21037773, 0.19838792, 0.18114505, 0.04417537, 0.17949149];
        const J = [[7, 10, 16], [18, 8, 11], [10, 7, 11], [12, 15, 1], [8, 9, 16], [16, 18, 11], [12, 13, 15], [19, 15, 18], [13, 2, 17], [12, 9, 13],
                   [16, 17, 8], [14, 11, 4], [7, 16, 20], [13, 3, 10], [1, 9, 10], [4, 19, 9], [20, 10, 13], [6, 13, 8], [7, 13, 16], [1, 3, 11]];";
    let (tables, domain, power) = match number {
        1 => (TEN, "[-2, 2]", 1),
        2 => (TWENTY, "[-1, 2]", 1),
        3 => (TWENTY, "[-2, 2]", 1),
        _ => (TEN, "[-1, 1]", 2),
    };
    format!(
        "{tables} var x[N] in {domain}; for i in 0..N {{ x[i]^{power} - A[i] - B[i] * prod(k in 0..3, x[J[i][k] - 1]^{power}) == 0; }}"
    )
}

/// Brown's almost linear system.
pub const BROWN: &str = "const N = 5; var x[N] in [-10, 10];
    for i in 0..N - 1 { x[i] + sum(j in 0..N, x[j]) == N + 1; } prod(j in 0..N, x[j]) == 1;";

/// Caprasse's system.
pub const CAPRASSE: &str = "var x, y, z, t in [-10, 10];
    y^2 * z + 2 * x * y * t - 2 * x - z == 0;
    -x^3 * z + 4 * x * y^2 * z + 4 * x^2 * y * t + 2 * y^3 * t + 4 * x^2 - 10 * y^2 + 4 * x * z - 10 * y * t + 2 == 0;
    2 * y * z * t + x * t^2 - x - 2 * z == 0;
    -x * z^3 + 4 * y * z^2 * t + 4 * x * z * t^2 + 2 * y * t^3 + 4 * x * z + 4 * z^2 - 10 * y * t - 10 * t^2 + 2 == 0;";

/// Moré and Cosnard's discretised integral equation.
pub const COSNARD: &str = "const N = 20; const H = 1 / (N + 1); var x[N] in [-4, 5];
    fn t(j) = (j + 1) * H;
    fn cube(j) = (x[j] + t(j) + 1)^3;
    for k in 0..N { x[k] + H / 2 * ((1 - t(k)) * sum(j in 0..=k, t(j) * cube(j)) + t(k) * sum(j in k + 1..N, (1 - t(j)) * cube(j))) == 0; }";

/// Lebbah and Lhomme's slowly converging cycle.
pub const SLOW_CYCLE: &str =
    "var x, y, z1, z2 in [-1e8, 1e8]; y == x; y == 1.001 * x; z1 == exp(y); z2 == exp(z1);";

/// Ebers and Moll's transistor, as Ratschek and Rokne posed it.
pub const TRANSISTOR: &str = "var x[9] in [0, 10];
    const G = [[0.485, 0.752, 0.869, 0.982], [0.369, 1.254, 0.703, 1.455], [5.2095, 10.0677, 22.9274, 20.2153],
               [23.3037, 101.779, 111.461, 191.267], [28.5132, 111.8467, 134.3884, 211.4823]];
    for k in 0..4 {
        (1 - x[0] * x[1]) * x[2] * (exp(x[4] * (G[0][k] - G[2][k] * x[6] / 1000 - G[4][k] * x[7] / 1000)) - 1) - G[4][k] + G[3][k] * x[1] == 0;
        (1 - x[0] * x[1]) * x[3] * (exp(x[5] * (G[0][k] - G[1][k] - G[2][k] * x[6] / 1000 + G[3][k] * x[8] / 1000)) - 1) - G[4][k] * x[0] + G[3][k] == 0;
    }
    x[0] * x[2] == x[1] * x[3];";
