//! inari has elementary functions only with GMP. CI runs this with that feature, and without.

use boxprune::{Recheck, Solver, constraints};

#[test]
fn elementary_functions_are_rechecked_with_gmp_and_refused_without() {
    let model =
        constraints! { var x, y in [0.5, 3]; sin(x) + ln(y) == 1; x^y == cbrt(x) + exp(-y); };
    let verdicts = Solver::new().solve(&model).unwrap().recheck(&model);
    if cfg!(feature = "inari-gmp") {
        assert_eq!(verdicts.unwrap(), [Recheck::Confirmed]);
    } else {
        assert!(verdicts.unwrap_err().to_string().contains("inari-gmp"));
    }
}
