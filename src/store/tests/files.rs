use super::*;

/// Adds an image of the file that tenant `a` has as the image `ID`.
async fn add_frame(store: &Store, id: &str) -> Image {
    let facts = ImageFacts { format: "tiff".into(), frame: 1, width: 3, height: 4, ..ImageFacts::default() };
    let ids = Ids { image: id.into(), file: ID.into() };
    store.add_image((&actor("a"), Action::Upload), &ids, &facts, Bytes::from_static(b"pixels")).await.unwrap().0
}

async fn has_blob(store: &Store, image: &Image) -> bool {
    store.blobs.get(&image.blob).await.is_ok()
}

#[tokio::test]
async fn a_file_is_one_blob_that_goes_with_its_last_image_even_if_the_first_is_of_an_older_release() {
    for is_older in [false, true] {
        let (store, _folder) = store().await;
        if is_older {
            store.database.write("DELETE FROM image_files", values![]).await.unwrap();
        }
        let (first, second) = (store.image("a", ID).await.unwrap().unwrap(), add_frame(&store, "second").await);
        assert!(first.blob != second.blob && !has_blob(&store, &second).await);
        assert!(store.delete_image(&actor("a"), ID).await.unwrap());
        let third = add_frame(&store, "third").await;
        assert!(store.delete_image(&actor("a"), "second").await.unwrap());
        assert_eq!(store.image_file(&third).await.unwrap(), "pixels");
        assert!(has_blob(&store, &first).await && !has_blob(&store, &third).await);

        assert!(store.delete_image(&actor("a"), "third").await.unwrap());
        assert!(!has_blob(&store, &first).await && loose_blobs(&store).await == 0);
        assert!(has_blob(&store, &store.image("b", ID).await.unwrap().unwrap()).await);
    }
}

#[tokio::test]
async fn frames_that_come_while_others_go_keep_their_file() {
    let (store, _folder) = store().await;
    let mut last = ID.to_owned();
    for round in 0..8 {
        let ids = ["x", "y"].map(|name| format!("{name}{round}"));
        let eraser = actor("a");
        let (one, other, gone) =
            tokio::join!(add_frame(&store, &ids[0]), add_frame(&store, &ids[1]), store.delete_image(&eraser, &last));
        assert!(gone.unwrap() && !(has_blob(&store, &one).await && has_blob(&store, &other).await));
        store.delete_image(&actor("a"), &one.id).await.unwrap();
        assert_eq!(store.image_file(&other).await.unwrap(), "pixels");
        last = other.id;
    }
    assert_eq!(loose_blobs(&store).await, 0);
}

#[tokio::test]
async fn a_copy_has_a_shared_file_once() {
    let ((source, _folder), (location, _other)) = (store().await, location().await);
    let (frame, target) = (add_frame(&source, "frame").await, Store::open(&location).await.unwrap());
    source.delete_image(&actor("a"), ID).await.unwrap();
    source.copy_into(&target).await.unwrap();
    assert_eq!(target.image_file(&frame).await.unwrap(), "pixels");
    assert!(!has_blob(&target, &frame).await);
}
