//! Saving a search, and going on from there.

use crate::{Scratch, assert_same_roots, eco, kinds, load};
use boxprune::*;
use std::path::Path;
use std::time::Duration;

#[test]
fn a_search_in_many_saved_pieces_finds_what_one_run_finds() {
    let (scratch, model) = (Scratch::new("pieces"), eco(7));
    let (path, solver) = (scratch.0.join("search"), Solver::new().node_limit(25));
    let mut report = solver.solve(&model).unwrap();
    let mut pieces = 1;
    while report.status() != Status::Complete {
        report.save(&path).unwrap();
        let loaded = Report::load(&path, &model).unwrap();
        assert_eq!(loaded, report);
        (report, pieces) = (solver.resume(&model, &loaded).unwrap(), pieces + 1);
    }
    assert!(pieces > 3 && report.statistics().nodes > 25 * (pieces - 1));
    assert_same_roots(&report, &Solver::new().solve(&model).unwrap());
}

#[test]
fn a_search_saves_itself_when_it_stops() {
    let (scratch, model) = (Scratch::new("stops"), eco(6));
    let report = Solver::new()
        .node_limit(9)
        .checkpoint(scratch.0.join("search"), Duration::from_secs(60))
        .solve(&model)
        .unwrap();
    assert_eq!(Report::load(scratch.0.join("search"), &model).unwrap(), report);
    let error = Solver::new()
        .checkpoint(scratch.0.join("no/such/folder"), Duration::from_secs(60))
        .solve(&model)
        .unwrap_err();
    assert!(error.kind() == ErrorKind::File && error.to_string().contains("cannot write"));
}

#[test]
fn the_fingerprint_ignores_layout_and_rewriting_but_not_params() {
    let report = |loader: Loader| {
        let model = loader.load().unwrap();
        (Solver::new().node_limit(0).solve(&model).unwrap(), model)
    };
    let text = "param a; var x; x^2 + x == a;";
    let (saved, _) = report(Loader::text(text).param("a", 2));
    let resumes = |loader: Loader| Solver::new().resume(&report(loader).1, &saved).is_ok();
    assert!(resumes(
        Loader::text("#![as_written] param a;\nvar x; // the unknown\n x ^ 2.0+x==a;")
            .param("a", 2.0)
    ));
    assert!(
        !resumes(Loader::text(text).param("a", 3))
            && !resumes(Loader::text("param a; var x; x^2 - x == a;").param("a", 2))
    );
}

#[test]
fn a_bad_file_is_refused_with_the_reason_and_left_alone() {
    let (scratch, model) = (Scratch::new("refusals"), eco(5));
    let path = scratch.0.join("search");
    Solver::new().node_limit(5).solve(&model).unwrap().save(&path).unwrap();
    let good = std::fs::read(&path).unwrap();
    let refusal = |bytes: &[u8], model: &Model<Untyped>| {
        std::fs::write(&path, bytes).unwrap();
        let message = Report::load(&path, model).unwrap_err().to_string();
        assert_eq!(std::fs::read(&path).unwrap(), bytes);
        message
    };
    assert!(refusal(&good, &eco(6)).ends_with("is of another model, or of other params"));
    assert!(refusal(b"variables x;", &model).ends_with("is not a boxprune report"));
    assert!(refusal(&[&good[..8], &[5], &good[9..]].concat(), &model).contains("format version 5"));
    for at in 0..good.len() {
        assert!(refusal(&good[..at], &model).contains("is cut short"), "{at}");
        let mut damaged = good.clone();
        damaged[at] ^= 0x10;
        assert!(refusal(&damaged, &model).contains("damaged") || at < 24, "{at}");
    }
}

