//! The commands, and their arguments, flags, choices and defaults.

use crate::common::{Expect, Home};
use crate::released::{self, assert_kept};

/// The rows under a heading of the short help, which puts each on one line.
fn section<'a>(help: &'a str, heading: &'a str) -> impl Iterator<Item = &'a str> {
    let rows = help.lines().skip_while(move |line| *line != heading).skip(1);
    rows.take_while(|line| !line.is_empty()).map(str::trim)
}

fn note<'a>(about: &'a str, label: &str) -> Option<&'a str> {
    Some(about.split_once(label)?.1.split_once(']')?.0)
}

fn choices_and_default(name: &str, about: &str) -> Vec<String> {
    let choices = note(about, "[possible values: ").into_iter().flat_map(|list| list.split(", "));
    // A default of several words is a description, which may be reworded.
    let default = note(about, "[default: ").filter(|default| !default.contains(' '));
    let default = default.map(|default| format!("{name} defaults to {default}"));
    choices.map(|choice| format!("{name} accepts {choice}")).chain(default).collect()
}

/// One line for each thing that a script may rely on. The names of values are no such thing.
fn interface(command: &str, help: &str) -> Vec<String> {
    let mut lines = vec![command.to_string()];
    for (place, row) in (1..).zip(section(help, "Arguments:")) {
        let name = format!("{command} argument {place}");
        lines.push(name.clone());
        lines.extend(row.starts_with('[').then(|| format!("{name} is optional")));
        lines.extend(choices_and_default(&name, row));
    }
    for row in section(help, "Options:") {
        let (usage, about) = row.split_once("  ").unwrap_or((row, ""));
        let kind = if usage.contains('<') { "takes a value" } else { "is a switch" };
        for flag in usage.split([',', ' ']).filter(|word| word.starts_with('-')) {
            let name = format!("{command} {flag}");
            lines.push(format!("{name} {kind}"));
            lines.extend(choices_and_default(&name, about));
        }
    }
    lines
}

#[test]
fn every_command_keeps_its_arguments_and_flags() {
    let home = Home::new();
    let help = home.ccfl("-h").exits(0);
    let mut today = interface("ccfl", &help);
    for command in section(&help, "Commands:").filter_map(|row| row.split(' ').next()) {
        // `help` would take `-h` for the name of a command.
        let flag = if command == "help" { "help" } else { "-h" };
        today.extend(interface(&format!("ccfl {command}"), &home.ccfl(command).arg(flag).exits(0)));
    }
    assert_kept(&released::lines("commands.txt"), &today, "the command line");
}
