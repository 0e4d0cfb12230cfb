//! Checks the polynomials of single precision on all 2³² floats. Run it in release mode after any change to them.

use boxprune_tests::every_float::Function;
use std::process::ExitCode;

fn main() -> ExitCode {
    let mut code = ExitCode::SUCCESS;
    for function in Function::all() {
        match function.check(1) {
            Ok(count) => println!("{function:?} is right at {count} arguments"),
            Err(fault) => {
                println!("{fault}");
                code = ExitCode::FAILURE;
            }
        }
    }
    code
}
