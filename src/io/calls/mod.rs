//! The formats of called alleles.

pub(super) mod profiles;
pub(super) mod vcf;
