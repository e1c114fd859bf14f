//! Progress on standard error. It is not drawn into a pipe, and it leaves no trace.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::time::Duration;

pub fn spinner(message: &'static str) -> ProgressBar {
    let spinner =
        styled(ProgressBar::new_spinner(), "{spinner} {msg} ({elapsed})").with_message(message);
    spinner.enable_steady_tick(Duration::from_millis(120));
    spinner
}

pub fn bar(length: u64) -> ProgressBar {
    styled(ProgressBar::new(length), "{bar:40} {percent:>3} %  {msg}  {eta} left")
}

fn styled(progress: ProgressBar, template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    progress.with_style(style).with_finish(ProgressFinish::AndClear)
}
