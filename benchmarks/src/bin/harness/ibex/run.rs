//! One search, and how to get it from Ibex.

use crate::Fallible;
use crate::process::output_of;
use std::path::Path;
use std::process::Command;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Run {
    pub seconds: f64,
    pub nodes: u64,
    pub is_complete: bool,
}

impl Run {
    /// Ibex writes its boxes to a file, which goes into `scratch`.
    pub fn of_ibex(program: &Path, model: &Path, limit: u32, scratch: &Path) -> Fallible<Self> {
        let mut command = Command::new(program);
        command
            .args(["-e", "1e-8", "-t", &limit.to_string(), "-o"])
            .arg(scratch.join("boxes.cov"))
            .arg(model);
        let text = output_of(&mut command)?;
        Self::from_ibex_report(&text)
            .ok_or_else(|| format!("`{}` printed no time:\n{text}", program.display()))
    }

    fn from_ibex_report(text: &str) -> Option<Self> {
        let after = |label: &str| text.split_once(label)?.1.split_whitespace().next();
        Some(Self {
            seconds: after("cpu time used:")?.strip_suffix('s')?.parse().ok()?,
            nodes: after("number of cells:")?.parse().ok()?,
            is_complete: !text.contains("time limit"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Run;

    #[test]
    fn reads_the_time_the_nodes_and_a_limit() {
        let figures = " cpu time used:\t\t0.25s\n number of cells:\t75\n";
        let complete = Run { seconds: 0.25, nodes: 75, is_complete: true };
        assert_eq!(Run::from_ibex_report(figures), Some(complete));
        let stopped = Run::from_ibex_report(&format!("time limit 0.2s. reached\n{figures}"));
        assert_eq!(stopped, Some(Run { is_complete: false, ..complete }));
        assert_eq!(Run::from_ibex_report("syntax error"), None);
    }
}
