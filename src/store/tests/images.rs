use futures_util::future::join_all;

use super::*;

#[tokio::test]
async fn racing_uploads_leave_one_record_and_one_blob() {
    let ((store, _folder), id) = (store().await, new_id());
    let added = join_all((0..6).map(|_| add(&store, "a", &id, Uids::default()))).await;
    assert_eq!(added.iter().filter(|(_, is_new)| *is_new).count(), 1);
    assert!(added.iter().all(|(image, _)| *image == added[0].0));
    assert_eq!(store.image_file(&added[0].0).await.unwrap(), "pixels");
    assert_eq!(loose_blobs(&store).await, 0);
    assert_eq!(store.image("b", &id).await.unwrap(), None);
}

#[tokio::test]
async fn pages_run_newest_first_and_survive_a_deletion() {
    let (store, _folder) = store().await;
    let ids: Vec<String> = (0..5).map(|_| new_id()).collect();
    for (index, id) in ids.iter().enumerate() {
        add(&store, "a", id, Uids { study: Some("1.2".into()), series: None, instance: Some(format!("1.2.{index}")) })
            .await;
    }
    let (study, mut seen) = (Uids { study: Some("1.2".into()), ..Uids::default() }, Vec::new());
    let mut paging = Paging { limit: 2, after: None };
    loop {
        let page = store.images("a", &study.filter(), &paging).await.unwrap();
        seen.extend(page.items.into_iter().map(|image| image.id));
        let Some(next) = page.next else { break };
        paging.after = Some(next.to_string().parse().unwrap());
        store.delete_image(&actor("a"), seen.last().unwrap()).await.unwrap();
    }
    assert!(seen.iter().eq(ids.iter().rev()));
    let (instance, paging) = (Uids { instance: Some("1.2.2".into()), ..study }, Paging { limit: 9, after: None });
    assert_eq!(store.images("a", &instance.filter(), &paging).await.unwrap().items.len(), 1);
    assert!(store.images("b", &instance.filter(), &paging).await.unwrap().items.is_empty());
}

#[tokio::test]
async fn deleting_takes_jobs_and_blobs_but_not_the_other_tenants() {
    let (store, _folder) = store().await;
    let done = queue(&store, &NewJob { deliver: true, ..new_job("a") }).await;
    store.succeed(&claim(&store, LONG).await.unwrap(), "{}".into()).await.unwrap();
    let (done, image) = (reread(&store, &done).await, store.image("a", ID).await.unwrap().unwrap());
    queue(&store, &new_job("a")).await;
    let running = claim(&store, LONG).await.unwrap();

    assert!(store.delete_image(&actor("a"), ID).await.unwrap() && !store.delete_image(&actor("a"), ID).await.unwrap());
    assert!(matches!(store.image_file(&image).await, Err(StoreError::Missing)));
    assert!(matches!(store.job_result(&done).await, Err(StoreError::Missing)));
    assert!(!store.succeed(&running, "{}".into()).await.unwrap());
    assert_eq!(store.submit(&new_job("a"), None).await.unwrap(), Submitted::NoImage);
    assert_eq!((loose_blobs(&store).await, store.pending_deliveries().await.unwrap()), (0, 0));
    assert_eq!(store.image_file(&store.image("b", ID).await.unwrap().unwrap()).await.unwrap(), "pixels");
}

#[tokio::test]
async fn retention_spares_young_images_and_unfinished_work() {
    let (store, _folder) = store().await;
    queue(&store, &new_job("a")).await;
    assert!(!store.expire_images(RETENTION).await.unwrap());
    store.database.write("UPDATE images SET uploaded_at = 0", values![]).await.unwrap();
    assert!(store.expire_images(RETENTION).await.unwrap());
    assert!(store.image("a", ID).await.unwrap().is_some() && store.image("b", ID).await.unwrap().is_none());
}

#[tokio::test]
async fn a_blob_whose_writer_died_is_swept_and_cannot_be_adopted_later() {
    let (store, _folder) = store().await;
    let orphan = store.write_loose("images", "orphan".into()).await.unwrap();
    store.sweep().await.unwrap();
    assert!(store.blobs.get(&orphan).await.is_ok());
    store.database.write("UPDATE loose_blobs SET due_at = 1", values![]).await.unwrap();
    store.sweep().await.unwrap();
    assert!(matches!(store.blobs.get(&orphan).await, Err(StoreError::Missing)));
    assert!(loose::adopt(&mut store.database.begin().await.unwrap(), &orphan).await.is_err());
}

#[tokio::test]
async fn a_dropped_transaction_is_rolled_back() {
    let (store, _folder) = store().await;
    store.database.begin().await.unwrap().run("UPDATE images SET name = NULL", values![]).await.unwrap();
    assert!(store.note_upload((&actor("a"), Action::Upload), ID).await.unwrap().unwrap().facts.name.is_some());
}

#[tokio::test]
async fn a_newer_schema_is_refused_by_name() {
    let (location, _folder) = location().await;
    let store = Store::open(&location).await.unwrap();
    store.database.write("UPDATE _sqlx_migrations SET version = 99 WHERE version = 1", values![]).await.unwrap();
    drop(store);
    assert!(Store::open(&location).await.err().unwrap().to_string().contains("version 99, from a newer vesseltrack"));
}

#[tokio::test]
async fn a_copy_is_whole_and_a_second_run_mends_it() {
    let (folder, (target, _target_folder)) = (tempfile::tempdir().unwrap(), location().await);
    let source = Store::open(&Location { data_dir: folder.path().into(), ..Location::default() }).await.unwrap();
    let (target, (image, _)) = (Store::open(&target).await.unwrap(), add(&source, "a", ID, Uids::default()).await);
    let done = queue(&source, &NewJob { deliver: true, ..new_job("a") }).await;
    source.succeed(&claim(&source, LONG).await.unwrap(), "answer".into()).await.unwrap();
    let waiting = queue(&source, &new_job("a")).await;
    revise(&source, &image, None, "").await;
    let revision = source.revision(&image, Which::Latest).await.unwrap();
    assert!(revision.is_some());

    let copied = async || source.copy_into(&target).await.unwrap().iter().map(|tally| tally.copied).collect::<Vec<_>>();
    assert_eq!(copied().await, [0, 4, 1, 1, 1, 2, 1, 1]);
    target.blobs.put(&image.blob, "damaged".into()).await.unwrap();
    assert_eq!(copied().await, [0; 8]);
    assert_eq!(target.image_file(&target.image("a", ID).await.unwrap().unwrap()).await.unwrap(), "pixels");
    assert_eq!(target.revision(&image, Which::Latest).await.unwrap(), revision);
    assert_eq!(reread(&target, &done).await, reread(&source, &done).await);
    assert_eq!(target.job_result(&reread(&target, &done).await).await.unwrap(), "answer");
    assert_eq!(claim(&target, LONG).await.unwrap().job.id, waiting.id);
}
