//! The tables of `docs/reproductions.md`, `docs/birds.md` and `docs/choosing-a-method.md`.

mod degens;
mod gascuel;
mod levy;
mod methods;

fn main() -> neighbor_joining::Result<()> {
    match std::env::args().skip(1).find(|argument| argument != "--bench").as_deref() {
        Some("gascuel") => gascuel::table(),
        Some("levy") => levy::table(),
        Some("degens") => degens::table(),
        Some("methods") => methods::table(),
        _ => {
            println!("usage: cargo bench --bench papers -- gascuel | levy | degens | methods");
            Ok(())
        }
    }
}
