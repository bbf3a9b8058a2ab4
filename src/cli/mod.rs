//! The commands.

mod compare;
mod evaluate;
mod input;
mod output;
#[cfg(feature = "server")]
mod server;
mod track;

use std::{ffi::OsString, io::Write, process::ExitCode};

use clap::{Parser, Subcommand};

/// A command's end. The error is a sentence for the user.
type Outcome = Result<(), Box<dyn std::error::Error>>;

/// Vessel centrelines from retinal images, angiograms and cracks. Research software, not a medical device.
#[derive(Parser)]
#[command(name = "vesseltrack", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Track vessels in image files. With no points, the whole network is found.
    Track(track::Arguments),
    /// Say what changed between two images of one eye.
    Compare(compare::Arguments),
    /// Measure accuracy on labelled images.
    #[command(after_long_help = include_str!("evaluate/figures.txt"))]
    Evaluate(evaluate::Arguments),
    #[cfg(feature = "server")]
    #[command(flatten)]
    Server(server::Command),
}

/// Runs the program. This is public for the binary's sake, and is no part of the library's interface.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    let outcome: Outcome = match Arguments::parse_from(with_default_command(std::env::args_os().collect())).command {
        Command::Track(arguments) => arguments.run(),
        Command::Compare(arguments) => arguments.run(),
        Command::Evaluate(arguments) => arguments.run(),
        #[cfg(feature = "server")]
        Command::Server(command) => command.run(),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "error: {error}");
            ExitCode::FAILURE
        }
    }
}

/// No command means `serve`, with or without its flags.
fn with_default_command(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let first = arguments.get(1).map(|first| first.to_string_lossy());
    if cfg!(feature = "server")
        && first.is_none_or(|first| first.starts_with("--") && first != "--help" && first != "--version")
    {
        arguments.insert(arguments.len().min(1), "serve".into());
    }
    arguments
}
