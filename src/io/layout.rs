//! How a file is laid out: what a user can state, and what a reader has found.

use std::fmt;

use super::Format;

/// How a matrix is to be read. What is left at `None` is detected.
///
/// [`Reader::layout`](super::Reader::layout) takes what you state, and
/// [`Reader::explain`](super::Reader::explain) gives back all that applies to the file. `Display`
/// sets it out for people.
///
/// ```
/// use neighbor_joining::io::{Layout, Reader, Triangle};
///
/// // F_ST below the diagonal, and p-values above.
/// let mut layout = Layout::default();
/// layout.triangle = Some(Triangle::Lower);
/// let mut reader = Reader::new(",a,b\na,0,<0.001\nb,0.2,0\n".as_bytes()).layout(layout);
/// assert_eq!(reader.explain()?.separator, Some(b','));
/// assert_eq!(reader.next_matrix::<f64>()?.and_then(|matrix| matrix.get(0, 1)), Some(0.2));
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Layout {
    /// The format.
    pub format: Option<Format>,
    /// The line on which the data or their header start, counting from 1.
    pub first_line: Option<usize>,
    /// The last line that is read.
    pub last_line: Option<usize>,
    /// What parts the cells of a table or a list. A space stands for any run of blanks.
    pub separator: Option<u8>,
    /// Whether its first line holds the names of the columns.
    pub header: Option<bool>,
    /// Where the names of a table's rows are.
    pub row_names: Option<RowNames>,
    /// The columns of a table that hold neither names nor distances, counting from 1.
    pub ignored_columns: Option<Vec<usize>>,
    /// The cells that the rows of a table hold.
    pub shape: Option<Shape>,
    /// The half of a square that is taken. The other half and the diagonal may hold anything.
    pub triangle: Option<Triangle>,
    /// The columns of a list that hold the two names and the value.
    pub columns: Option<[Column; 3]>,
    /// What the values are. Without it they are distances, and are refused if they clearly are not.
    pub values: Option<Values>,
    /// A number that means "no distance"; in a table or a list it may be any text.
    pub missing: Option<String>,
    /// The names of the taxa, in the order of the rows, in place of any that the file has.
    pub names: Option<Vec<String>>,
}

/// Where the names of a table's rows are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RowNames {
    /// Before the values.
    Left,
    /// After them.
    Right,
    /// Nowhere.
    Absent,
}

/// Which cells the rows of a file hold. A square may have empty ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// All.
    Square,
    /// Those left of the diagonal.
    Lower {
        /// Whether the diagonal is there too.
        diagonal: bool,
    },
    /// Those right of the diagonal.
    Upper {
        /// Whether the diagonal is there too.
        diagonal: bool,
    },
}

/// One half of a square.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Triangle {
    /// Below the diagonal.
    Lower,
    /// Above it.
    Upper,
}

/// A column of a list.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Column {
    /// By its place, counting from 1.
    Number(usize),
    /// By its heading, in any letter case.
    Heading(String),
}

/// What the values of a matrix are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Values {
    /// Distances, whatever the headings or the program suggest.
    Distances,
    /// Similarities s from 0 to 1, of which the distance is 1 − s.
    Similarities,
    /// Similarities s from 0 to 100, of which the distance is (100 − s)/100.
    PercentIdentities,
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Heading(heading) => write!(f, "{heading:?}"),
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (half, diagonal) = match *self {
            Self::Square => return f.write_str("a square"),
            Self::Lower { diagonal } => ("lower", diagonal),
            Self::Upper { diagonal } => ("upper", diagonal),
        };
        write!(f, "the {half} triangle, {} its diagonal", if diagonal { "with" } else { "without" })
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lower_case = |value: &dyn fmt::Debug| format!("{value:?}").to_lowercase();
        let separator = |byte: u8| match byte {
            b'\t' => "tab".to_owned(),
            b' ' => "blanks".to_owned(),
            _ => format!("{:?}", char::from(byte)),
        };
        let values = |values| match values {
            Values::Distances => "distances",
            Values::Similarities => "similarities from 0 to 1, each s read as 1 - s",
            Values::PercentIdentities => "similarities from 0 to 100, each s read as (100 - s)/100",
        };
        let ignored = self.ignored_columns.as_ref().filter(|columns| !columns.is_empty());
        let parts = [
            ("format", self.format.map(|format| format.to_string())),
            ("first line", self.first_line.map(|line| line.to_string())),
            ("last line", self.last_line.map(|line| line.to_string())),
            ("separator", self.separator.map(separator)),
            ("header", self.header.map(|has| if has { "yes" } else { "no" }.to_owned())),
            ("names of the rows", self.row_names.map(|place| lower_case(&place))),
            ("ignored columns", ignored.map(|columns| format!("{columns:?}"))),
            ("rows hold", self.shape.map(|shape| shape.to_string())),
            ("triangle taken", self.triangle.map(|half| lower_case(&half))),
            (
                "columns",
                self.columns
                    .as_ref()
                    .map(|[a, b, c]| format!("names in {a} and {b}, values in {c}")),
            ),
            ("values", self.values.map(|kind| values(kind).to_owned())),
            ("missing", self.missing.clone()),
            ("names", self.names.as_ref().map(|names| format!("{} from a list", names.len()))),
        ];
        let mut gap = "";
        for (name, value) in parts.into_iter().filter_map(|(name, value)| Some((name, value?))) {
            write!(f, "{}{name}: {value}", std::mem::replace(&mut gap, "\n"))?;
        }
        Ok(())
    }
}
