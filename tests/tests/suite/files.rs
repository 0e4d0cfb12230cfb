//! Model files as people save them.

use crate::{Scratch, assert_roots};
use boxprune::{ErrorKind, Loader, Solver};

const CLEAN: &str =
    "// Température\nVariables\n x in [-1.e1, 10];\nConstraints\n x^2 - .25 = 1.e-0*2;\nend\n";

#[test]
fn every_encoding_and_line_end_gives_the_same_result() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{FEFF}{CLEAN}");
    let variants = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
        CLEAN.replace(' ', "\u{A0}").chars().map(|character| character as u8).collect(),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        CLEAN.to_uppercase().into_bytes(),
        CLEAN.replace(' ', "\t\u{A0}").into_bytes(),
        CLEAN.replace('-', "\u{2212}").replace('*', "×").into_bytes(),
        CLEAN.trim_end().into(),
    ];
    for bytes in variants {
        let model = Loader::reader("model", &bytes[..]).load().unwrap();
        assert_roots(&Solver::new().solve(&model).unwrap(), &[&[-1.5], &[1.5]]);
    }
}

#[test]
fn what_is_ambiguous_gets_a_message() {
    let cases: [(&[u8], &str); 4] = [
        (b"variables x; constraints x \x96 1 = 0; end", "code page"),
        ("variables x; constraints x² = 1; end".as_bytes(), "write a power with `^`"),
        (b"constants c = 0,5; variables x; constraints x = c; end", "decimals with a point"),
        (b"", "the model has no variable"),
    ];
    for (bytes, cause) in cases {
        let error = Loader::reader("model", bytes).load().unwrap_err();
        assert!(error.kind() == ErrorKind::Model && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn only_a_file_may_include_and_from_its_own_folder() {
    let scratch = Scratch::new("include");
    std::fs::write(scratch.0.join("part.bch"), CLEAN.replace('\n', "\r")).unwrap();
    std::fs::write(scratch.0.join("whole.txt"), "include \"part.bch\"; x > 0;").unwrap();
    assert_roots(
        &Solver::new().solve(&Loader::file(scratch.0.join("whole.txt")).load().unwrap()).unwrap(),
        &[&[1.5]],
    );
    assert!(
        Loader::text("include \"part.bch\";")
            .load()
            .unwrap_err()
            .to_string()
            .contains("may not read files")
    );
    assert_eq!(
        Loader::file(scratch.0.join("missing.bch")).load().unwrap_err().kind(),
        ErrorKind::File
    );
}

#[test]
fn params_are_set_by_name() {
    let loader = Loader::text("param a, b[2]; var x; x == a + b[1];");
    assert_roots(
        &Solver::new()
            .solve(&loader.clone().param("b", [1, 2]).param("a", 0.5).load().unwrap())
            .unwrap(),
        &[&[2.5]],
    );
    assert_eq!(
        loader.clone().param("a", 1).load().unwrap_err().to_string(),
        "the param `b` has no value"
    );
    assert_eq!(
        loader.param("c", 1).load().unwrap_err().to_string(),
        "the model has no param `c`; it has `a`, `b`"
    );
}

#[test]
fn a_file_may_be_a_whole_macro_call() {
    let body = "var x in [0, 9]; for i in 0..1 { x^2 == 4; }";
    let stopped = Solver::new().node_limit(0).solve(&crate::load(body)).unwrap();
    for (path, end) in [("", "}"), ("boxprune::", "};\n")] {
        let model = crate::load(&format!("// A model.\n{path}constraints! {{ {body} {end}"));
        assert_roots(&Solver::new().resume(&model, &stopped).unwrap(), &[&[2.0]]);
    }
    assert!(crate::refusal("constraints! { var x; x == 1;").contains("is not closed"));
}
