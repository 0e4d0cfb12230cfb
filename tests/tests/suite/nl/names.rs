//! The `.col` and `.row` files beside an `.nl` file.

use super::{LEAST_COST, TANK};
use crate::{Scratch, load};
use boxprune::*;

#[test]
fn names_come_from_the_files_beside_it_and_convert_makes_words_of_them() {
    let named = Loader::file("models/tank.nl");
    let model = named.load().unwrap();
    assert_eq!(model.constraints(), ["volume", "size.1", "size.2", "stiffness[1]"]);
    let optimum = Solver::new().optimize(&model).unwrap();
    assert_eq!(optimum.witness().unwrap().get("has[lid]"), Some(Interval::point(1.0)));

    let converted = load(&named.to_macro().unwrap());
    assert_eq!(converted.variables(), ["side", "height", "has_lid", "ribs"]);
    assert!(Solver::new().optimize(&converted).unwrap().value().contains(LEAST_COST));

    let scratch = Scratch::new("names");
    std::fs::write(scratch.0.join("tank.nl"), &*TANK).unwrap();
    let with = |names: &str| {
        std::fs::write(scratch.0.join("tank.col"), names).unwrap();
        Loader::file(scratch.0.join("tank.nl"))
    };
    assert!(
        with("a\nb\n").load().unwrap_err().to_string().contains("it has 2, and the model needs 4")
    );
    assert!(with("a\nb\nc\na\n").load().unwrap_err().to_string().contains("`a` twice"));
    let awkward = with("inf\nsqrt\nz.im\n1\n");
    for model in [awkward.load().unwrap(), load(&awkward.to_macro().unwrap())] {
        let optimum = Solver::new().optimize(&model).unwrap();
        assert!(
            optimum.value().contains(LEAST_COST) && optimum.to_string().lines().count() == 5,
            "{optimum}"
        );
    }
}
