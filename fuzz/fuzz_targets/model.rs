//! Any bytes, as a model in either language, give an error or a model that can be searched.
#![no_main]

use boxprune::{Loader, Solver};
use std::time::Duration;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let loader = Loader::reader("model", bytes);
    if let Ok(model) = loader.load() {
        let solver = Solver::new().threads(1).node_limit(5).time_limit(Duration::from_millis(20));
        let report = solver.solve(&model).expect("a model that loads can be solved");
        drop((report.to_string(), loader.to_macro().expect("a model that loads can be converted")));
    }
});
