//! One program for all targets, since each would link the whole service. `FUZZ_TARGET` chooses.
#![no_main]

use std::{env, fs, panic, path::Path, process, sync::LazyLock};

use vesseltrack::fuzzing;

static TARGET: LazyLock<fn(&[u8]) -> bool> = LazyLock::new(|| match env::var("FUZZ_TARGET").as_deref() {
    Ok("dicom" | "pictures") => fuzzing::file,
    Ok("jpeg-ls") => |bytes| bytes.starts_with(b"\xff\xd8") && fuzzing::file(bytes),
    Ok("network") => fuzzing::network,
    Ok("tracing") => fuzzing::tracing,
    _ => panic!("FUZZ_TARGET must be dicom, jpeg-ls, network, tracing or pictures"),
});

fn start() {
    // The service catches a panic of a third party's decoder. Any other ends the run.
    panic::set_hook(Box::new(|info| {
        if !info.location().is_some_and(|place| place.file().contains("/registry/")) {
            eprintln!("{info}");
            process::abort();
        }
    }));
    let (seeds, folder) = match (env::var("FUZZ_TARGET").as_deref(), env::var("FUZZ_CORPUS")) {
        (Ok("network"), Ok(folder)) => (fuzzing::network_seeds(), folder),
        (Ok("tracing"), Ok(folder)) => (fuzzing::tracing_seeds().expect("the sample is traced"), folder),
        _ => return,
    };
    for (index, seed) in seeds.iter().enumerate() {
        fs::write(Path::new(&folder).join(format!("seed-{index}")), seed).expect("the corpus is writable");
    }
}

libfuzzer_sys::fuzz_target!(init: start(), |bytes: &[u8]| {
    TARGET(bytes);
});
