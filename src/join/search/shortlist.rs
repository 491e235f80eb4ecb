//! What a scan of one row leaves behind.

use fearless_simd::Simd;

use super::kernels::{for_each_below, lane_minima};
use crate::matrix::Scalar;

const CAPACITY: usize = 16;
/// The cut-off is the lane minimum of this rank, which about 14 cells of a random row undercut.
const CUT_OFF_RANK: usize = 11;

/// The best partners of a row by `distance - potential`, and a floor under all the others.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shortlist {
    /// No partner off the list was below this at `time`.
    pub(super) floor: f64,
    pub(super) time: u32,
    len: u32,
    columns: [u32; CAPACITY],
    distances: [f64; CAPACITY],
}

impl Shortlist {
    /// Knows nothing about its row.
    pub(super) const BLANK: Self = Self {
        floor: f64::NEG_INFINITY,
        time: 0,
        len: 0,
        columns: [0; CAPACITY],
        distances: [0.0; CAPACITY],
    };

    /// Scans `row` twice: for a cut-off that few cells undercut, and for those cells. Unlike a
    /// running selection, this is as fast on a sorted row as on any other.
    #[inline(always)]
    pub(super) fn of_row<S: Simd, T: Scalar>(
        simd: S,
        row: &[T],
        potentials: &[f64],
        time: u32,
    ) -> Self {
        let floor = nth_least(lane_minima(simd, row, potentials), CUT_OFF_RANK);
        let mut list = Self { floor, time, ..Self::BLANK };
        for_each_below(
            simd,
            row,
            potentials,
            floor,
            #[inline(always)]
            |column| {
                list.insert(column, row[column].into(), potentials);
                list.floor
            },
        );
        list
    }

    #[inline(always)]
    fn insert(&mut self, column: usize, distance: f64, potentials: &[f64]) {
        let mut place = self.len as usize;
        if place < CAPACITY {
            self.len += 1;
        } else {
            // The worst of the list and the newcomer joins those under the floor's guarantee.
            let mut worst = distance - potentials[column];
            for (index, (column, distance)) in self.partners().enumerate() {
                if distance - potentials[column] > worst {
                    (place, worst) = (index, distance - potentials[column]);
                }
            }
            self.floor = self.floor.min(worst);
        }
        if place < CAPACITY {
            (self.columns[place], self.distances[place]) = (column as u32, distance);
        }
    }

    /// The slot and distance of each partner, dead or alive.
    #[inline(always)]
    pub(super) fn partners(&self) -> impl Iterator<Item = (usize, f64)> {
        let columns = self.columns[..self.len as usize].iter();
        columns.zip(&self.distances).map(|(&column, &distance)| (column as usize, distance))
    }

    /// Gives each partner its `new_slot`, and drops those that have none.
    pub(super) fn renumber(&mut self, new_slot: &[Option<u32>]) {
        let old = *self;
        self.len = 0;
        for (column, distance) in old.partners() {
            if let Some(column) = new_slot[column] {
                (self.columns[self.len as usize], self.distances[self.len as usize]) =
                    (column, distance);
                self.len += 1;
            }
        }
    }
}

/// The greatest of `values` that at most `rank` others undercut. Counting does not branch.
#[inline(always)]
fn nth_least<const N: usize>(values: [f64; N], rank: usize) -> f64 {
    let mut undercut = [0_u64; N];
    for other in values {
        for lane in 0..N {
            undercut[lane] += u64::from(other < values[lane]);
        }
    }
    let eligible = values.iter().zip(undercut).filter(|&(_, count)| count <= rank as u64);
    eligible.fold(
        f64::NEG_INFINITY,
        |greatest, (&value, _)| if value > greatest { value } else { greatest },
    )
}

#[cfg(test)]
mod tests {
    use crate::hardware::simd::with_simd;

    use super::*;
    use crate::random::Random;

    #[test]
    fn counting_finds_the_value_that_sorting_finds() {
        let mut random = Random::new(1);
        for distinct in 1..100 {
            let values: [f64; 16] = std::array::from_fn(|_| random.below(distinct) as f64);
            let mut sorted = values;
            sorted.sort_by(f64::total_cmp);
            assert_eq!(std::array::from_fn(|rank| nth_least(values, rank)), sorted);
        }
    }

    #[test]
    fn it_lists_the_best_partners_and_bounds_the_others() {
        let mut random = Random::new(1);
        for length in (100..1000).step_by(7) {
            // With a stride, the best partners crowd into one lane and overflow the list.
            let stride = [1, 32][length % 2];
            let potentials: Vec<f64> = (0..length).map(|_| random.unit()).collect();
            let row: Vec<f64> = (0..length)
                .map(|j| random.unit() + if j % stride == 0 { 0.0 } else { 9.0 })
                .collect();
            let list = with_simd!(simd => Shortlist::of_row(simd, &row, &potentials, 7));
            assert_eq!(list.time, 7);
            assert!((CUT_OFF_RANK - 1..=CAPACITY).contains(&list.partners().count()));
            for (j, (&distance, potential)) in row.iter().zip(&potentials).enumerate() {
                let is_listed = list.partners().any(|partner| partner == (j, distance));
                assert_eq!(is_listed, distance - potential < list.floor);
            }
        }
    }
}
