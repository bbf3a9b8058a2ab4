//! The `vesseltrack` program.

#[cfg(target_os = "linux")]
mod huge_pages;

fn main() -> std::process::ExitCode {
    vesseltrack::run_command_line()
}
