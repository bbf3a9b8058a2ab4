//! Takes a request through the engine's stages: plan, prepare, run, render.

use std::{
    pin::pin,
    sync::Arc,
    time::{Duration, Instant},
};

use bytes::Bytes;

use super::{
    Caller, Role, Service, Trace,
    cache::Part,
    cores::Priority,
    error::{Result, ServiceError},
    gate::Slot,
    memory::Held,
    rendering::{check_format, drawing_bytes, label},
    trail::getting,
};
use crate::{
    Control, Format, Output, Plan, Prepared, Recipe, Request, Scene,
    analysis::{Lifted, View},
    export,
    store::{Action, Image, ImageFacts, Lane},
};

/// The memory that surveying a picture takes.
const SURVEY_BYTES: usize = 40_000_000;

/// The image that an order is about, which may be stored or not.
pub(super) struct Source {
    pub(super) tenant: String,
    pub(super) id: String,
    pub(super) facts: ImageFacts,
    /// Its key in the cache, if anything of it may be kept.
    pub(super) key: Option<String>,
}

/// A request that has been checked against its image.
#[derive(Clone)]
pub(super) struct Order {
    source: Arc<Source>,
    scene: Held<Scene>,
    pub(super) plan: Plan,
}

/// On whose behalf an order is carried out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Turn {
    /// A client waits, and may be refused if the lane is full.
    Click,
    /// A click that was accepted as a job, or an upload's warming. Both are bounded already, and take no client's place.
    AcceptedClick,
    /// The caller holds a slot of the long lane.
    Job,
}

impl Service {
    /// Answers a request while its client waits. Dropping the future cancels the work.
    pub(crate) async fn answer(
        self: &Arc<Self>,
        caller: &Caller,
        id: &str,
        request: &Request,
        format: Format,
        trace: &Trace,
    ) -> Result<Bytes> {
        self.answer_as((caller, Role::Grader, getting(format, Action::Track)), id, request, format, trace).await
    }

    /// The default cost as a PNG.
    pub(crate) async fn cost_picture(self: &Arc<Self>, caller: &Caller, id: &str, trace: &Trace) -> Result<Bytes> {
        self.answer_as((caller, Role::Viewer, Action::View), id, &Request::cost_picture(), Format::Png, trace).await
    }

    async fn answer_as(
        self: &Arc<Self>,
        (caller, role, action): (&Caller, Role, Action),
        id: &str,
        request: &Request,
        format: Format,
        trace: &Trace,
    ) -> Result<Bytes> {
        let tenant = caller.tenant_as(role)?;
        // Under overload many requests end here, so this comes before the database is asked.
        let place = request.body.is_short().then(|| self.gates.clicks.keep_place(tenant)).transpose()?;
        let notices = self.store.notices();
        let image = self.image(tenant, id).await?;
        drop(place);
        let work = async {
            let order = self.order(&image, request, format, trace).await?;
            let (turn, _slot) = self.take_turn(&order, trace).await?;
            let answer = self.carry_out(order, turn, format, trace).await?;
            self.note(caller, action, Some(&image)).await.map(|()| answer)
        };
        self.while_stored(&image, notices, pin!(work)).await
    }

    /// Whether a click would find a place in its lane now.
    pub(crate) fn admits_click(&self, tenant: &str) -> Result<()> {
        self.gates.clicks.keep_place(tenant).map(drop)
    }

    /// The turn of an order whose client waits. A long one waits here for its slot.
    pub(super) async fn take_turn(&self, order: &Order, trace: &Trace) -> Result<(Turn, Option<Slot>)> {
        if order.plan.is_short() {
            return Ok((Turn::Click, None));
        }
        let (started, queued) = (Instant::now(), Box::pin(self.store.waiting(Lane::Long)).await?);
        let slot = self.gates.long.enter_beside(&order.source.tenant, queued).await?;
        trace.record("queue", started.elapsed(), None);
        Ok((Turn::Job, Some(slot)))
    }