/// A file of each format version, as the release that introduced it wrote it. Never write one anew.
#[test]
fn the_files_of_every_release_open_and_resume() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("stored");
    let model = load("var x, y in [-9, 9]; x^3 - 4 * x == y; y^2 == 0.01;");
    let from_file = Report::load(folder.join("version-1.checkpoint"), &model).unwrap();
    let from_json: Report<Untyped> =
        serde_json::from_str(&std::fs::read_to_string(folder.join("format-1.json")).unwrap())
            .unwrap();
    assert_eq!(
        (from_file.status(), kinds(&from_file)),
        (Status::SolutionLimit, vec![Kind::Unique])
    );
    assert_eq!(
        (from_file.solutions(), from_file.pending()),
        (from_json.solutions(), from_json.pending())
    );
    for report in [from_file, from_json] {
        assert_eq!(kinds(&Solver::new().resume(&model, &report).unwrap()), [Kind::Unique; 6]);
    }
}

#[test]
fn a_file_of_version_2_keeps_its_reasons() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("stored/version-2.checkpoint");
    let model = load("var x in [0, 9]; (x^2 - 2)^2 * (x - 3) == 0;");
    let stored = Report::load(path, &model).unwrap();
    let reasons: Vec<_> = stored.solutions().iter().map(|solution| solution.reason()).collect();
    assert_eq!(kinds(&stored), [Kind::Unknown, Kind::Unique]);
    assert_eq!(reasons, [Some(boxprune::Reason::Singular), None]);
}

#[cfg(unix)]
#[test]
fn a_save_keeps_links_permissions_and_other_files() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};
    let (scratch, model) = (Scratch::new("links"), eco(4));
    let at = |name: &str| scratch.0.join(name);
    let report = Solver::new().solve(&model).unwrap();
    fs::create_dir(at("store")).unwrap();
    fs::write(at("store/real.partial"), "not ours").unwrap();
    symlink("real", at("store/inner")).unwrap();
    symlink("store/inner", at("link")).unwrap();

    // The links lead to no file at first.
    report.save(at("link")).unwrap();
    for mode in [0o600, 0o664] {
        fs::set_permissions(at("store/real"), fs::Permissions::from_mode(mode)).unwrap();
        report.save(at("link")).unwrap();
        assert_eq!(at("store/real").metadata().unwrap().permissions().mode() & 0o777, mode);
    }
    assert!(at("link").is_symlink() && at("store/inner").is_symlink());
    assert_eq!(Report::load(at("store/real"), &model).unwrap(), report);
    assert_eq!(fs::read_to_string(at("store/real.partial")).unwrap(), "not ours");
    assert_eq!(fs::read_dir(at("store")).unwrap().count(), 3);

    symlink("loop", at("loop")).unwrap();
    assert!(report.save(at("loop")).unwrap_err().to_string().contains("form a loop"));
}

#[test]
fn a_search_that_took_a_whole_exponent_for_a_real_one_opens_and_starts_anew() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("stored/version-1-real-power.checkpoint");
    let model = load("var x in [-5, 5]; x^(4^0.5) == 4;");
    let stored = Report::load(path, &model).unwrap();
    crate::assert_roots(&stored, &[&[2.0]]);
    let resumed = Solver::new().resume(&model, &stored).unwrap();
    crate::assert_roots(&resumed, &[&[-2.0], &[2.0]]);
    assert_eq!(
        Solver::new().node_limit(0).resume(&model, &resumed).unwrap().solutions(),
        resumed.solutions()
    );
}

#[test]
fn a_file_of_version_3_keeps_the_bounds_and_the_witness_and_resumes() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("stored/version-3.checkpoint");
    let model = load("var x, y, z in [-2, 2]; x^2 + y^2 + z^2 == 1; maximize x * y * z;");
    let (stored, truth) = (Optimum::load(path, &model).unwrap(), 27f64.sqrt().recip());
    assert_eq!((stored.status(), stored.sense()), (Status::NodeLimit, Sense::Maximize));
    assert!(stored.value().contains(truth) && stored.value().width() > 1e-3);
    assert!(
        stored.witness().unwrap().bounds().iter().all(|x| (x.magnitude() - 0.577).abs() < 1e-3)
    );

    let resumed = Solver::new().resume_optimization(&model, &stored).unwrap();
    assert!(resumed.status() == Status::Complete && resumed.value().contains(truth));
    assert!(resumed.statistics().nodes > stored.statistics().nodes);
}
