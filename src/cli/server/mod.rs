//! The commands that run and look after the service.

mod allocator;
mod check;
mod copy;
mod dicom;
mod health;
mod logging;
mod machine;
mod pacs;
mod people;
mod serve;
mod settings;
mod values;

use std::io::Write;

use super::Outcome;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Run the service. This is also what runs when no command is given
    Serve(Box<settings::Settings>),
    /// Succeed if the service on this machine is ready
    Health(health::Health),
    /// Try each PACS with the settings of `serve`, and say what is wrong. Nothing is stored
    CheckPacs(Box<settings::Settings>),
    /// Print the OpenAPI document
    Openapi,
    /// Copy a data folder into PostgreSQL and S3, and check the copy. It can be run again
    Copy(settings::Storage),
}

impl Command {
    pub(super) fn run(self) -> Outcome {
        match self {
            Self::Serve(settings) => serve::run(&settings),
            Self::Health(health) => health::run(&health),
            Self::CheckPacs(settings) => check::run(&settings),
            Self::Openapi => Ok(writeln!(std::io::stdout(), "{:#}", crate::http::document())?),
            Self::Copy(storage) => copy::run(&storage),
        }
    }
}
