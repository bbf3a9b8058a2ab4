use std::collections::HashSet;

use futures_util::future::join_all;

use super::*;
use crate::store::delivery_state::DeliveryStatus;

#[tokio::test]
async fn racing_workers_claim_each_job_once() {
    let (store, _folder) = store().await;
    for _ in 0..8 {
        queue(&store, &new_job("a")).await;
    }
    let claims: Vec<Claim> = join_all((0..10).map(|_| claim(&store, LONG))).await.into_iter().flatten().collect();
    assert_eq!((claims.len(), claims.iter().map(|claim| &claim.job.id).collect::<HashSet<_>>().len()), (8, 8));
    assert_eq!(claims[0].request, new_job("a").request);
}

#[tokio::test]
async fn tenants_and_the_backlog_take_turns() {
    let (store, _folder) = store().await;
    let backlog = NewJob { lane: Lane::Backlog, task: JobTask::Tracks, ..new_job("a") };
    for job in [new_job("a"), backlog, new_job("b"), NewJob { lane: Lane::Short, ..new_job("b") }] {
        join_all([queue(&store, &job), queue(&store, &job)]).await;
    }
    for _ in 0..2 {
        let mut served = HashSet::new();
        for _ in 0..3 {
            let job = claim(&store, LONG).await.unwrap().job;
            assert!(served.insert((job.tenant, job.task)));
        }
    }
    assert!(claim(&store, LONG).await.is_none());
}

#[tokio::test]
async fn the_bound_holds_in_a_race_and_shuts_no_tenant_out() {
    let ((store, _folder), job, nobody) = (store().await, new_job("a"), Waiting::default());
    queue(&store, &NewJob { lane: Lane::Backlog, ..new_job("a") }).await;
    let outcomes = join_all((0..8).map(|_| store.submit(&job, Some((3, &nobody))))).await;
    assert_eq!(outcomes.iter().filter(|outcome| matches!(outcome, Ok(Submitted::QueueFull))).count(), 5);
    assert!(matches!(store.submit(&new_job("b"), Some((3, &nobody))).await, Ok(Submitted::New(_))));
    assert!(matches!(store.submit(&new_job("b"), Some((3, &nobody))).await, Ok(Submitted::QueueFull)));
}

