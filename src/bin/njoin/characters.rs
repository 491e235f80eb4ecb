//! What alignments and called alleles have in common, to the command.

use neighbor_joining::Result;
use neighbor_joining::resample::{Resampling, Scheme};
use neighbor_joining::sequence::{Alignment, Calls, Deletion, Model, Undefined};
use neighbor_joining::source::Source;

use crate::distances::Measure;
use crate::failure::{Failure, note, warn};
use crate::input::Input;

pub trait Characters: Sized {
    fn read(input: &mut Input<'_>) -> Result<Option<Self>, Failure>;
    fn names(&self) -> &[String];
    fn empty(&self) -> Vec<usize>;
    fn without(&self, taxa: &[usize]) -> Result<Self>;
    fn sort(&mut self);
    /// The numbers of sites that all taxa know, and of all sites.
    fn sites(&self) -> (usize, usize);
    /// Its distances, of which some may be undefined.
    fn source(&self, measure: &Measure) -> Result<Box<dyn Source>>;
    fn resampling(&self, scheme: Scheme, seed: u64) -> Resampling<'_, Self>;
    fn alignment(&self) -> Option<&Alignment>;

    /// Deals with the taxa that hold nothing, and says how many sites complete deletion drops.
    fn prepared(mut self, measure: &Measure) -> Result<Self> {
        let empty = self.empty();
        if let Some(&first) = empty.first() {
            let which = format!("{}, such as {:?}", empty.len(), self.names()[first]);
            if measure.drops_empty {
                note(format_args!("taxa without a known site were dropped: {which}"));
                self = self.without(&empty)?;
            } else {
                warn(format_args!(
                    "taxa without a known site: {which}; --drop-empty leaves them out"
                ));
            }
        }
        if measure.deletion == Deletion::Complete {
            let (left, all) = self.sites();
            let text = format!("{left} of {all} sites are left after complete deletion");
            match left {
                _ if left == 0 || left == all => {}
                _ if 2 * left < all => {
                    warn(format_args!("only {text}; pairwise deletion keeps more"))
                }
                _ => note(text),
            }
        }
        Ok(self)
    }
}

impl Characters for Alignment {
    fn read(input: &mut Input<'_>) -> Result<Option<Self>, Failure> {
        input.alignment()
    }

    fn names(&self) -> &[String] {
        self.labels()
    }

    fn empty(&self) -> Vec<usize> {
        self.empty_taxa()
    }

    fn without(&self, taxa: &[usize]) -> Result<Self> {
        self.without_taxa(taxa)
    }

    fn sort(&mut self) {
        self.sort_taxa();
    }

    fn sites(&self) -> (usize, usize) {
        (self.complete_site_count(), self.site_count())
    }

    fn source(&self, measure: &Measure) -> Result<Box<dyn Source>> {
        Ok(Box::new(measure.estimator().undefined(Undefined::Missing).source(self)?))
    }

    fn resampling(&self, scheme: Scheme, seed: u64) -> Resampling<'_, Self> {
        if scheme == Scheme::Jackknife {
            Resampling::jackknife(self, seed)
        } else {
            Resampling::bootstrap(self, seed)
        }
    }

    fn alignment(&self) -> Option<&Alignment> {
        Some(self)
    }
}

impl Characters for Calls {
    fn read(input: &mut Input<'_>) -> Result<Option<Self>, Failure> {
        input.calls()
    }

    fn names(&self) -> &[String] {
        self.labels()
    }

    fn empty(&self) -> Vec<usize> {
        self.empty_taxa()
    }

    fn without(&self, taxa: &[usize]) -> Result<Self> {
        self.without_taxa(taxa)
    }

    fn sort(&mut self) {
        self.sort_taxa();
    }

    fn sites(&self) -> (usize, usize) {
        (self.complete_site_count(), self.site_count())
    }

    fn source(&self, measure: &Measure) -> Result<Box<dyn Source>> {
        let calls = if measure.deletion == Deletion::Complete {
            self.complete_sites()?
        } else {
            self.clone()
        };
        Ok(Box::new(match measure.model {
            Some(Model::Snp) => calls.counted(),
            Some(_) => calls.as_shares(),
            None => calls,
        }))
    }

    fn resampling(&self, scheme: Scheme, seed: u64) -> Resampling<'_, Self> {
        Resampling::of_calls(self, scheme, seed)
    }

    fn alignment(&self) -> Option<&Alignment> {
        None
    }
}
