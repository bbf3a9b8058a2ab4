//! Runs the engine off tokio's threads, and shares the cores between urgent and patient work.
//!
//! Each piece of work has a rayon pool to itself. In a shared pool, a thread that waits for its own subtask steals
//! another request's, and a click would end only when a whole tree had. Patient work gives way at the engine's
//! checkpoints and not by thread priority, which does nothing under a container's CPU quota.

use std::{
    cell::Cell,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{
    error::{Result, ServiceError},
    locked,
};
use crate::Control;

/// How often paused work looks whether it has been cancelled, or the urgent work is over.
const GLANCE: Duration = Duration::from_millis(10);

thread_local! {
    /// When this thread left its last checkpoint.
    static RESUMED: Cell<Instant> = Cell::new(Instant::now());
}

/// From the most urgent to the least.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Priority {
    Click,
    /// Decoding and cost maps that somebody is waiting for.
    Preparation,
    Job,
}

impl Priority {
    /// The longest pause after working for so long. No work stops altogether.
    fn pause(self, worked: Duration) -> Duration {
        let (times, most_ms) = [(0, 0), (3, 50), (100, 1000)][self as usize];
        (worked * times).min(Duration::from_millis(most_ms))
    }
}

pub(super) struct Cores {
    count: usize,
    load: Mutex<[Load; 3]>,
    idle_pools: Mutex<Vec<Arc<ThreadPool>>>,
}

#[derive(Clone, Copy, Default)]
struct Load {
    tasks: usize,
    /// The threads that those tasks keep busy.
    threads: usize,
    paused: usize,
    /// The tasks that have ever started.
    started: u64,
}

impl Cores {
    pub(super) fn new(count: usize) -> Arc<Self> {
        Arc::new(Self { count, load: Mutex::default(), idle_pools: Mutex::default() })
    }

    /// A control under which work gives way to more urgent work.
    pub(super) fn control(self: &Arc<Self>, priority: Priority) -> Control {
        let cores = self.clone();
        match priority {
            Priority::Click => Control::default(),
            _ => Control::with_checkpoint(move |control| {
                cores.give_way(priority, RESUMED.get().elapsed(), control);
                RESUMED.set(Instant::now());
            }),
        }
    }

    /// Runs `work`. Dropping the future cancels `control`, and a panic becomes an error.
    pub(super) async fn run<T: Send + 'static>(
        self: &Arc<Self>,
        priority: Priority,
        control: Control,
        work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (sender, receiver) = tokio::sync::oneshot::channel();
        let _cancel = CancelOnDrop(control.clone());
        let task = Task::start(self, priority)?;
        task.pool.clone().spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&control)));
            drop(task);
            let _ = sender.send(outcome.unwrap_or(Err(ServiceError::Fault)));
        });
        receiver.await.unwrap_or(Err(ServiceError::Fault))
    }

    fn give_way(&self, priority: Priority, worked: Duration, control: &Control) {
        let level = priority as usize;
        let urgent = |load: &[Load; 3]| load[..level].iter().map(|load| load.threads).sum::<usize>();
        let mut load = locked(&self.load);
        if urgent(&load) == 0 || urgent(&load) + load[level].threads.saturating_sub(load[level].paused) <= self.count {
            return;
        }
        load[level].paused += 1;
        let started = |load: &[Load; 3]| load[..level].iter().map(|load| load.started).sum::<u64>();
        let (until, mut seen) = (Instant::now() + priority.pause(worked), started(&load));
        while let Some(left) = until.checked_duration_since(Instant::now())
            && !control.is_cancelled()
        {
            drop(load);
            std::thread::sleep(left.min(GLANCE));
            load = locked(&self.load);
            // Between two clicks of a full lane none may run, and the cores are needed to start the next.
            if std::mem::replace(&mut seen, started(&load)) == seen && urgent(&load) == 0 {
                break;
            }
        }
        load[level].paused -= 1;
    }

    fn pool(&self, width: usize) -> Result<Arc<ThreadPool>> {
        let mut idle = locked(&self.idle_pools);
        if let Some(index) = idle.iter().rposition(|pool| pool.current_num_threads() == width) {
            return Ok(idle.remove(index));
        }
        drop(idle);
        let pool = ThreadPoolBuilder::new().num_threads(width).thread_name(|_| "engine".into()).build();
        pool.map(Arc::new).map_err(|error| {
            tracing::error!(%error, "no thread could be started");
            ServiceError::Fault
        })
    }
}

/// Work that counts towards the load, and the pool that it has borrowed.
struct Task {
    cores: Arc<Cores>,
    priority: Priority,
    threads: usize,
    pool: Arc<ThreadPool>,
}

impl Task {
    /// Work on its own gets every core. In company it gets a share, so that threads do not outnumber cores for long.
    fn start(cores: &Arc<Cores>, priority: Priority) -> Result<Self> {
        let mut load = locked(&cores.load);
        let load = &mut load[priority as usize];
        // Powers of two keep the number of different pools small.
        let width = if load.tasks == 0 { cores.count } else { 1 << (cores.count / (load.tasks + 1)).max(1).ilog2() };
        let pool = cores.pool(width)?;
        // A click is one front, which one thread advances.
        let threads = if priority == Priority::Click { 1 } else { width };
        load.started += 1;
        load.tasks += 1;
        load.threads += threads;
        Ok(Self { cores: cores.clone(), priority, threads, pool })
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        let cores = &self.cores;
        {
            let mut idle = locked(&cores.idle_pools);
            idle.push(self.pool.clone());
            if idle.len() > 2 * cores.count + 4 {
                idle.remove(0);
            }
        }
        let load = &mut locked(&cores.load)[self.priority as usize];
        load.tasks -= 1;
        load.threads -= self.threads;
    }
}

struct CancelOnDrop(Control);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[tokio::test]
    async fn a_panic_fails_its_own_work_alone() {
        let cores = Cores::new(2);
        let broken =
            cores.run(Priority::Job, Control::default(), |_| Ok(rayon::join(|| 1, || -> u8 { panic!("bug") })));
        let sound = cores.run(Priority::Job, Control::default(), |_| Ok(7));
        assert!(matches!(tokio::join!(broken, sound), (Err(ServiceError::Fault), Ok(7))));
        assert_eq!(locked(&cores.load)[Priority::Job as usize].threads, 0);
        assert_eq!(
            cores.run(Priority::Job, Control::default(), |_| Ok(rayon::current_num_threads())).await.unwrap(),
            2
        );
    }

    #[test]
    fn a_job_is_counted_as_paused_while_it_gives_way_to_a_click() {
        let cores = Cores::new(1);
        let [_job, click] = [Priority::Job, Priority::Click].map(|priority| Task::start(&cores, priority).unwrap());
        let paused = || locked(&cores.load)[Priority::Job as usize].paused;
        std::thread::scope(|scope| {
            let job = scope.spawn(|| cores.give_way(Priority::Job, Duration::from_secs(1), &Control::default()));
            while paused() == 0 {
                assert!(!job.is_finished());
                std::thread::yield_now();
            }
            drop(click);
        });
        assert_eq!(paused(), 0);
    }

    #[tokio::test]
    async fn a_click_runs_while_jobs_hold_every_core() {
        let cores = Cores::new(1);
        let (release, released) = std::sync::mpsc::channel::<()>();
        let mut job = Box::pin(cores.run(Priority::Job, Control::default(), move |_| Ok(released.recv().is_ok())));
        assert!((&mut job).now_or_never().is_none());
        cores.run(Priority::Click, Control::default(), move |_| Ok(release.send(()))).await.unwrap().unwrap();
        assert!(job.await.unwrap());
    }
}