    /// Starts preparing the default cost map, unless uploads come faster than that can be done.
    pub(crate) fn warm(self: &Arc<Self>, image: Image) {
        let Ok(permit) = self.warming.clone().try_acquire_owned() else { return };
        let (service, notices, trace) = (self.clone(), self.store.notices(), Trace::default());
        tokio::spawn(async move {
            let work = async {
                let order = service.order(&image, &Request::cost_picture(), Format::Geojson, &trace).await?;
                service.prepare_all(&order, Turn::AcceptedClick, &trace).await
            };
            // A failure shows when the map is asked for.
            let _ = service.while_stored(&image, notices, pin!(work)).await;
            drop(permit);
        });
    }

    pub(super) async fn order(
        self: &Arc<Self>,
        image: &Image,
        request: &Request,
        format: Format,
        trace: &Trace,
    ) -> Result<Order> {
        self.check_points(request)?;
        check_format(&image.facts, format)?;
        let Image { tenant, id, facts, blob, .. } = image.clone();
        self.order_on(Source { tenant, id, facts, key: Some(blob) }, self.scene(image, trace).await?, request, format)
            .await
    }

    pub(super) async fn order_on(
        &self,
        source: Source,
        scene: Held<Scene>,
        request: &Request,
        format: Format,
    ) -> Result<Order> {
        check_format(&source.facts, format)?;
        let plan = if scene.value.has_surveyed_for(request) {
            scene.value.plan(request)?
        } else {
            // A region or another subject is surveyed anew, which is work for the cores.
            let _slot = self.gates.decoding.enter(&source.tenant).await?;
            let (scene, request) = (scene.clone(), request.clone());
            let work = move |_: &Control| Ok(scene.value.plan(&request)?);
            Plan::clone(&self.compute(Priority::Preparation, SURVEY_BYTES, None, work, |_| 0).await?.value)
        };
        plan.check_memory(self.config.memory.saturating_sub(scene.memory.bytes()))?;
        Ok(Order { source: source.into(), scene, plan })
    }

    pub(super) async fn carry_out(
        self: &Arc<Self>,
        order: Order,
        turn: Turn,
        format: Format,
        trace: &Trace,
    ) -> Result<Bytes> {
        let Source { id, facts, .. } = &*order.source;
        let (timer, label, bytes) = (trace.clone(), label(id, facts, None), drawing_bytes(facts, format));
        let work = move |plan: &Plan, scene: &Scene, maps: &[Arc<Prepared>], control: &Control| {
            let body = match timer.timed("track", || plan.run(scene, maps, control))? {
                Output::Answer(answer) => {
                    timer.timed("render", || export::render_labelled(&answer, format, Some(scene.picture()), &label))?
                }
                Output::Npy(bytes) | Output::Png(bytes) => bytes,
            };
            Ok(body)
        };
        self.with_maps(order, turn, bytes, trace, work, Vec::len).await.map(Bytes::from_owner)
    }

