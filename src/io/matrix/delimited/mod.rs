//! Cells between tabs, semicolons, commas or blanks: tables, and lists of pairs.
//!
//! Each has a layout, a module that proposes one from the first lines, and a reader that only
//! follows it.

mod cells;
mod list;
mod list_layout;
mod list_proposal;
mod table;
mod table_layout;
mod table_proposal;

pub(in crate::io) use cells::{Dialect, escape_formula, value_in};
pub(in crate::io) use list::Lists;
pub(in crate::io) use list_layout::{LONG_HEADER, ListLayout};
pub(in crate::io) use list_proposal::unclear_columns;
pub(in crate::io) use table::Tables;
pub(in crate::io) use table_layout::TableLayout;
