//! Rooted trees for clock-like data, and the statistics of Degens, Lausen and Vach (1990).
//!
//! [`Linkage`] has the four classical methods. [`AverageLinkage`] adds weights, missing distances,
//! and the generalised choice of pairs. Both give a [`Dendrogram`].
//!
//! For how far to trust one, [`Replicates`] pools repeated measurements, [`ThreeObjects`] estimates
//! their variance without any tree, [`ClockFit`] tests the clock, and
//! [`detection_probabilities`](crate::resample::detection_probabilities) gives each cluster's
//! support.

mod average;
mod chain;
mod classical;
mod clock;
mod dendrogram;
mod generalized;
mod replicates;
#[cfg(feature = "serde")]
mod stored;
mod three_objects;
mod weights;

pub use average::AverageLinkage;
pub use classical::Linkage;
pub use clock::{ClockFit, ClockTest};
pub use dendrogram::{Dendrogram, Merge};
pub use generalized::Clusters;
pub use replicates::Replicates;
pub use three_objects::ThreeObjects;
pub use weights::weights_from_variances;
