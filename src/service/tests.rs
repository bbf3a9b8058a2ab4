//! What the memory budget holds back.

use futures_util::{FutureExt, TryStreamExt, future::BoxFuture};
use tokio::time::timeout;

use super::*;
use crate::{Format, Request, Task, store::Location};

const BUDGET: usize = 500_000_000;

#[tokio::test]
async fn reading_tracings_and_answering_on_an_unkept_file_wait_for_memory_and_give_it_back() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&Location { data_dir: folder.path().into(), ..Location::default() }).await.unwrap();
    let config = Config {
        threads: 2,
        memory: BUDGET,
        cache: 0,
        queue: 8,
        click_queue: 8,
        max_body: 1 << 20,
        max_pixels: 1 << 20,
        max_points: 100,
        retention: None,
        deidentify: false,
        lease: Duration::from_secs(60),
        pacs: Routing::default(),
    };
    let (service, trace, format) = (Service::start(config, store), Trace::default(), Format::Geojson);
    let upload = Upload { file: include_bytes!("../../tests/released/line.pgm")[..].into(), ..Upload::default() };
    let caller = &Caller::with_key("a");
    let id = service.add_image(caller, upload.clone(), &trace).await.unwrap().0.id;
    service.start_tracing(caller, &id, b"", format, &trace).await.unwrap();
    let in_region = Request::parse(Task::Trees, br#"{"region": [[0, 0], [60, 0], [60, 40], [0, 40]]}"#).unwrap();

    let (any, edits) = (Precondition::default(), br#"[{"op": "remeasure"}]"#);
    let works: [BoxFuture<error::Result<bytes::Bytes>>; 5] = [
        async {
            Ok(service.summary(caller, Selection::default()).await?.try_collect::<Vec<_>>().await?.concat().into())
        }
        .boxed(),
        async { Ok(service.history(caller, &id).await?.try_collect::<Vec<_>>().await?.concat().into()) }.boxed(),
        async { Ok(service.tracing(caller, &id, None, format, &trace).await?.body) }.boxed(),
        async { Ok(service.edit_tracing((caller, &id), edits, (&any, None), format, &trace).await?.body) }.boxed(),
        service.answer_unkept(caller, upload, in_region, format, &trace).boxed(),
    ];
    for (index, mut work) in works.into_iter().enumerate() {
        let all = service.cache.make_room(BUDGET, BUDGET).await;
        assert!(timeout(Duration::from_millis(100), &mut work).await.is_err(), "work {index} did not wait");
        drop(all);
        assert!(!work.await.unwrap().is_empty());
    }
    service.drain(Duration::ZERO).await;
    assert_eq!(service.memory.used(), 0);
}

#[test]
fn an_image_that_was_stored_unturned_stays_so_and_says_it() {
    let mut file = Vec::new();
    let mut png = png::Encoder::new(&mut file, 30, 20);
    png.add_text_chunk("exif:Orientation".into(), "6".into()).unwrap();
    png.write_header().unwrap().write_image_data(&std::array::from_fn::<_, 600, _>(|at| at as u8)).unwrap();
    let read = |is_upright| {
        let reading = images::Reading::of(&crate::store::ImageFacts { is_upright, ..Default::default() });
        let scene = crate::Scene::new(reading.applied(crate::Picture::decode(&file, &Default::default()).unwrap()));
        let request = Request::parse(Task::Trees, b"{}").unwrap();
        let crate::Output::Answer(answer) = scene.answer(&request, &Default::default()).unwrap() else { panic!() };
        let rgb = scene.picture().to_rgb8();
        (scene.picture().width(), [rgb[0], rgb[3]], serde_json::to_string(&answer).unwrap().contains("not-turned"))
    };
    assert_eq!(read(false), (30, [0, 1], true));
    assert_eq!(read(true), (20, [570, 540].map(|at: usize| at as u8), false));
}
