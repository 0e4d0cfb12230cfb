//! `Loader`, and the errors that it gives.

use crate::support::*;
use boxprune::{Error, ErrorKind, Loader, Untyped};

const ROOT: &str = "param a; var x in [0, 9]; x^2 == a;";

#[test]
fn a_model_comes_from_text_a_reader_or_a_file() {
    let path = scratch("root.txt");
    std::fs::write(&path, ROOT).unwrap();
    for loader in [Loader::text(ROOT), Loader::reader("root", ROOT.as_bytes()), Loader::file(path)]
    {
        for as_written in [false, true] {
            let report =
                solve(&loader.clone().as_written(as_written).param("a", 4).load().unwrap());
            assert_roots(&report, &[[2.0]]);
            let _: &Untyped = &report.solutions()[0];
        }
    }
}

#[test]
fn a_param_can_be_set_anew() {
    let loader = Loader::text(ROOT).param("a", 4).param("a", 9.0);
    assert_roots(&solve(&loader.load().unwrap()), &[[3.0]]);
}

#[test]
fn checking_and_explaining_need_no_params() {
    let loader = Loader::text(ROOT);
    assert!(loader.check().is_ok());
    assert!(!loader.explain().unwrap().is_empty());
}

#[test]
fn an_unused_variable_and_a_singular_system_are_only_warnings() {
    for text in ["var x, y in [0, 1]; x == 0.5;", "var x, y, z; x == 1; x^2 == 1; x + y + z == 0;"]
    {
        assert!(!Loader::text(text).check().unwrap().is_empty(), "{text}");
        assert!(Loader::text(text).load().is_ok());
    }
}

#[test]
fn a_missing_unknown_or_bad_param_is_an_error() {
    let loader = Loader::text(ROOT);
    assert_eq!(error_kind(loader.load()), ErrorKind::Param);
    assert_eq!(error_kind(loader.clone().param("a", 4).param("b", 4).load()), ErrorKind::Param);
    assert_eq!(error_kind(loader.param("a", f64::NAN).load()), ErrorKind::Param);
}

#[test]
fn a_mistake_in_the_text_is_an_error_that_names_it() {
    let loader = Loader::text("var theta in [0, 1]; sin(thata) == 0.5;");
    assert_eq!(error_kind(loader.check()), ErrorKind::Model);
    assert_eq!(error_kind(loader.explain()), ErrorKind::Model);
    assert_eq!(error_kind(loader.to_macro()), ErrorKind::Model);
    let error: Error = loader.load().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Model);
    assert_eq!(error, error.clone());
    let boxed: Box<dyn std::error::Error + Send + Sync> = error.into();
    assert!(boxed.to_string().contains("thata"));
}

#[test]
fn a_missing_file_is_an_error() {
    assert_eq!(error_kind(Loader::file(scratch("missing.bch")).load()), ErrorKind::File);
}
