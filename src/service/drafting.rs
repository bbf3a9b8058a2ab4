//! Works out the revision that some edits make. It asks for the picture and its cost map only if they need that.

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use super::{
    Service, Trace,
    cores::Priority,
    error::{Result, ServiceError},
    memory::Held,
    tracings::BYTES_PER_STORED,
};
use crate::{
    Control, Error, Format, Plan, Request,
    analysis::{Draft, Found, METHOD, Pool, Signature, Supplies, Tools, Tracing},
    options::EditsRequest,
    store::{Image, Revision, Which},
};

/// What the searches of the edits gave, each with the index of its edit.
type Finds = Vec<(usize, Held<Found>)>;

/// All of a stored tracing that some edits read.
struct Basis {
    latest: u32,
    /// Of the latest revision and those that are gone back to, by number.
    documents: HashMap<u32, Vec<u8>>,
    pool: Pool,
    edits: Arc<EditsRequest>,
    signature: Signature,
}

impl Basis {
    fn load(&self, number: u32) -> std::result::Result<Option<Tracing>, Error> {
        self.documents.get(&number).map(|document| Tracing::load(document, &self.pool)).transpose()
    }

    fn latest(&self) -> Result<Tracing> {
        self.load(self.latest)?.ok_or(ServiceError::Fault)
    }

    fn with_supplies<T>(&self, tools: Option<&dyn Tools>, finds: &Finds, work: impl FnOnce(&Supplies) -> T) -> T {
        let found: Vec<(usize, &Found)> = finds.iter().map(|(edit, held)| (*edit, &*held.value)).collect();
        work(&Supplies { tools, earlier: &|number| self.load(number), found: &found })
    }

    fn draft(&self, tools: Option<&dyn Tools>, finds: &Finds) -> Result<Draft> {
        let latest = self.latest()?;
        let (edited, remark) = self.with_supplies(tools, finds, |supplies| latest.edited(&self.edits, supplies))?;
        Ok(edited.signed(&self.edits, &self.signature).freeze(self.latest + 1, self.pool.clone(), remark)?)
    }

    fn request_for_tools(&self, finds: &Finds) -> Result<Request> {
        let latest = self.latest()?;
        Ok(self.with_supplies(None, finds, |supplies| latest.request_for(&self.edits, supplies))?)
    }

    fn bytes(&self) -> usize {
        self.pool.0.len() + self.documents.values().map(Vec::len).sum::<usize>()
    }
}

impl Service {
    pub(super) async fn draft(
        self: &Arc<Self>,
        image: &Image,
        latest: &Revision,
        (edits, signature): (&Arc<EditsRequest>, Signature),
        trace: &Trace,
    ) -> Result<Held<Draft>> {
        let mut read = vec![latest.clone()];
        for number in edits.revisions().filter(|&number| number < latest.number).collect::<BTreeSet<_>>() {
            let found = self.store.revision(image, Which::Number(number)).await?;
            read.extend(found.filter(|it| it.tracing == latest.tracing));
        }
        let bytes = BYTES_PER_STORED * latest.bytes + read[1..].iter().map(|it| it.bytes).sum::<usize>();
        let slot = self.gates.clicks.enter(&image.tenant).await?;
        let (room, timer) = (self.reserve(Priority::Click, bytes).await, trace.clone());
        let (pool, documents) = (self.pool(image, latest).await?, HashMap::new());
        let mut basis = Basis { latest: latest.number, documents, pool, edits: edits.clone(), signature };
        for revision in &read {
            basis.documents.insert(revision.number, self.contents(image, revision).await?.document);
        }
        let needs_tools = edits.adds_vessels() || read.iter().any(|revision| revision.method != METHOD);
        if !needs_tools && !edits.has_searches() {
            let edit = move |_: &Control| timer.timed("edit", || basis.draft(None, &Finds::new()));
            return self.compute_in(room, Priority::Click, None, edit, Draft::bytes).await;
        }

        let ask = move |_: &Control| Ok((basis.latest()?.searches(&basis.edits)?, basis));
        let asked = self.compute_in(room, Priority::Click, None, ask, |it: &(Vec<_>, Basis)| it.1.bytes()).await?;
        drop(slot);
        let mut finds = Finds::new();
        for (edit, request) in &asked.value.0 {
            finds.push((*edit, self.search(image, request, trace).await?));
        }
        let bytes = bytes + BYTES_PER_STORED * finds.iter().map(|it| it.1.value.bytes()).sum::<usize>();
        if !needs_tools {
            let edit = move |_: &Control| timer.timed("edit", || asked.value.1.draft(None, &finds));
            return self.compute(Priority::Click, bytes, None, edit, Draft::bytes).await;
        }

        let inputs = (asked.clone(), finds.clone());
        let ask = move |_: &Control| inputs.0.value.1.request_for_tools(&inputs.1);
        let request = self.compute(Priority::Click, bytes, None, ask, |_| 0).await?;
        let order = self.order(image, &request.value, Format::Geojson, trace).await?;
        let (turn, _slot) = self.take_turn(&order, trace).await?;
        let edit = move |plan: &Plan, scene: &_, maps: &[_], control: &_| {
            // The whole of it, so that its memory counts until the work ends.
            let asked = &asked;
            let draft = |tools: &dyn Tools| asked.value.1.draft(Some(tools), &finds);
            timer.timed("track", || plan.with_tools(scene, maps, control, draft))?
        };
        self.with_maps(order, turn, bytes, trace, edit, Draft::bytes).await
    }

    async fn search(self: &Arc<Self>, image: &Image, request: &Request, trace: &Trace) -> Result<Held<Found>> {
        let order = self.order(image, request, Format::Geojson, trace).await?;
        let ((turn, _slot), timer) = (self.take_turn(&order, trace).await?, trace.clone());
        let find = move |plan: &Plan, scene: &_, maps: &[_], control: &_| {
            Ok(timer.timed("track", || plan.search(scene, maps, control))?)
        };
        self.with_maps(order, turn, 0, trace, find, Found::bytes).await
    }
}
