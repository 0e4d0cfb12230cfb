//! Minibex, through `include` and through `Loader`.

use crate::support::*;
use boxprune::{Interval, Loader, constraints};

const LINKAGE: [[f64; 4]; 1] = [[3.0, 4.0, 0.5, 1.0]];

#[test]
fn include_compiles_a_file_beside_other_statements() {
    let report = solve(&constraints! { include "tests/release_40c77fc/linkage.bch"; q[0] >= 0; });
    assert_roots(&report, &LINKAGE);
    let p: [Interval; 2] = report.solutions()[0].p;
    assert!(p[1].contains(4.0));
}

#[test]
fn a_loader_reads_the_same_file() {
    let report = solve(&Loader::file(file("linkage.bch")).load().unwrap());
    assert_roots(&report, &LINKAGE);
    assert_eq!(report.variables(), ["p[0]", "p[1]", "q[0]", "q[1]"]);
}

#[test]
fn a_loaded_file_includes_from_its_folder_or_by_an_absolute_path() {
    std::fs::copy(file("linkage.bch"), scratch("included.bch")).unwrap();
    for included in ["included.bch".into(), file("linkage.bch")] {
        let path = scratch("including.txt");
        std::fs::write(&path, format!("include {included:?};")).unwrap();
        assert_roots(&solve(&Loader::file(path).load().unwrap()), &LINKAGE);
    }
}

#[test]
fn round_brackets_count_from_one_and_square_ones_from_zero() {
    let model = load(
        "VARIABLES x[3] in [-oo, +oo];
         CONSTRAINTS x(1) = 1; x[1] = 2; x(3) = sum(i=1:4, i); END",
    );
    assert_eq!(model.domains().unwrap(), [Interval::ENTIRE; 3]);
    assert_roots(&solve(&model), &[[1.0, 2.0, 10.0]]);
}

#[test]
fn power_associates_to_the_left() {
    assert_roots(&solve(&load("variables x in [0, 999]; constraints x = 2^3^2; end")), &[[64.0]]);
}

#[test]
fn matrices_add_multiply_and_transpose() {
    let model = load(
        "constants A[2][3] = ((1, 2, 3); (4, 5, 6));
         variables x[2] in [-99, 99]; y[3] in [-99, 99];
         constraints x = A * (1; 1; 1) + (1; 0); y = A' * (1; -1) - (A(2, 3); 0; 0); end",
    );
    assert_roots(&solve(&model), &[[7.0, 15.0, -9.0, -3.0, -3.0]]);
}

#[test]
fn a_constant_may_be_uncertain() {
    let text = "constants g in [3.61, 4.41]; variables x in [0, 9]; constraints x^2 = g; end";
    assert_covers(&solve(&load(text)), &[[1.9], [2.0], [2.1]]);
}

#[test]
fn typographic_signs_mean_what_they_look_like() {
    let text = "variables x in [−9,\u{a0}9]; constraints 2×x·x − 8 = 0; x ≥ 0; x ≤ pi; end";
    assert_roots(&solve(&load(text)), &[[2.0]]);
}

#[test]
fn a_file_may_have_any_unicode_encoding_and_line_ends() {
    let check = |bytes: Vec<u8>| {
        assert_roots(&solve(&Loader::reader("encoded", &bytes[..]).load().unwrap()), &[[2.0]]);
    };
    for mark in ["", "\u{feff}"] {
        for end in ["\n", "\r\n", "\r"] {
            let text =
                format!("{mark}// é{end}variables x in [0, 9];{end}constraints x^2 = 4; end");
            check(text.bytes().collect());
            check(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            check(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            check(text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect());
            check(text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect());
        }
    }
    check(b"// caf\xe9\nvariables x in [0, 9]; constraints x^2 = 4; end".to_vec());
}

#[test]
fn a_converted_model_has_the_same_roots() {
    let source = Loader::file(file("linkage.bch")).to_macro().unwrap();
    assert_roots(&solve(&load(macro_body(&source))), &LINKAGE);
}
