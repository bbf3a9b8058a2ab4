//! How many tracks a second the engine gives with no service round it. The load test compares the service with this.
//!
//! Usage: `engine_rate IMAGE THREADS SECONDS`, with one `tracks` request on each line of standard input. All must have
//! the same options, because one preparation serves them all.

// The service's allocator, so that the two are compared alike.
#[cfg(target_os = "linux")]
#[path = "../src/allocator/mod.rs"]
mod allocator;

use std::{
    error::Error,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use vesseltrack::{Control, DecodeOptions, Format, Output, Picture, Request, Scene, Task};

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

fn main() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [image, threads, seconds] = &arguments[..] else {
        return Err("usage: engine_rate IMAGE THREADS SECONDS".into());
    };
    let (threads, duration) = (threads.parse::<usize>()?, Duration::try_from_secs_f64(seconds.parse()?)?);
    let requests = std::io::stdin().lines().collect::<Result<Vec<_>, _>>()?;

    let scene = Scene::new(Picture::decode(&std::fs::read(image)?, &DecodeOptions::default())?);
    let plan = |request: &String| scene.plan(&Request::parse(Task::Tracks, request.as_bytes())?);
    let prepare = |recipe| scene.prepare(recipe, &Control::default()).map(Arc::new);
    let first = plan(requests.first().ok_or("there are no requests")?)?;
    let prepared = first.recipes().iter().map(prepare).collect::<Result<Vec<_>, _>>()?;

    let (count, started) = (AtomicUsize::new(0), Instant::now());
    let work = || -> Outcome<()> {
        while started.elapsed() < duration {
            let request = &requests[count.fetch_add(1, Relaxed) % requests.len()];
            if let Output::Answer(answer) = plan(request)?.run(&scene, &prepared, &Control::default())? {
                std::hint::black_box(vesseltrack::render(&answer, Format::Geojson, scene.picture())?);
            }
        }
        Ok(())
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
    pool.broadcast(|_| work()).into_iter().collect::<Outcome<()>>()?;
    println!("{}", count.into_inner() as f64 / started.elapsed().as_secs_f64());
    Ok(())
}
