//! Checks the polynomials of single precision on all 2³² floats. Run it in release mode after any change to them.

use boxprune_kernel::Backend;
use boxprune_tests::every_float::Function;
use std::process::ExitCode;

fn main() -> ExitCode {
    let mut code = ExitCode::SUCCESS;
    // `avx512` has the single precision of `avx2`.
    for backend in Backend::available().filter(|&backend| backend != Backend::Avx512) {
        for function in Function::all() {
            match function.check(backend, 1) {
                Ok(count) => println!("{backend}: {function:?} is right at {count} arguments"),
                Err(fault) => {
                    println!("{backend}: {fault}");
                    code = ExitCode::FAILURE;
                }
            }
        }
    }
    code
}
