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
    Trace,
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
    /// Decoding, cost maps and slow clicks, which somebody is waiting for.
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

/// Asked at each checkpoint how urgent work is, now that it has run for so long. `None` cancels it.
pub(super) type Review = Box<dyn Fn(Duration) -> Option<Priority> + Send + Sync>;

/// How work is to be run.
pub(super) struct Pace {
    pub(super) priority: Priority,
    /// It is dropped when the work has ended.
    pub(super) review: Option<Review>,
}

impl From<Priority> for Pace {
    fn from(priority: Priority) -> Self {
        Self { priority, review: None }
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

impl Load {
    fn add(&mut self, threads: usize) {
        self.started += 1;
        self.tasks += 1;
        self.threads += threads;
    }

    fn remove(&mut self, threads: usize) {
        self.tasks -= 1;
        self.threads -= threads;
    }
}

impl Cores {
    pub(super) fn new(count: usize) -> Arc<Self> {
        Arc::new(Self { count, load: Mutex::default(), idle_pools: Mutex::default() })
    }

    /// Runs `work`, whose progress a `follower` gets. Dropping the future cancels it, and a panic becomes an error.
    pub(super) async fn run<T: Send + 'static>(
        self: &Arc<Self>,
        pace: impl Into<Pace>,
        follower: Option<&Trace>,
        work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (sender, receiver) = tokio::sync::oneshot::channel();
        let task = Arc::new(Task::start(self, pace.into())?);
        let running = Arc::downgrade(&task);
        let control = Control::with_checkpoint(move |control| {
            if let Some(task) = running.upgrade() {
                task.check(control);
            }
        });
        if let Some(trace) = follower {
            trace.follow(&control);
        }
        let _cancel = CancelOnDrop(control.clone());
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
    priority: Mutex<Priority>,
    review: Option<Review>,
    started: Instant,
    threads: usize,
    pool: Arc<ThreadPool>,
}

impl Task {
    /// Work on its own gets every core. In company it gets a share, so that threads do not outnumber cores for long.
    fn start(cores: &Arc<Cores>, Pace { priority, review }: Pace) -> Result<Self> {
        let mut load = locked(&cores.load);
        let load = &mut load[priority as usize];
        // Powers of two keep the number of different pools small.
        let width = if load.tasks == 0 { cores.count } else { 1 << (cores.count / (load.tasks + 1)).max(1).ilog2() };
        let pool = cores.pool(width)?;
        // A click is one front, which one thread advances.
        let threads = if priority == Priority::Click { 1 } else { width };
        load.add(threads);
        Ok(Self { cores: cores.clone(), priority: priority.into(), review, started: Instant::now(), threads, pool })
    }

    fn check(&self, control: &Control) {
        let mut counted_as = locked(&self.priority);
        let reviewed = self.review.as_ref().map_or(Some(*counted_as), |review| review(self.started.elapsed()));
        let Some(priority) = reviewed else { return control.cancel() };
        if priority != *counted_as {
            let mut load = locked(&self.cores.load);
            load[*counted_as as usize].remove(self.threads);
            load[priority as usize].add(self.threads);
            *counted_as = priority;
        }
        drop(counted_as);
        if priority != Priority::Click {
            self.cores.give_way(priority, RESUMED.get().elapsed(), control);
        }
        RESUMED.set(Instant::now());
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
        let priority = *locked(&self.priority);
        locked(&cores.load)[priority as usize].remove(self.threads);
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
        let broken = cores.run(Priority::Job, None, |_| Ok(rayon::join(|| 1, || -> u8 { panic!("bug") })));
        let sound = cores.run(Priority::Job, None, |_| Ok(7));
        assert!(matches!(tokio::join!(broken, sound), (Err(ServiceError::Fault), Ok(7))));
        assert_eq!(locked(&cores.load)[Priority::Job as usize].threads, 0);
        assert_eq!(cores.run(Priority::Job, None, |_| Ok(rayon::current_num_threads())).await.unwrap(), 2);
    }

    #[test]
    fn a_job_is_counted_as_paused_while_it_gives_way_to_a_click() {
        let cores = Cores::new(1);
        let [_job, click] =
            [Priority::Job, Priority::Click].map(|priority| Task::start(&cores, priority.into()).unwrap());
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
    async fn work_is_counted_as_its_review_says_and_ends_when_that_does() {
        let (cores, verdicts) = (Cores::new(1), Mutex::new(vec![None, Some(Priority::Job), Some(Priority::Click)]));
        let review: Review = Box::new(move |_| locked(&verdicts).pop().unwrap());
        let tasks = |cores: &Cores| locked(&cores.load).map(|load| load.tasks);
        let inside = cores.clone();
        let work = move |control: &Control| Ok([(); 3].map(|()| (control.check().is_ok(), tasks(&inside))));
        let seen = cores.run(Pace { priority: Priority::Click, review: Some(review) }, None, work).await.unwrap();
        assert_eq!(seen, [(true, [1, 0, 0]), (true, [0, 0, 1]), (false, [0, 0, 1])]);
        assert_eq!(tasks(&cores), [0, 0, 0]);
    }

    #[tokio::test]
    async fn a_click_runs_while_jobs_hold_every_core() {
        let cores = Cores::new(1);
        let (release, released) = std::sync::mpsc::channel::<()>();
        let mut job = Box::pin(cores.run(Priority::Job, None, move |_| Ok(released.recv().is_ok())));
        assert!((&mut job).now_or_never().is_none());
        cores.run(Priority::Click, None, move |_| Ok(release.send(()))).await.unwrap().unwrap();
        assert!(job.await.unwrap());
    }
}
