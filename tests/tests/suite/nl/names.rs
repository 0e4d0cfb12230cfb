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
}

/// The tank, with these lengths in its header and one file of names beside it.
fn beside(scratch: &Scratch, lengths: &str, extension: &str, names: &[u8]) -> Loader {
    let path = scratch.0.join("tank.nl");
    std::fs::write(&path, TANK.replace(" 12 8\t", &format!(" {lengths}\t"))).unwrap();
    std::fs::write(path.with_extension(extension), names).unwrap();
    Loader::file(path)
}

#[test]
fn names_that_mean_something_in_the_language_are_only_names() {
    let scratch = Scratch::new("awkward-names");
    let awkward = beside(&scratch, "0 4", "col", b"inf\nsqrt\nz.im\n1\n");
    assert_eq!(awkward.load().unwrap().variables(), ["inf", "sqrt", "'z.im'", "1"]);
    for model in [awkward.load().unwrap(), load(&awkward.to_macro().unwrap())] {
        let optimum = Solver::new().optimize(&model).unwrap();
        assert!(
            optimum.value().contains(LEAST_COST) && optimum.to_string().lines().count() == 5,
            "{optimum}"
        );
    }
}

#[test]
fn names_that_do_not_fit_the_header_give_a_warning_and_are_not_used() {
    let scratch = Scratch::new("stale-names");
    for (lengths, names, cause) in [
        ("0 0", "a\nb\nc\nd\n", "written without names"),
        ("0 1", "a\nb\n", "it has 2, and the model needs 4"),
        ("0 1", "a\nb\nc\nd\ne\nf\n", "it has 6, and the model needs 4"),
        ("0 1", "a\nbb\nc\nd\n", "should have the length 1"),
        ("0 2", "a\nb\nc\nd\n", "should have the length 2"),
        ("0 1", "a\nb\nc\na\n", "`a` twice"),
    ] {
        let loader = beside(&scratch, lengths, "col", names.as_bytes());
        let warnings = loader.check().unwrap().concat();
        assert!(warnings.contains("tank.col") && warnings.contains(cause), "{warnings}");
        assert_eq!(loader.load().unwrap().variables(), ["v0", "v1", "v2", "v3"]);
    }

    let loader = beside(&scratch, "0 0", "row", b"a\nb\nc\nd\n");
    let warnings = loader.check().unwrap().concat();
    assert!(warnings.contains("tank.row") && warnings.contains("tank.col"), "{warnings}");
    assert_eq!(loader.load().unwrap().constraints()[0], "c0");
}

#[test]
fn names_are_taken_as_each_writer_leaves_them() {
    let scratch = Scratch::new("written-names");
    let unicode = "a\nb\nc\nŠä\n";
    let utf16: Vec<u8> = unicode.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (lengths, names) in [
        ("0 2", unicode.as_bytes()),
        ("0 4", unicode.as_bytes()),
        ("0 2", &utf16),
        ("0 2", b"a\r\nb\r\nc\r\n\x8A\xE4\r\n"),
        ("0 2", "a\nb\nc\nŠä\ndefined\n".as_bytes()),
        ("0 7", "a\nb\nc\nŠä\ndefined\n".as_bytes()),
    ] {
        let loader = beside(&scratch, lengths, "col", names);
        assert_eq!(loader.check().unwrap(), [""; 0]);
        assert_eq!(loader.load().unwrap().variables(), ["a", "b", "c", "Šä"]);
    }
}

#[test]
fn control_characters_in_a_name_are_escaped() {
    let scratch = Scratch::new("control-names");
    let loader = beside(&scratch, "0 5", "col", "\x1B[31m\nb\u{9B}\nc\u{202E}\nd\te\n".as_bytes());
    assert_eq!(
        loader.load().unwrap().variables(),
        [r"\u{1b}[31m", r"b\u{9b}", r"c\u{202e}", r"d\u{9}e"]
    );
}

#[test]
fn a_picture_is_well_formed_with_any_name_that_a_stored_report_has() {
    let report = Solver::new().solve(&load("var first, y in [0, 1]; first == y; y == 1;")).unwrap();
    let json = serde_json::to_string(&report).unwrap().replace("first", r"<a&\u0001\uffff");
    let stored: Report<Untyped> = serde_json::from_str(&json).unwrap();
    let svg = stored.to_svg(&stored.variables()[0], "y").unwrap();
    assert!(svg.contains(r"&lt;a&amp;\u{1}\u{ffff}"), "{svg}");
}

#[test]
fn a_stored_search_opens_under_the_names_that_the_model_has_now() {
    let scratch = Scratch::new("renamed");
    let path = scratch.0.join("search");
    let named = Loader::file("models/tank.nl").load().unwrap();
    Solver::new().node_limit(1).optimize(&named).unwrap().save(&path).unwrap();

    let unnamed = Loader::text(&TANK).load().unwrap();
    let stored = Optimum::load(&path, &unnamed).unwrap();
    assert_eq!(stored.variables(), ["v0", "v1", "v2", "v3"]);
    let resumed = Solver::new().resume_optimization(&unnamed, &stored).unwrap();
    assert!(resumed.status() == Status::Complete && resumed.value().contains(LEAST_COST));
}
