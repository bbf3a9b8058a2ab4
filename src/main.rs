//! The `vesseltrack` program.

#[cfg(target_os = "linux")]
mod allocator;

fn main() -> std::process::ExitCode {
    vesseltrack::run_command_line()
}
