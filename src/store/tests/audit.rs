use super::*;

async fn actions(store: &Store, tenant: &str) -> Vec<String> {
    let trail = store.trail(tenant, Some(ID), &Paging { limit: 100, after: None }).await.unwrap();
    trail.items.into_iter().rev().map(|entry| entry.action).collect()
}

#[tokio::test]
async fn the_trail_has_each_change_once_and_outlives_its_image() {
    let (store, _folder) = store().await;
    let image = store.image("a", ID).await.unwrap().unwrap();
    revise(&store, &image, None, "first").await.unwrap();
    assert_eq!(revise(&store, &image, None, "too late").await, None);
    assert!(store.delete_image(&actor("a"), ID).await.unwrap());
    assert!(!store.delete_image(&actor("a"), ID).await.unwrap());
    assert_eq!(actions(&store, "a").await, ["upload", "edit", "erase"]);
    assert_eq!(actions(&store, "b").await, ["upload"]);
}

#[tokio::test]
async fn a_change_that_cannot_be_recorded_is_not_made() {
    let (store, _folder) = store().await;
    let image = store.image("a", ID).await.unwrap().unwrap();
    store.database.write("DROP TABLE audit", values![]).await.unwrap();
    let (revision, story) = (Revision::after(None, 1), Story::default());
    assert!(
        store.add_revision(&image, None, (&revision, &story, Action::Trace), &Contents::default(), b"").await.is_err()
    );
    assert!(store.submit(&new_job("a"), None).await.is_err() && store.delete_image(&actor("a"), ID).await.is_err());
    assert_eq!(store.revision(&image, Which::Latest).await.unwrap(), None);
    assert!(claim(&store, LONG).await.is_none() && store.image("a", ID).await.unwrap().is_some());
}

#[tokio::test]
async fn a_delivered_image_goes_unless_it_has_a_later_revision() {
    let (store, _folder) = store().await;
    for tenant in ["a", "b"] {
        queue(&store, &NewJob { deliver: true, ..new_job(tenant) }).await;
        store.succeed(&claim(&store, LONG).await.unwrap(), "{}".into()).await.unwrap();
        let delivery = store.claim_delivery(tenant, LONG, true).await.unwrap().unwrap();
        store.settle_delivery(&delivery, &DeliveryOutcome::Delivered { erases: Some(1) }).await.unwrap();
    }
    let image = store.image("b", ID).await.unwrap().unwrap();
    revise(&store, &image, revise(&store, &image, None, "first").await.as_ref(), "second").await.unwrap();
    while store.erase_delivered().await.unwrap() {}
    assert_eq!(actions(&store, "a").await, ["upload", "track", "deliver", "erase"]);
    assert!(store.image("b", ID).await.unwrap().is_some());
}
