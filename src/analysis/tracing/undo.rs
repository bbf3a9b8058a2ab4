//! Takes back one revision. Each thing that it changed gets its old value again, unless it has been changed once more.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::{Tracing, Track};
use crate::Error;
use crate::analysis::warnings::ABOUT_SPACING;
use crate::vessels::{Editor, taken_back};
use crate::warning::Warning;

impl Tracing {
    /// `after` is the revision, and `before` the one before it.
    pub(super) fn take_back(&mut self, after: &Self, before: &Self) -> Result<(), Error> {
        let is_about_trees = !before.has_same_trees(after);
        if is_about_trees && self.corrections.run != after.corrections.run {
            return Err(Error::Invalid("that cannot be undone, since the picture has been traced anew".into()));
        }
        let built_on = || Error::Invalid("that cannot be undone, since a later edit changed the same thing".into());
        if is_about_trees {
            self.take_back_trees(after, before).ok_or_else(built_on)?;
        }
        self.take_back_the_rest(after, before).ok_or_else(built_on)
    }

    /// Whether both have the same trees and findings, from one run of `auto`.
    fn has_same_trees(&self, other: &Self) -> bool {
        self.corrections.run == other.corrections.run
            && self.graph.has_same_segments(&other.graph)
            && self.findings.stored() == other.findings.stored()
    }

    fn take_back_trees(&mut self, after: &Self, before: &Self) -> Option<()> {
        if before.corrections.run != after.corrections.run {
            self.has_same_trees(after).then_some(())?;
            (self.parameters, self.graph) = (before.parameters.clone(), before.graph.clone());
            (self.extent, self.corrections.run) = (before.extent, before.corrections.run);
            self.warnings = with_those_about_spacing(&before.warnings, &self.warnings);
            self.provenance.method = before.provenance.method;
            self.provenance.networks.extend(before.provenance.networks.clone());
            return self.set_findings(before.findings.stored()).ok();
        }
        if self.graph.has_same_segments(&after.graph) {
            self.graph = before.graph.clone();
        } else {
            let mut editor = Editor::new(self.graph.clone(), self.corrections.next);
            editor.take_back(&after.graph, &before.graph)?;
            self.graph = editor.finish().0;
        }
        self.set_findings(by_member(&self.findings.stored(), &after.findings.stored(), &before.findings.stored())?).ok()
    }

    fn take_back_the_rest(&mut self, after: &Self, before: &Self) -> Option<()> {
        let tracks = |it: &Self| -> BTreeMap<usize, Track> {
            it.tracks.iter().map(|track| (track.segment().number, track.clone())).collect()
        };
        self.tracks = by_key(&tracks(self), &tracks(after), &tracks(before))?.into_values().collect();
        if after.spacing != before.spacing {
            self.spacing = taken_back(self.spacing, after.spacing, before.spacing)?;
            self.warnings = with_those_about_spacing(&self.warnings, &before.warnings);
        }
        let (own, after, before) = (&mut self.corrections, &after.corrections, &before.corrections);
        own.count = (own.count + before.count).saturating_sub(after.count);
        own.names = by_key(&own.names, &after.names, &before.names)?;
        // A name with no tree is another's name for what was added, or an old name of what another removed.
        self.corrections.names.keys().all(|&tree| self.has_tree(tree) || before.names.contains_key(&tree)).then_some(())
    }
}

fn by_key<T: Clone + PartialEq>(
    now: &BTreeMap<usize, T>,
    after: &BTreeMap<usize, T>,
    before: &BTreeMap<usize, T>,
) -> Option<BTreeMap<usize, T>> {
    let mut merged = BTreeMap::new();
    for key in now.keys().chain(before.keys()).collect::<BTreeSet<_>>() {
        merged.extend(taken_back(now.get(key), after.get(key), before.get(key))?.map(|value| (*key, value.clone())));
    }
    Some(merged)
}

fn by_member(now: &Value, after: &Value, before: &Value) -> Option<Value> {
    match (now, after, before) {
        (Value::Object(own), Value::Object(_), Value::Object(old)) => {
            let names = own.keys().chain(old.keys()).collect::<BTreeSet<_>>();
            names.into_iter().map(|name| Some((name, by_member(&now[name], &after[name], &before[name])?))).collect()
        }
        (Value::Array(own), Value::Array(new), Value::Array(old))
            if own.len() == new.len() && new.len() == old.len() =>
        {
            (0..own.len()).map(|index| by_member(&own[index], &new[index], &old[index])).collect()
        }
        _ => taken_back(now, after, before).cloned(),
    }
}

/// Some warnings, where those about the spacing come from `others`.
fn with_those_about_spacing(warnings: &[Warning], others: &[Warning]) -> Vec<Warning> {
    let is_about_spacing = |warning: &&Warning| ABOUT_SPACING.contains(&&*warning.code);
    warnings.iter().filter(|it| !is_about_spacing(it)).chain(others.iter().filter(is_about_spacing)).cloned().collect()
}
