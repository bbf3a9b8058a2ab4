//! Takes a request through the engine's stages: plan, prepare, run, render.

use std::{sync::Arc, time::Instant};

use bytes::Bytes;

use super::{
    Service, Trace,
    cache::Part,
    cores::Priority,
    error::{Result, ServiceError},
    images::DRAWING_BYTES_PER_PIXEL,
    memory::Held,
};
use crate::{
    Control, Format, Output, Plan, Prepared, Recipe, Request, Scene, export,
    store::{Image, Lane},
};

/// A request that has been checked against its image.
pub(super) struct Order {
    image: Image,
    scene: Held<Scene>,
    pub(super) plan: Plan,
}

/// On whose behalf an order is carried out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Turn {
    /// A client waits, and may be refused if the lane is full.
    Click,
    /// A click that was accepted as a job.
    AcceptedClick,
    /// The caller holds a slot of the long lane.
    Job,
}

impl Service {
    /// Answers a request while its client waits. Dropping the future cancels the work.
    pub(crate) async fn answer(
        self: &Arc<Self>,
        tenant: &str,
        id: &str,
        request: &Request,
        format: Format,
        trace: &Trace,
    ) -> Result<Bytes> {
        // Under overload most requests end here, so this comes before the database is asked.
        let place = request.body.is_short().then(|| self.lanes.clicks.keep_place(tenant)).transpose()?;
        let notices = self.store.notices();
        let image = self.image(tenant, id).await?;
        drop(place);
        let work = async {
            let order = self.order(&image, request, format, trace).await?;
            if order.plan.is_short() {
                return self.carry_out(order, Turn::Click, format, trace).await;
            }
            let (started, queued) = (Instant::now(), self.store.waiting(Lane::Long).await?);
            let _slot = self.lanes.long.enter_beside(tenant, queued).await?;
            trace.record("queue", started.elapsed(), None);
            self.carry_out(order, Turn::Job, format, trace).await
        };
        self.while_stored(&image, notices, work).await
    }

    /// Starts preparing the default cost map, unless uploads come faster than that can be done.
    pub(crate) fn warm(self: &Arc<Self>, image: Image) {
        let Ok(permit) = self.warming.clone().try_acquire_owned() else { return };
        let (service, notices, trace) = (self.clone(), self.store.notices(), Trace::default());
        tokio::spawn(async move {
            let work = async {
                let order = service.order(&image, &Request::cost_picture(), Format::Geojson, &trace).await?;
                service.prepare_all(&order, Turn::Click, &trace).await
            };
            // A failure shows when the map is asked for.
            let _ = service.while_stored(&image, notices, work).await;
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
        let (points, limit) = (request.point_count(), self.config.max_points);
        if points > limit {
            return Err(ServiceError::TooLarge(format!(
                "the request has {points} points; the limit is {limit}, set by --max-points"
            )));
        }
        super::jobs::check_format(image, format)?;
        let scene = self.scene(image, trace).await?;
        let plan = scene.value.plan(request)?;
        plan.check_memory(self.config.memory.saturating_sub(scene.memory.bytes()))?;
        Ok(Order { image: image.clone(), scene, plan })
    }

    pub(super) async fn carry_out(
        self: &Arc<Self>,
        order: Order,
        turn: Turn,
        format: Format,
        trace: &Trace,
    ) -> Result<Bytes> {
        let prepared = self.prepare_all(&order, turn, trace).await?;
        let Order { image, scene, plan } = order;

        // A click takes its slot only now, so that one on a cold image holds up none on a warm one.
        let started = Instant::now();
        let (priority, slot) = match turn {
            Turn::Click => (Priority::Click, Some(self.lanes.clicks.enter(&image.tenant).await?)),
            Turn::AcceptedClick => (Priority::Click, Some(self.lanes.clicks.enter_admitted().await?)),
            Turn::Job => (Priority::Job, None),
        };
        if slot.is_some() {
            trace.record("queue", started.elapsed(), None);
        }

        let bytes = plan.run_bytes() + drawing_bytes(&image, format);
        let (timer, cache) = (trace.clone(), self.cache.clone());
        let work = move |control: &Control| {
            let (_slot, started) = (slot, Instant::now());
            let maps: Vec<_> = prepared.iter().map(|held| held.value.clone()).collect();
            let output = plan.run(&scene.value, &maps, control);
            // A run may leave its front in what was prepared.
            prepared.iter().for_each(|held| cache.reweigh(&held.memory, held.value.bytes()));
            timer.record("track", started.elapsed(), None);
            let started = Instant::now();
            let body = match output? {
                Output::Answer(answer) => export::render(&answer, format, scene.value.picture())?,
                Output::Npy(bytes) | Output::Png(bytes) => bytes,
            };
            timer.record("render", started.elapsed(), None);
            Ok(body)
        };
        self.compute(priority, bytes, Some(trace), work, Vec::len).await.map(Bytes::from_owner)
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
        let key = (order.image.blob.clone(), Part::Prepared(recipe.clone()));
        let (service, tenant, follower) = (self.clone(), order.image.tenant.clone(), trace.clone());
        let (scene, recipe) = (order.scene.clone(), recipe.clone());
        let make = async move {
            let (priority, _slot) = match turn {
                Turn::Job => (Priority::Job, None),
                _ => (Priority::Preparation, Some(service.lanes.preparation.enter(&tenant).await?)),
            };
            let bytes = recipe.peak_bytes();
            let work = move |control: &Control| Ok(scene.value.prepare(&recipe, control)?);
            service.compute(priority, bytes, Some(&follower), work, Prepared::bytes).await
        };
        let started = Instant::now();
        let (prepared, was_cached) = self.cache.get_or_make(key, make).await?;
        trace.record("prepare", started.elapsed(), Some(was_cached));
        Ok(prepared)
    }

    /// Runs `work` on the cores once `bytes` of the budget are free, and goes on counting the result's `weight`.
    pub(super) async fn compute<T: Send + Sync + 'static>(
        &self,
        priority: Priority,
        bytes: usize,
        follower: Option<&Trace>,
        work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
        weight: fn(&T) -> usize,
    ) -> Result<Held<T>> {
        // Jobs leave a part of the budget free, so that a click does not wait for one to end.
        let budget = self.config.memory;
        let ceiling = if priority == Priority::Job { budget - budget / 8 } else { budget };
        let reservation = self.cache.make_room(bytes, ceiling).await;
        let control = self.cores.control(priority);
        if let Some(trace) = follower {
            trace.follow(&control);
        }
        let held = move |control: &Control| work(control).map(|value| reservation.hold(weight(&value), value));
        self.cores.run(priority, control, held).await
    }
}

/// The memory that rendering takes beside the answer.
pub(super) fn drawing_bytes(image: &Image, format: Format) -> usize {
    if format == Format::Png { image.facts.width * image.facts.height * DRAWING_BYTES_PER_PIXEL } else { 0 }
}
