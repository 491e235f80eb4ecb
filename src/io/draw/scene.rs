//! Lines and texts on a plane, in pixels, with each text put where nothing else is.

use std::collections::HashSet;

pub(super) type Point = [f64; 2];

pub(super) const LABEL_SIZE: f64 = 13.0;
pub(super) const REMARK_SIZE: f64 = 9.0;
/// Above this many leaves no label could be read, in a picture that viewers can open.
pub(super) const MOST_LABELS: usize = 1000;

/// The point at `distance` from `origin`, in the direction of `angle`.
pub(super) fn toward([x, y]: Point, angle: f64, distance: f64) -> Point {
    [x + distance * angle.cos(), y + distance * angle.sin()]
}

pub(super) struct Text {
    pub(super) content: String,
    pub(super) size: f64,
    /// The middle of the end from which it extends.
    pub(super) start: Point,
    /// The direction in which it extends, in radians.
    pub(super) angle: f64,
}

impl Text {
    /// An upper estimate, for a monospaced font in which other scripts may take two cells.
    pub(super) fn width(content: &str, size: f64) -> f64 {
        content.chars().map(|c| if c < '\u{530}' { 0.62 * size } else { 1.24 * size }).sum()
    }

    /// Points that cover it. Of a very long text the far end is left out, where nothing else is.
    fn points(&self) -> impl Iterator<Item = Point> + Clone + use<> {
        let (start, angle, half) = (self.start, self.angle, 0.45 * self.size);
        let steps = |length: f64| (0..=(length / 0.7) as usize).map(|step| 0.7 * step as f64);
        steps(Self::width(&self.content, self.size).min(800.0)).flat_map(move |along| {
            let middle = toward(start, angle, along);
            steps(2.0 * half).map(move |across| {
                toward(middle, angle + std::f64::consts::FRAC_PI_2, across - half)
            })
        })
    }
}

#[derive(Default)]
pub(super) struct Scene {
    /// Each a chain of straight pieces.
    pub(super) lines: Vec<Vec<Point>>,
    /// From a leaf to a label that stands away from it.
    pub(super) guides: Vec<Vec<Point>>,
    pub(super) labels: Vec<Text>,
    /// Supports, and the names of inner nodes.
    pub(super) remarks: Vec<Text>,
    /// The number of pixels that the depth of the tree takes.
    pub(super) span: f64,
    /// The pixels that are drawn on, by so many of the lines and of the labels.
    taken: HashSet<[i32; 2]>,
    marked: [usize; 2],
}

fn pixel(point: Point) -> [i32; 2] {
    point.map(|coordinate| coordinate.floor() as i32)
}

impl Scene {
    /// `content` at the first of `places` that is free, each a start and an angle; with its rank.
    pub(super) fn fit(
        &mut self,
        content: String,
        size: f64,
        places: impl IntoIterator<Item = (Point, f64)>,
    ) -> Option<(usize, Text)> {
        for piece in self.lines[self.marked[0]..].iter().flat_map(|line| line.windows(2)) {
            let [dx, dy] = [0, 1].map(|axis| piece[1][axis] - piece[0][axis]);
            let steps = 0..=(2.0 * dx.hypot(dy)).ceil() as usize;
            self.taken
                .extend(steps.map(|step| pixel(toward(piece[0], dy.atan2(dx), step as f64 / 2.0))));
        }
        self.taken.extend(self.labels[self.marked[1]..].iter().flat_map(Text::points).map(pixel));
        self.marked = [self.lines.len(), self.labels.len()];
        let mut text = Text { content, size, start: [0.0; 2], angle: 0.0 };
        for (rank, place) in places.into_iter().enumerate() {
            (text.start, text.angle) = place;
            if text.points().all(|point| !self.taken.contains(&pixel(point))) {
                self.taken.extend(text.points().map(pixel));
                return Some((rank, text));
            }
        }
        None
    }

    /// Adds a remark, unless none of `places` is free.
    pub(super) fn remark(
        &mut self,
        content: String,
        places: impl IntoIterator<Item = (Point, f64)>,
    ) {
        let fitted = self.fit(content, REMARK_SIZE, places);
        self.remarks.extend(fitted.map(|(_, text)| text));
    }

    /// The top left and the bottom right corner of all that there is.
    pub(super) fn bounds(&self) -> [Point; 2] {
        let ends = |text: &Text| {
            [text.start, toward(text.start, text.angle, Text::width(&text.content, text.size))]
        };
        let texts = self.labels.iter().chain(&self.remarks).flat_map(ends);
        let all = self.lines.iter().flatten().copied().chain(texts);
        all.fold([[0.0; 2]; 2], |[low, high], point| {
            [
                [0, 1].map(|axis| low[axis].min(point[axis])),
                [0, 1].map(|axis| high[axis].max(point[axis])),
            ]
        })
    }
}
