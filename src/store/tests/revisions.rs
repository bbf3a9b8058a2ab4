use super::*;

async fn image(store: &Store, tenant: &str) -> Image {
    store.image(tenant, ID).await.unwrap().unwrap()
}

#[tokio::test]
async fn of_many_revisions_on_one_base_exactly_one_is_stored() {
    let (store, _folder) = store().await;
    let (image, mut base) = (image(&store, "a").await, None);
    for vertices in ["one", "", "three"] {
        let rivals =
            futures_util::future::join_all((0..4).map(|_| revise(&store, &image, base.as_ref(), vertices))).await;
        let [winner] = &rivals.into_iter().flatten().collect::<Vec<_>>()[..] else { panic!("not one winner") };
        base = Some(winner.clone());
    }
    assert_eq!(
        store.revision(&image, Which::Latest).await.unwrap(),
        base.clone().map(|it| Revision { bytes: 17, ..it })
    );
    assert_eq!(store.vertices(&image, base.as_ref().unwrap()).await.unwrap().unwrap(), b"onethree");
    let second = store.revision(&image, Which::Keyed("")).await.unwrap().unwrap();
    assert_eq!((second.number, store.vertices(&image, &second).await.unwrap().unwrap()), (2, b"one".into()));
    let latest = base.unwrap();
    let [listed] = &store.digests("a", &[ID, "other"], &Filter::default()).await.unwrap()[..] else {
        panic!("not one digest")
    };
    assert_eq!(
        (&*listed.image.id, listed.image.facts.name.as_deref(), &listed.digest),
        (ID, Some("œil"), &latest.tag())
    );
    for (tenant, after, count) in [("a", None, 1), ("a", Some((image.created_at, image.id.clone())), 0), ("b", None, 0)]
    {
        assert_eq!(store.next_digests(tenant, &Filter::default(), after, 9).await.unwrap().items.len(), count);
    }
    let [(revision, story)] = &store.history(&image, &latest, 1, 1).await.unwrap()[..] else { panic!("not one") };
    assert_eq!((revision.number, revision.method, &*story.author), (2, 7, "œ"));
}

#[tokio::test]
async fn a_tracing_goes_with_its_image_and_an_edit_of_an_erased_one_never_lands_on_the_next() {
    let (store, _folder) = store().await;
    let image = image(&store, "a").await;
    let erased = revise(&store, &image, None, "old").await.unwrap();
    assert!(store.delete_tracing(&actor("a"), &image, &erased).await.unwrap());
    revise(&store, &image, None, "new").await.unwrap();
    assert_eq!(
        (revise(&store, &image, Some(&erased), "").await, store.vertices(&image, &erased).await.unwrap()),
        (None, None)
    );
    assert!(!store.delete_tracing(&actor("a"), &image, &erased).await.unwrap());
    assert!(store.delete_image(&actor("a"), ID).await.unwrap());
    assert!(store.database.read("SELECT tag FROM revisions", values![]).await.unwrap().is_empty());
    assert_eq!(revise(&store, &image, None, "").await, None);
}

#[tokio::test]
async fn retention_spares_a_corrected_tracing_unless_it_is_told_not_to() {
    let (store, _folder) = store().await;
    let (corrected, plain) = (image(&store, "a").await, image(&store, "b").await);
    let first = revise(&store, &corrected, None, "").await;
    revise(&store, &corrected, first.as_ref(), "").await.unwrap();
    revise(&store, &plain, None, "").await.unwrap();
    store.database.write("UPDATE images SET uploaded_at = 0", values![]).await.unwrap();
    let all = Retention { takes_corrected: true, ..RETENTION };
    assert!(!store.expire_images(all).await.unwrap(), "a revision counts as use");
    store.database.write("UPDATE revisions SET created_at = 0", values![]).await.unwrap();
    assert!(store.expire_images(RETENTION).await.unwrap());
    assert!(store.image("a", ID).await.unwrap().is_some() && store.image("b", ID).await.unwrap().is_none());
    assert!(store.expire_images(all).await.unwrap() && store.image("a", ID).await.unwrap().is_none());
}
