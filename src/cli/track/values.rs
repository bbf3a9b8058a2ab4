//! Points and spacings as a command line has them.

use serde_json::{Value, json};

use crate::Spacing;

fn numbers(text: &str) -> Option<Vec<f64>> {
    text.split(',').map(|number| number.trim().parse().ok().filter(|number: &f64| number.is_finite())).collect()
}

pub(super) fn point(text: &str) -> Result<Value, &'static str> {
    match numbers(text).as_deref() {
        Some(&[x, y]) => Ok(json!([x, y])),
        Some(&[x, y, theta]) => Ok(json!({"x": x, "y": y, "theta": theta})),
        _ => Err("a point is X,Y or X,Y,THETA, such as 120.5,80"),
    }
}

pub(super) fn spacing(text: &str) -> Result<Spacing, &'static str> {
    match numbers(text).filter(|sizes| sizes.iter().all(|&size| size > 0.0)).as_deref() {
        Some(&[size]) => Ok(Spacing { x: size, y: size }),
        Some(&[x, y]) => Ok(Spacing { x, y }),
        _ => Err("a spacing is one number above 0, or two as X,Y"),
    }
}
