//! A program written against the second release. It uses what that release added to the library,
//! the model language and the command, and asserts only what its manual promises. The rest is in
//! `release_40c77fc`.
//!
//! This folder is never edited. If a change makes it fail, or stops it from compiling, that change
//! breaks users' programs.
#![allow(warnings, clippy::all, clippy::pedantic)]

mod ampl;
mod builder;
mod command;
mod language;
mod optima;
mod quantifiers;
mod reports;
mod signatures;
mod support;
