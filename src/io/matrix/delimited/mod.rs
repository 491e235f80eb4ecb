//! Cells between tabs, semicolons, commas or blanks: tables, and lists of pairs.

mod cells;
mod layout;
pub(in crate::io) mod long;
pub(in crate::io) mod table;

pub(in crate::io) use cells::{Dialect, escape_formula, value_in};
pub(in crate::io) use layout::TableLayout;
