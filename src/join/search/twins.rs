//! Nodes that are at distance 0, and equally far from every other.
//!
//! All pairs of a large group of them tie but for rounding, and no bound can part those. Yet if two earlier twins
//! have offsets no smaller than that of a row, each pair in that row is matched or beaten by a pair that comes
//! before it. Such a row is hidden from the search.

use super::exhaustive::Landscape;
use super::keep_slots;
use crate::hardware::simd::vectorized;
use crate::matrix::Scalar;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kinship {
    Unknown,
    Single,
    Twin { group: u32, is_hidden: bool },
}

#[derive(Debug, Default)]
pub(super) struct Twins {
    /// By slot.
    kinships: Vec<Kinship>,
    /// Of ascending slots.
    groups: Vec<Vec<u32>>,
    /// Those that still have members.
    active: Vec<u32>,
}

impl Twins {
    /// Looks for a twin of the node in `slot`, unless that has been done.
    pub(super) fn examine<T: Scalar>(&mut self, landscape: &Landscape<'_, T>, slot: u32) {
        let (own, offsets) = (slot as usize, landscape.offsets);
        if self.kinships[own] != Kinship::Unknown {
            return;
        }
        self.kinships[own] = Kinship::Single;
        let is_near = |(&cell, offset): (&T, &f64)| cell.into() == 0.0 && offset.is_finite();
        let near = landscape.row(own).iter().zip(offsets).rposition(is_near);
        let Some(other) = near.filter(|&other| are_twins(landscape, other, own)) else { return };
        let group = match self.kinships[other] {
            Kinship::Twin { group, .. } => group,
            _ => {
                let group = self.groups.len() as u32;
                self.kinships[other] = Kinship::Twin { group, is_hidden: false };
                self.groups.push(vec![other as u32]);
                self.active.push(group);
                group
            }
        };
        self.kinships[own] = Kinship::Twin { group, is_hidden: false };
        let members = &mut self.groups[group as usize];
        members.insert(members.partition_point(|&member| member < slot), slot);
    }

    /// Takes in the `new_rows` and today's offsets. Tells `notify` of each row that is now hidden, or no longer.
    pub(super) fn update<T: Scalar>(
        &mut self,
        landscape: &Landscape<'_, T>,
        new_rows: &[u32],
        mut notify: impl FnMut(usize, bool),
    ) {
        let Self { kinships, groups, active } = self;
        kinships.resize(landscape.offsets.len(), Kinship::Unknown);
        active.retain(|&group| {
            let (members, mut first, mut greatest) =
                (&mut groups[group as usize], None, [f64::NEG_INFINITY; 2]);
            members.retain(|&member| {
                let (member, offset) = (member as usize, landscape.offsets[member as usize]);
                if !offset.is_finite() {
                    return false;
                }
                let first = *first.get_or_insert(member);
                let mut rows = new_rows.iter().map(|&row| landscape.row(row as usize));
                let is_twin = rows.all(|row| row[member] == row[first]);
                let is_hidden = is_twin && offset <= greatest[1];
                if is_twin && !is_hidden {
                    greatest = [greatest[0].max(offset), greatest[0].min(offset)];
                }
                let now =
                    if is_twin { Kinship::Twin { group, is_hidden } } else { Kinship::Single };
                let was_hidden = Kinship::Twin { group, is_hidden: true }
                    == std::mem::replace(&mut kinships[member], now);
                if was_hidden != is_hidden {
                    notify(member, is_hidden);
                }
                is_twin
            });
            !members.is_empty()
        });
    }

    pub(super) fn renumber(&mut self, former_slots: &[u32], new_slot: &[Option<u32>]) {
        keep_slots(&mut self.kinships, former_slots);
        for &group in &self.active {
            let renumbered =
                |member: &mut u32| new_slot[*member as usize].map(|slot| *member = slot).is_some();
            self.groups[group as usize].retain_mut(renumbered);
        }
    }
}

/// Of two slots at distance 0, `first < second`.
fn are_twins<T: Scalar>(landscape: &Landscape<'_, T>, first: usize, second: usize) -> bool {
    let (earlier, later) = (landscape.row(first), landscape.row(second));
    let cells = earlier.iter().zip(later).zip(landscape.offsets);
    let agree_before = vectorized(
        #[inline(always)]
        || {
            cells.fold(true, |all, ((a, b), &offset)| {
                all & ((a == b) | (offset == f64::NEG_INFINITY))
            })
        },
    );
    let after = &landscape.slots[landscape.slots.partition_point(|&slot| slot as usize <= first)..];
    agree_before
        && after.iter().map(|&slot| slot as usize).filter(|&slot| slot != second).all(|slot| {
            let row = landscape.row(slot);
            row[first] == if slot < second { later[slot] } else { row[second] }
        })
}