#[tokio::test]
async fn a_key_makes_one_job_for_each_tenant_even_when_the_queue_is_full() {
    let ((store, _folder), nobody) = (store().await, Waiting::default());
    let keyed = |tenant, body: &'static str| NewJob {
        idempotency_key: Some("k".into()),
        request: body.into(),
        ..new_job(tenant)
    };
    let job = keyed("a", r#"{"x":1,"y":2}"#);
    let outcomes = join_all((0..4).map(|_| store.submit(&job, Some((1, &nobody))))).await;
    assert_eq!(outcomes.iter().filter(|outcome| matches!(outcome, Ok(Submitted::Repeated(_)))).count(), 3);
    assert!(matches!(store.submit(&keyed("a", r#"{"y": 2, "x": 1}"#), None).await, Ok(Submitted::Repeated(_))));
    assert_eq!(store.submit(&keyed("a", "{}"), None).await.unwrap(), Submitted::KeyReused);
    queue(&store, &keyed("b", "{}")).await;
}

#[tokio::test]
async fn a_worker_that_lost_its_lease_can_write_nothing() {
    let (store, _folder) = store().await;
    let job = queue(&store, &new_job("a")).await;
    let paused = claim(&store, Duration::ZERO).await.unwrap();
    recover(&store).await;
    let heir = claim(&store, LONG).await.unwrap();
    recover(&store).await;
    store.hand_back(&paused).await.unwrap();
    assert!(!store.renew(&paused, LONG, 0.9).await.unwrap() && store.renew(&heir, LONG, 0.5).await.unwrap());
    assert_eq!(reread(&store, &job).await.progress, 0.5);
    assert!(!store.fail(&paused, &Failure { status: 500, detail: "late".into() }).await.unwrap());
    assert!(
        store.succeed(&heir, "heir".into()).await.unwrap() && !store.succeed(&paused, "late".into()).await.unwrap()
    );
    assert_eq!(store.job_result(&reread(&store, &job).await).await.unwrap(), "heir");
    assert_eq!(loose_blobs(&store).await, 0);
}

#[tokio::test]
async fn a_job_fails_after_three_deaths_and_a_hand_back_is_none() {
    let (store, _folder) = store().await;
    let job = queue(&store, &NewJob { deliver: true, ..new_job("a") }).await;
    store.hand_back(&claim(&store, LONG).await.unwrap()).await.unwrap();
    for attempt in 1..=3 {
        if attempt == 3 {
            assert!(store.claim(&[Lane::Long], LONG, false).await.unwrap().is_none());
        }
        assert_eq!(claim(&store, Duration::ZERO).await.unwrap().job.attempts, attempt);
        recover(&store).await;
    }
    let job = reread(&store, &job).await;
    assert_eq!((job.status, job.failure.unwrap().status), (JobStatus::Failed, 500));
    assert_eq!(job.delivery.unwrap().status, DeliveryStatus::Failed);
}

#[tokio::test]
async fn dismissing_stops_a_running_job_and_spares_a_finished_one() {
    let (store, _folder) = store().await;
    let (first, second) = (queue(&store, &new_job("a")).await, queue(&store, &new_job("a")).await);
    let (running, finishing) = (claim(&store, LONG).await.unwrap(), claim(&store, LONG).await.unwrap());
    store.succeed(&finishing, "{}".into()).await.unwrap();
    assert_eq!(store.dismiss_job(&actor("b"), &first.id).await.unwrap(), None);
    assert_eq!(store.dismiss_job(&actor("a"), &first.id).await.unwrap().unwrap().status, JobStatus::Dismissed);
    assert_eq!(store.dismiss_job(&actor("a"), &second.id).await.unwrap().unwrap().status, JobStatus::Successful);
    assert!(!store.succeed(&running, "{}".into()).await.unwrap());
}

#[tokio::test]
async fn a_delivery_falls_due_with_its_result_and_is_retried_under_a_lease() {
    let (store, _folder) = store().await;
    let job = queue(&store, &NewJob { deliver: true, ..new_job("a") }).await;
    let take = async |tenant, lease| store.claim_delivery(tenant, lease, true).await.unwrap();
    assert!(take("a", LONG).await.is_none());
    store.succeed(&claim(&store, LONG).await.unwrap(), "{}".into()).await.unwrap();
    assert!(take("b", LONG).await.is_none());

    let (dead, heir) = (take("a", Duration::ZERO).await.unwrap(), take("a", LONG).await.unwrap());
    assert!(take("a", LONG).await.is_none() && store.renew_delivery(&heir, LONG).await.unwrap());
    assert!(!store.settle_delivery(&dead, &DeliveryOutcome::Failed { error: "late".into() }).await.unwrap());
    store
        .settle_delivery(&heir, &DeliveryOutcome::Retry { after: Duration::ZERO, error: "down".into() })
        .await
        .unwrap();
    assert_eq!(reread(&store, &job).await.delivery.unwrap().error.as_deref(), Some("down"));

    let last = take("a", Duration::ZERO).await.unwrap();
    assert_eq!(last.job.id, job.id);
    store.settle_delivery(&last, &DeliveryOutcome::Delivered { erases: None }).await.unwrap();
    assert_eq!(
        reread(&store, &job).await.delivery,
        Some(Delivery { status: DeliveryStatus::Delivered, attempts: 3, error: None })
    );
    assert!(take("a", LONG).await.is_none());
}

#[tokio::test]
async fn the_delivery_that_was_tried_least_goes_first_and_alone_in_a_pause() {
    let (store, _folder) = store().await;
    let finish = async || {
        let job = queue(&store, &NewJob { deliver: true, ..new_job("a") }).await;
        store.succeed(&claim(&store, LONG).await.unwrap(), "{}".into()).await.unwrap();
        Some(job.id)
    };
    let take =
        async |with_retries| store.claim_delivery("a", Duration::ZERO, with_retries).await.unwrap().map(|it| it.job.id);
    let failing = finish().await;
    assert_eq!([take(false).await, take(false).await, take(true).await], [failing.clone(), None, failing]);
    let new = finish().await;
    assert_eq!(take(true).await, new);
}

#[tokio::test]
async fn a_task_of_a_newer_release_waits_and_holds_up_no_other() {
    let (store, _folder) = store().await;
    let newer = queue(&store, &NewJob { task: JobTask::Unknown("foretell".into()), ..new_job("a") }).await;
    for task in [JobTask::Tracks, JobTask::Trees, JobTask::Sending] {
        queue(&store, &NewJob { task: task.clone(), ..new_job("a") }).await;
        assert_eq!(claim(&store, LONG).await.unwrap().job.task, task);
    }
    assert!(claim(&store, LONG).await.is_none());
    let waiting = reread(&store, &newer).await;
    assert_eq!((waiting.status, waiting.attempts, waiting.task.name()), (JobStatus::Accepted, 0, "foretell"));
}
