//! Asking a scene: a request is planned, prepared for and run.

use std::sync::Arc;

use ndarray::ArrayD;

use super::{Output, Plan, Prepared, Scene};
use crate::options::Request;
use crate::{Control, Error};

impl Scene {
    /// Checks a request against the picture and fills in its defaults. This is quick, unless its `region` or its
    /// `subject` needs a survey of its own.
    pub fn plan(&self, request: &Request) -> Result<Plan, Error> {
        Plan::new(self, request)
    }

    /// Plans, prepares and runs a request, keeping nothing.
    pub fn answer(&self, request: &Request, control: &Control) -> Result<Output, Error> {
        let plan = self.plan(request)?;
        plan.run(self, &self.prepare_all(&plan, control)?, control)
    }

    /// The array that a request for a [`Task::Field`](crate::Task::Field) asks for, indexed `[y, x, theta]` on the
    /// working grid. The metric has a fourth axis, for its six entries.
    ///
    /// ```
    /// use vesseltrack::ndarray::{Array2, s};
    /// use vesseltrack::{Control, FieldName, Picture, Request, Scene, Task};
    ///
    /// let mut image = Array2::from_elem((64, 96), 0.7);
    /// image.slice_mut(s![31..34, ..]).fill(0.3);
    /// let scene = Scene::new(Picture::from_array(image.view())?);
    /// let request = Request::parse(Task::Field(FieldName::Cost), br#"{"grid": {"scale": 1}}"#)?;
    /// let cost = scene.field(&request, &Control::default())?;
    /// assert_eq!(cost.shape(), [64, 96, 32]);
    /// // The line is cheap along itself, and dear across.
    /// assert!(10.0 * cost[[32, 48, 0]] < cost[[32, 48, 8]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn field(&self, request: &Request, control: &Control) -> Result<ArrayD<f32>, Error> {
        let plan = self.plan(request)?;
        plan.array(self, &self.prepare_all(&plan, control)?, control)
    }

    fn prepare_all(&self, plan: &Plan, control: &Control) -> Result<Vec<Arc<Prepared>>, Error> {
        plan.recipes().iter().map(|recipe| self.prepare(recipe, control).map(Arc::new)).collect()
    }
}
