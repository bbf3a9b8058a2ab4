//! The cheapest way to give every node of a directed graph one way in, with no circle: Edmonds (1967), as Tarjan runs it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Prices are compared in whole steps of this size, so that their sums are exact.
const STEP: f32 = 1e-4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arrow {
    /// `None` makes `to` a root.
    pub from: Option<usize>,
    pub to: usize,
    pub price: f32,
}

/// A node, or a circle of groups that has been drawn together.
#[derive(Default)]
struct Group {
    /// The arrows that lead in, each with its price less `offset`.
    entering: BinaryHeap<Reverse<(i64, usize)>>,
    offset: i64,
    chosen: Option<usize>,
    within: Option<usize>,
}

/// For each of `count` nodes the index of its arrow. `None` if a node can be reached from no root.
pub(crate) fn arborescence(count: usize, arrows: &[Arrow]) -> Option<Vec<usize>> {
    let mut groups: Vec<Group> = (0..count).map(|_| Group::default()).collect();
    for (index, arrow) in arrows.iter().enumerate() {
        groups[arrow.to].entering.push(Reverse(((arrow.price / STEP) as i64, index)));
    }
    let (mut outermost, mut is_rooted) = ((0..2 * count).collect::<Vec<_>>(), vec![false; 2 * count]);
    for start in 0..count {
        let mut path = vec![find(&mut outermost, start)];
        while let Some(&here) = path.last().filter(|&&here| !is_rooted[here]) {
            let Reverse((price, arrow)) = groups[here].entering.pop()?;
            let from = arrows[arrow].from.map(|from| find(&mut outermost, from));
            if from == Some(here) {
                continue;
            }
            (groups[here].offset, groups[here].chosen) = (-price, Some(arrow));
            let Some(from) = from else { break };
            let circle = path.iter().rposition(|&group| group == from).map(|first| path.split_off(first));
            path.push(circle.map_or(from, |circle| draw_together(&mut groups, &mut outermost, &circle)));
        }
        path.into_iter().for_each(|group| is_rooted[group] = true);
    }
    // From the outside in: the arrow into a circle takes the place of that of the member which it leads to.
    let (mut found, mut is_settled) = (vec![0; count], vec![false; groups.len()]);
    for outer in (0..groups.len()).rev() {
        if let Some(arrow) = groups[outer].chosen.filter(|_| !is_settled[outer]) {
            found[arrows[arrow].to] = arrow;
            let inner = std::iter::successors(Some(arrows[arrow].to), |&group| groups[group].within);
            inner.take_while(|&group| group != outer).for_each(|group| is_settled[group] = true);
        }
    }
    Some(found)
}

fn find(outermost: &mut [usize], mut group: usize) -> usize {
    while outermost[group] != group {
        outermost[group] = outermost[outermost[group]];
        group = outermost[group];
    }
    group
}

fn draw_together(groups: &mut Vec<Group>, outermost: &mut [usize], circle: &[usize]) -> usize {
    let (new, mut whole) = (groups.len(), Group::default());
    for &member in circle {
        (groups[member].within, outermost[member]) = (Some(new), new);
        let (mut entering, mut offset) = (std::mem::take(&mut groups[member].entering), groups[member].offset);
        if entering.len() > whole.entering.len() {
            std::mem::swap(&mut entering, &mut whole.entering);
            std::mem::swap(&mut offset, &mut whole.offset);
        }
        let shift = offset - whole.offset;
        whole.entering.extend(entering.into_iter().map(|Reverse((price, arrow))| Reverse((price + shift, arrow))));
    }
    groups.push(whole);
    new
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const COUNT: usize = 5;

    /// `None` if the choice has a circle.
    fn price(arrows: &[Arrow], choice: &[usize]) -> Option<f32> {
        let ends =
            |node| std::iter::successors(Some(node), |&node: &usize| arrows[choice[node]].from).nth(COUNT).is_none();
        (0..COUNT).all(ends).then(|| choice.iter().map(|&arrow| arrows[arrow].price).sum())
    }

    proptest! {
        #![proptest_config(crate::seeded(200))]

        #[test]
        fn it_is_as_cheap_as_the_best_of_all_choices(drawn in prop::collection::vec((0..COUNT, 0..COUNT, -3..9), 0..14)) {
            let roots = (0..COUNT).map(|to| Arrow { from: None, to, price: 7.0 + to as f32 });
            let others = drawn.iter().map(|&(from, to, price)| Arrow { from: Some(from), to, price: price as f32 });
            let arrows: Vec<Arrow> = roots.chain(others).collect();
            let choices = (0..COUNT).fold(vec![Vec::new()], |choices: Vec<Vec<usize>>, node| {
                let entering = (0..arrows.len()).filter(|&arrow| arrows[arrow].to == node);
                entering.flat_map(|arrow| choices.iter().map(move |choice| [&choice[..], &[arrow]].concat())).collect()
            });
            let best = choices.iter().filter_map(|choice| price(&arrows, choice)).reduce(f32::min);
            prop_assert_eq!(price(&arrows, &arborescence(COUNT, &arrows).unwrap()), best);
        }
    }
}
