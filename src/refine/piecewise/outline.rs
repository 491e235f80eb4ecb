//! The tree as it stands at one time, hung from a leaf.

use super::links::{Arm, Links};

pub(crate) struct Outline {
    /// The nodes from the top down, each followed by its larger child. The leaf at the top is
    /// first.
    order: Vec<u32>,
    /// By node: its place in `order`, its parent, and the top of the path of larger children that
    /// it is on.
    places: Vec<[u32; 3]>,
}

impl Outline {
    pub(crate) fn new(links: &Links, top: usize) -> Self {
        let (mut arms, mut sizes) = (vec![links.beyond(top)], vec![1_u32; links.node_count()]);
        let mut next = 0;
        while let Some(&arm) = arms.get(next) {
            arms.extend(links.halves(arm).into_iter().flatten());
            next += 1;
        }
        arms.drain(..).rev().for_each(|arm| sizes[arm.tail] += sizes[arm.head]);

        let mut outline = Self {
            order: vec![top as u32],
            places: vec![[0, top as u32, top as u32]; sizes.len()],
        };
        arms.push(links.beyond(top));
        while let Some(arm) = arms.pop() {
            let follows_parent = outline.order.last() == Some(&(arm.tail as u32));
            let path = if follows_parent { outline.places[arm.tail][2] } else { arm.head as u32 };
            outline.places[arm.head] = [outline.order.len() as u32, arm.tail as u32, path];
            outline.order.push(arm.head as u32);
            if let Some([a, b]) = links.halves(arm) {
                arms.extend(if sizes[a.head] > sizes[b.head] { [b, a] } else { [a, b] });
            }
        }
        outline
    }

    /// Every edge, followed downward, from the top down.
    pub(crate) fn arms(&self) -> impl DoubleEndedIterator<Item = Arm> {
        self.order[1..]
            .iter()
            .map(|&node| Arm { tail: self.places[node as usize][1] as usize, head: node as usize })
    }

    /// The edge that lies so many `steps` ahead of `arm`, if both are on one path of larger
    /// children.
    pub(crate) fn ahead(&self, arm: Arm, steps: usize) -> Option<Arm> {
        let ([from, _, path], [to, ..]) = (self.places[arm.tail], self.places[arm.head]);
        let shifted = |place: u32| {
            let place = if to > from {
                Some(place as usize + steps)
            } else {
                (place as usize).checked_sub(steps)
            };
            self.order
                .get(place?)
                .map(|&node| node as usize)
                .filter(|&node| self.places[node][2] == path)
        };
        (from.abs_diff(to) == 1).then_some(Arm { tail: shifted(from)?, head: shifted(to)? })
    }
}
