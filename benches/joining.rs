//! The joins on the four workloads. `NJ_BENCH_TAXA` sets their size.

mod common;

use criterion::{BatchSize, Criterion};
use neighbor_joining::{Agglomerator, Result};

use crate::common::{WORKLOADS, workload};

fn main() -> Result<()> {
    let taxa =
        std::env::var("NJ_BENCH_TAXA").ok().and_then(|text| text.parse().ok()).unwrap_or(2000);
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (kind, taxa) in WORKLOADS
        .map(|kind| (kind, taxa))
        .into_iter()
        .chain([10, 50, 200].map(|taxa| ("yule", taxa)))
    {
        let matrix = workload(kind, taxa)?;
        let mut group = criterion.benchmark_group(format!("{kind}-{taxa}"));
        for (name, method) in [
            ("nj", Agglomerator::nj()),
            ("unj", Agglomerator::unj()),
            ("bionj", Agglomerator::bionj()),
        ] {
            group.bench_function(name, |bencher| {
                bencher.iter_batched(
                    || matrix.to_precision::<f32>(),
                    |matrix| method.build(matrix?),
                    BatchSize::PerIteration,
                );
            });
        }
    }
    criterion.final_summary();
    Ok(())
}
