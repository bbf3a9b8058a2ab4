//! The service's log, on standard error.

use std::{
    io::{self, BufWriter, IsTerminal, Stderr, Write},
    time::Duration,
};

use clap::{Args, ValueEnum};
use tracing::level_filters::LevelFilter;
use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::{Layer, filter::Targets, fmt, layer::SubscriberExt, util::SubscriberInitExt};

#[derive(Args)]
#[command(next_help_heading = "Log")]
pub(super) struct LogSettings {
    /// error, warn, info or debug
    #[arg(long, env = "VESSELTRACK_LOG_LEVEL", default_value = "info", value_name = "LEVEL")]
    log_level: LevelFilter,
    /// [default: text on a terminal, otherwise json]
    #[arg(long, env = "VESSELTRACK_LOG_FORMAT", value_name = "FORMAT", ignore_case = true)]
    log_format: Option<LogFormat>,
}

#[derive(Clone, Copy, ValueEnum)]
enum LogFormat {
    Json,
    Text,
}

/// Rests after each batch of lines. Waking for every line would take a hundredth of the cores under load.
struct Batches(BufWriter<Stderr>);

impl Batches {
    /// A pipe takes so many bytes in one piece, so lines are not mixed with those of another process.
    fn new() -> Self {
        Self(BufWriter::with_capacity(4096, io::stderr()))
    }
}

impl Write for Batches {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.0.write(line)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map(|()| std::thread::sleep(Duration::from_millis(10)))
    }
}

/// Logs until the guard is dropped. If nobody reads the log, lines are lost, and requests are not held up.
pub(super) fn start(settings: &LogSettings) -> WorkerGuard {
    let (writer, guard) = NonBlockingBuilder::default().buffered_lines_limit(8192).finish(Batches::new());
    let is_terminal = std::io::stderr().is_terminal();
    let lines = fmt::layer().with_writer(writer).with_target(false).with_ansi(is_terminal);
    let lines = match settings.log_format.unwrap_or(if is_terminal { LogFormat::Text } else { LogFormat::Json }) {
        LogFormat::Json => lines.json().flatten_event(true).with_span_list(false).boxed(),
        LogFormat::Text => lines.boxed(),
    };
    // Libraries are silent, because a decoder's messages may quote a patient's file.
    let ours = Targets::new().with_target(env!("CARGO_CRATE_NAME"), settings.log_level);
    let _ = tracing_subscriber::registry().with(lines).with(ours).try_init();
    // So may a panic's, and its place is enough to find it.
    std::panic::set_hook(Box::new(|panic| tracing::error!(place = panic.location().map(ToString::to_string), "panic")));
    guard
}