    /// Runs `work` on what an order needs prepared. It may take `bytes` beside the memory of the plan's run, and be
    /// run again if it was stopped.
    pub(super) async fn with_maps<T: Send + Sync + 'static>(
        self: &Arc<Self>,
        order: Order,
        turn: Turn,
        bytes: usize,
        trace: &Trace,
        work: impl Fn(&Plan, &Scene, &[Arc<Prepared>], &Control) -> Result<T> + Send + Sync + 'static,
        weight: fn(&T) -> usize,
    ) -> Result<Held<T>> {
        let score = self.lift(&order, order.plan.lifted_view(), turn, trace).await?;
        let prepared = self.prepare_all(&order, turn, trace).await?;
        let Order { source, scene, plan } = order;

        let (bytes, cache) = (plan.run_bytes() + bytes, self.cache.clone());
        let work = move |control: &Control| {
            let _score = &score;
            let maps: Vec<_> = prepared.iter().map(|held| held.value.clone()).collect();
            let outcome = work(&plan, &scene.value, &maps, control);
            // A run may leave its front in what was prepared.
            prepared.iter().for_each(|held| cache.reweigh(&held.memory, held.value.bytes()));
            outcome
        };
        if turn == Turn::Job {
            return self.compute(Priority::Job, bytes, Some(trace), work, weight).await;
        }
        // A click takes its slot only now, so that one on a cold image holds up none on a warm one.
        self.compute_click((turn == Turn::Click).then_some(&source.tenant), bytes, trace, work, weight).await
    }

    async fn prepare_all(self: &Arc<Self>, order: &Order, turn: Turn, trace: &Trace) -> Result<Vec<Held<Prepared>>> {
        let mut all = Vec::new();
        for recipe in order.plan.recipes() {
            all.push(self.prepare(order, recipe, turn, trace).await?);
        }
        Ok(all)
    }

    async fn prepare(
        self: &Arc<Self>,
        order: &Order,
        recipe: &Recipe,
        turn: Turn,
        trace: &Trace,
    ) -> Result<Held<Prepared>> {
        let make = || {
            let (service, order, follower, own) = (self.clone(), order.clone(), trace.clone(), recipe.clone());
            async move {
                let score = service.lift(&order, own.lifted_view(), turn, &follower).await?;
                let (scene, bytes) = (order.scene.clone(), own.peak_bytes());
                let work = move |control: &Control| {
                    let _score = score;
                    Ok(scene.value.prepare(&own, control)?)
                };
                service.prepare_in_turn(&order, turn, bytes, &follower, work, Prepared::bytes).await
            }
        };
        let started = Instant::now();
        let (prepared, was_cached) = self.kept(order, Part::Prepared(recipe.clone()), make).await?;
        if recipe.lifted_view().is_some() && !trace.has("score") {
            // What was made from the score was there, or another request made it.
            trace.record("score", Duration::ZERO, Some(was_cached));
        }
        trace.record("prepare", started.elapsed(), Some(was_cached));
        Ok(prepared)
    }

    /// The orientation score of a view. The scene finds it again for as long as the result is held.
    async fn lift(
        self: &Arc<Self>,
        order: &Order,
        view: Option<View>,
        turn: Turn,
        trace: &Trace,
    ) -> Result<Option<Held<Lifted>>> {
        let Some(view) = view else { return Ok(None) };
        let make = || {
            let (service, order, follower, own) = (self.clone(), order.clone(), trace.clone(), view.clone());
            async move {
                let (scene, bytes) = (order.scene.clone(), own.lifting_bytes());
                let work = move |control: &Control| Ok(scene.value.lifted(&own, control)?);
                service.prepare_in_turn(&order, turn, bytes, &follower, work, Lifted::bytes).await
            }
        };
        let started = Instant::now();
        let (lifted, was_cached) = self.kept(order, Part::Score(view.clone()), make).await?;
        order.scene.value.remember(&view, &lifted.value);
        if !trace.has("score") {
            trace.record("score", started.elapsed(), Some(was_cached));
        }
        Ok(Some(lifted))
    }

    /// Computes something that will be cached: a job in its own slot, and a click in one of those for preparing.
    async fn prepare_in_turn<T: Send + Sync + 'static>(
        &self,
        order: &Order,
        turn: Turn,
        bytes: usize,
        follower: &Trace,
        work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
        weight: fn(&T) -> usize,
    ) -> Result<Held<T>> {
        let (priority, _slot) = match turn {
            Turn::Job => (Priority::Job, None),
            Turn::AcceptedClick => (Priority::Preparation, Some(self.gates.preparation.enter_admitted().await?)),
            Turn::Click => (Priority::Preparation, Some(self.gates.preparation.enter(&order.source.tenant).await?)),
        };
        self.compute(priority, bytes, Some(follower), work, weight).await
    }

    /// From the cache, with whether it was there, unless nothing of the order's picture may be kept.
    async fn kept<T: Send + Sync + 'static, F: Future<Output = Result<Held<T>>> + Send + 'static>(
        &self,
        order: &Order,
        part: Part,
        make: impl FnOnce() -> F,
    ) -> Result<(Held<T>, bool)> {
        match &order.source.key {
            Some(key) => self.cache.get_or_make((key.clone(), part), make).await,
            None => Ok((Box::pin(make()).await?, false)),
        }
    }

    pub(super) fn check_points(&self, request: &Request) -> Result<()> {
        self.check_point_count(request.point_count())
    }

    pub(super) fn check_point_count(&self, points: usize) -> Result<()> {
        let limit = self.config.max_points;
        if points > limit {
            return Err(ServiceError::TooLarge(format!(
                "the request has {points} points; the limit is {limit}, set by --max-points"
            )));
        }
        Ok(())
    }
}
