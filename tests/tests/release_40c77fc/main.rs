//! A program written against the first release, commit 40c77fc. It uses every public item, the
//! whole model language and every option of the command, and asserts only what that release's
//! manual promises.
//!
//! This folder is never edited. If a change makes it fail, or stops it from compiling, that change
//! breaks users' programs.
#![allow(warnings, clippy::all, clippy::pedantic)]

mod command;
mod intervals;
mod language;
mod loading;
mod minibex;
mod queries;
mod reports;
mod signatures;
mod solver;
mod strategies;
mod support;
mod traits;
