//! Foreign code may change a thread's floating-point mode. Then nothing may be claimed.
//!
//! This has a binary of its own, so that no other test's threads inherit a changed mode.
#![cfg(target_arch = "x86_64")]

use boxprune::*;

/// The bits of x86's control register MXCSR for each mode, and a word of its message.
const MODES: [(u32, &str); 6] = [
    (0x8040, "flush-to-zero"),
    (0x8000, "flush-to-zero"),
    (0x0040, "flush-to-zero"),
    (0x2000, "rounding"),
    (0x4000, "rounding"),
    (0x6000, "rounding"),
];
const UPWARD: u32 = 0x4000;

/// Stands in for the foreign code. Safe Rust has no way to do what this test is about.
#[allow(unsafe_code)]
fn set_mode(bits: u32) {
    let register: u32 = 0x1F80 | bits;
    // SAFETY: it reads four bytes of a local, and every exception stays masked.
    unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &register) };
}

fn in_mode<T>(bits: u32, work: &mut dyn FnMut() -> T) -> T {
    set_mode(bits);
    let result = std::hint::black_box(work)();
    set_mode(0);
    result
}

fn load(text: &str) -> Model<Untyped> {
    Loader::text(text).load().unwrap()
}

const WAVES: &str = "var x, y in [0, 1e9]; sin(x + y) == 0.5; cos(x - y) == 0.5;";

#[test]
fn every_call_that_computes_names_the_cause() {
    let (solver, model) = (Solver::new(), load("var x in [0, 10]; sin(x) == 0.5;"));
    let (report, contraction) = (solver.solve(&model).unwrap(), solver.contractor(&model).unwrap());
    let mut prepared = solver.prepare(&model).unwrap();
    let loader = Loader::text("var x; x == 1e-310;");
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("floating-point");
    report.save(&path).unwrap();
    for (bits, cause) in MODES {
        let errors = in_mode(bits, &mut || {
            [
                solver.solve(&model).err(),
                solver.resume(&model, &report).err(),
                solver.stream(&model).err(),
                solver.compare(&model).err(),
                solver.prepare(&model).err(),
                prepared.solve(&model).err(),
                model.evaluate(&[1.0]).err(),
                model.jacobian(&[1.0]).err(),
                model.contract(&mut [Interval::ENTIRE]).err(),
                contraction.contract(&mut [Interval::ENTIRE]).err(),
                report.recheck(&model).err(),
                report.save(&path).err(),
                report.to_svg("x", "x").err(),
                Report::load(&path, &model).err(),
                loader.load().err(),
                loader.check().err(),
                loader.to_macro().err(),
            ]
        });
        for (call, error) in errors.into_iter().enumerate() {
            let error = error.unwrap_or_else(|| panic!("call {call} worked in mode {bits:x}"));
            assert_eq!(error.kind(), ErrorKind::FloatingPoint);
            assert!(error.to_string().contains(cause), "{error}");
        }
    }

    // No error has stuck.
    assert_eq!(prepared.solve(&model).unwrap().solutions().len(), 4);
    assert!(solver.solve(&loader.load().unwrap()).unwrap().solutions()[0].bounds()[0].hi() > 0.0);
}

constraints! { model Tiny { param a; var x in [0, 1e-310]; var y in [0, 1]; y == a * a + x; } }

#[test]
fn a_model_that_was_made_in_another_mode_is_refused_and_spoils_no_other() {
    let spoilt = in_mode(0x8040, &mut || Tiny::new(0.5));
    assert_eq!(Solver::new().solve(&spoilt).unwrap_err().kind(), ErrorKind::FloatingPoint);
    let report = Solver::new().solve(&Tiny::new(0.5)).unwrap();
    // Under flush-to-zero the domain of x looks like one point, and the curve like one root.
    assert!(report.solutions().iter().all(|solution| solution.kind() != Kind::Unique), "{report}");
}

#[test]
fn a_pool_thread_in_another_mode_is_an_error() {
    let pool = rayon::ThreadPoolBuilder::new().start_handler(|index| {
        set_mode(if index == 0 { 0 } else { UPWARD });
    });
    let (pool, model) = (pool.num_threads(2).build().unwrap(), load(WAVES));
    let results = pool.broadcast(|_| Solver::new().solve(&model).map(|report| report.status()));
    assert_eq!(results[0].as_ref().unwrap_err().kind(), ErrorKind::FloatingPoint);
}

#[test]
fn a_contractor_that_changes_the_mode_is_noticed() {
    let model = load("var x in [0, 10]; sin(x) == 0.5;");
    let careless = Strategy::custom(|_: &mut [Interval]| set_mode(UPWARD)).then(Strategy::auto());
    let solver = Solver::new().strategy(careless);
    let error = in_mode(0, &mut || solver.solve(&model).unwrap_err());
    assert_eq!(error.kind(), ErrorKind::FloatingPoint);
    let mut bounds = model.domains().unwrap();
    assert!(in_mode(0, &mut || solver.contractor(&model).unwrap().contract(&mut bounds)).is_err());
    assert_eq!(bounds, model.domains().unwrap());
}

#[test]
fn a_stream_fails_with_the_whole_domain_pending() {
    let (solver, model) = (Solver::new().threads(1), load(WAVES));
    let mut stream = solver.stream(&model).unwrap();
    assert!(stream.next().is_some() && stream.error().is_none());
    let last = in_mode(UPWARD, &mut || stream.by_ref().last().unwrap());
    assert_eq!((last.kind(), last.bounds()), (Kind::Pending, &model.domains().unwrap()[..]));
    assert_eq!(stream.status(), Status::Failed);
    assert_eq!(stream.error().unwrap().kind(), ErrorKind::FloatingPoint);
}

#[test]
fn what_cannot_return_an_error_still_encloses() {
    let report = Solver::new().solve(&load("var x in [0, 1e-310]; x >= 0;")).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for (bits, cause) in MODES {
        assert!(in_mode(bits, &mut || report.volume()).contains(1e-310));
        assert!(in_mode(bits, &mut || Interval::point(3.0).sin()).contains(3f64.sin()));
        for _ in (0..20_000).filter(|_| cause == "rounding") {
            let [a, b] =
                [(); 2].map(|()| Interval::point(boxprune_tests::lanes::float(&mut random)));
            let results = in_mode(bits, &mut || [a + b, a - b, a * b, a / b]);
            let [x, y] = [a, b].map(inari::Interval::from);
            for (result, exact) in results.into_iter().zip([x + y, x - y, x * y, x / y]) {
                assert!(Interval::from(exact).is_subset(result), "{a:?}, {b:?}: {result:?}");
            }
        }
    }
}
