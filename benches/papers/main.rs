//! The tables of the manual.

mod degens;
mod gascuel;
mod levy;
mod methods;
#[cfg(feature = "parsimony")]
mod penny;
#[cfg(feature = "harness")]
mod radius;

fn main() -> neighbor_joining::Result<()> {
    match std::env::args().skip(1).find(|argument| argument != "--bench").as_deref() {
        Some("gascuel") => gascuel::table(),
        Some("levy") => levy::table(),
        Some("degens") => degens::table(),
        Some("methods") => methods::table(),
        #[cfg(feature = "parsimony")]
        Some("penny") => penny::table(),
        #[cfg(feature = "harness")]
        Some("radius") => radius::table(),
        _ => {
            println!("usage: cargo bench --all-features --bench papers -- TABLE");
            println!("tables: gascuel, levy, degens, methods, penny, radius");
            Ok(())
        }
    }
}
