//! Many images, one on each core. What is written comes in the order of the images.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;

use indicatif::{ProgressBar, ProgressStyle};

use super::sources::{Source, result_paths};
use super::table::Table;
use super::{Arguments, write};
use crate::analysis::METHOD;
use crate::cli::input::Failure;
use crate::export::{Study, summary};
use crate::{Answer, Control, Request};

struct Item<'a> {
    source: &'a Source,
    result: Option<PathBuf>,
    needs_rows: bool,
}

/// What is left to write of an image: its rows, and its warnings or its error.
struct Report {
    rows: Vec<Vec<String>>,
    said: Vec<String>,
    has_failed: bool,
}

pub(super) fn run(arguments: &Arguments, sources: &[Source], request: &Request) -> Result<(), Failure> {
    let mut results = Vec::new().into_iter();
    if let Some(folder) = &arguments.out_dir {
        std::fs::create_dir_all(folder).map_err(|error| format!("cannot make {}: {error}", folder.display()))?;
        results = result_paths(sources, folder, arguments.format.extension()).into_iter();
    }
    let table = arguments.summary.as_deref().map(|path| Table::open(path, sources, arguments.excel));
    let mut table = table.transpose()?;
    let item =
        |source| Item { source, result: results.next(), needs_rows: table.as_ref().is_some_and(|it| !it.has(source)) };
    let is_open =
        |item: &Item| table.is_none() || item.needs_rows || item.result.as_ref().is_some_and(|path| !path.exists());
    let items: Vec<Item> = sources.iter().map(item).filter(is_open).collect();
    for method in table.iter().flat_map(|table| &table.other_methods).filter(|_| items.iter().any(|it| it.needs_rows)) {
        let mixed = format!("the summary has rows of method {method}, and gets some of method {METHOD}");
        writeln!(std::io::stderr(), "warning: {mixed}; do not compare their numbers, or start a new table")?;
    }

    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} images, {eta} left")?;
    let bar =
        ProgressBar::new(sources.len() as u64).with_style(style).with_position((sources.len() - items.len()) as u64);
    let (cores, next, mut failed) = (rayon::current_num_threads(), AtomicUsize::new(0), 0);
    let workers = cores.min(items.len());
    std::thread::scope(|scope| {
        let (sender, reports) = mpsc::sync_channel(workers);
        for _ in 0..workers {
            // A pool of its own keeps a worker from taking up a second image while it waits for a part of its first.
            let pool = rayon::ThreadPoolBuilder::new().num_threads(cores / workers).build()?;
            let (sender, items, next) = (sender.clone(), &items, &next);
            scope.spawn(move || {
                let indices =
                    std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&index| index < items.len());
                indices
                    .map(|index| (index, pool.install(|| report(arguments, &items[index], request))))
                    .try_for_each(|it| sender.send(it).ok())
            });
        }
        drop(sender);
        let (mut early, mut due) = (BTreeMap::new(), 0);
        for (index, report) in reports {
            bar.inc(1);
            early.insert(index, report);
            while let Some(Report { rows, said, has_failed }) = early.remove(&due) {
                table.iter_mut().try_for_each(|table| table.add(&rows))?;
                let name = items[due].source.path.display();
                said.iter().try_for_each(|line| bar.suspend(|| writeln!(std::io::stderr(), "{name}: {line}")))?;
                (due, failed) = (due + 1, failed + usize::from(has_failed));
            }
        }
        Ok::<_, Failure>(())
    })?;
    bar.finish_and_clear();
    if failed > 0 { Err(format!("{failed} of {} images failed", sources.len()).into()) } else { Ok(()) }
}

fn report(arguments: &Arguments, item: &Item, request: &Request) -> Report {
    let mut label = arguments.label(item.source);
    let outcome = arguments.track(&item.source.path, request, &Control::default()).and_then(|(answer, image)| {
        label.study = Study::of(image.scene.picture());
        if let Some(path) = &item.result {
            // An interruption must not leave half a file that a rerun would take for done.
            let partial = path.with_added_extension("partial");
            path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
            write(&partial, &arguments.rendered(&answer, image.scene.picture(), item.source)?)?;
            std::fs::rename(partial, path).map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        }
        Ok(answer)
    });
    let outcome = outcome.map_err(|error| error.to_string());
    let rows = item.needs_rows.then(|| {
        let digest = outcome.as_ref().map(Answer::digest).map_err(String::as_str);
        summary::cells(&label, digest.as_ref().map_err(|error| *error))
    });
    let said = match &outcome {
        // The table has them.
        Ok(_) if arguments.summary.is_some() => Vec::new(),
        Ok(answer) => answer.warnings.iter().map(|warning| format!("warning: {}", warning.sentence())).collect(),
        Err(error) => vec![error.clone()],
    };
    Report { rows: rows.unwrap_or_default(), said, has_failed: outcome.is_err() }
}
