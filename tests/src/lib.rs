//! What the tests share: an oracle, random models, and a way to run an operation on each back end.

pub mod every_float;
pub mod expression;
pub mod lanes;
pub mod programs;

pub use boxprune_oracle as oracle;

// The code that `programs!` generates looks for these at the root of the crate.
#[doc(hidden)]
pub use {
    boxprune::{Complex, Interval, Variables},
    programs::__private,
};

/// The `boxprune` command, which `cargo test --workspace` builds one folder above the tests.
pub fn command() -> std::process::Command {
    let test = std::env::current_exe().expect("a test has a path");
    let folder = test.ancestors().nth(2).expect("a test lies in the folder `deps`");
    let program = folder.join("boxprune").with_extension(std::env::consts::EXE_EXTENSION);
    assert!(program.exists(), "the command is not built: run the tests with `--workspace`");
    std::process::Command::new(program)
}

/// Every Rust block of the manual runs as a test.
#[cfg(doctest)]
mod manual {
    macro_rules! pages {
        ($($name:ident: $path:literal,)*) => {$(
            #[doc = include_str!(concat!("../../", $path))]
            mod $name {}
        )*};
    }

    pages! {
        readme: "README.md",
        ampl: "docs/ampl.md",
        architecture: "docs/architecture.md",
        benchmarking: "docs/benchmarking.md",
        command: "docs/command.md",
        curves: "docs/curves.md",
        data: "docs/data.md",
        derivatives: "docs/derivatives.md",
        fast_models: "docs/fast-models.md",
        first_solutions: "docs/first-solutions.md",
        from_ibex: "docs/from-ibex.md",
        guarantees: "docs/guarantees.md",
        language: "docs/language.md",
        limits: "docs/limits.md",
        long_searches: "docs/long-searches.md",
        optimization: "docs/optimization.md",
        quantifiers: "docs/quantifiers.md",
        theorems: "docs/theorems.md",
        papers: "docs/papers.md",
        performance: "docs/performance.md",
        recipes: "docs/recipes.md",
        run_time: "docs/run-time.md",
        solving: "docs/solving.md",
        strategies: "docs/strategies.md",
        tutorial: "docs/tutorial.md",
        unknown_boxes: "docs/unknown-boxes.md",
    }
}
