//! Automata as SVG, alone or inside a page.

use super::gallery::Gallery;
use super::layout::{Extent, Layout};
use super::picture::{Arrow, Picture};
use super::text::{columns, escaped, wrapped};

/// Labels are monospaced, which is what makes their width known.
pub(super) const STYLE: &str = "\
.dfa text{font:12px 'DejaVu Sans Mono',Menlo,Consolas,monospace;fill:#1f2933;text-anchor:middle}
.dfa path,.dfa circle{fill:none;stroke:#66727f;stroke-width:1.2}
.dfa polygon{fill:#66727f}
.dfa .title{text-anchor:start;font-weight:bold}
.dfa .caption{text-anchor:start;fill:#66727f}
.dfa .taken path,.dfa .taken circle{stroke:#0b62c4;stroke-width:2.4}
.dfa .taken circle{fill:#e3effc;stroke-width:1.8}
.dfa .taken polygon,.dfa .when{fill:#0b62c4;font-weight:bold}
";
const LETTER: f64 = 7.3;
const LINE: f64 = 15.0;
const RADIUS: f64 = 18.0;
const LOOP: f64 = 24.0;
const HEAD: f64 = 9.0;
const MARGIN: f64 = 12.0;
/// Room for the arrow into the first state.
const LEAD: f64 = 24.0;
/// Between a label and its line.
const GAP: f64 = 6.0;
/// What a report has room for in a window of 1,200 pixels.
const PAGE_WIDTH: f64 = 1_100.0;

pub(super) struct Drawing {
    body: String,
    width: f64,
    height: f64,
}

/// A file with the automata one below the other.
pub fn document(gallery: &Gallery) -> String {
    let (mut body, mut width, mut y) = (String::new(), 0.0_f64, 0.0);
    for exhibit in &gallery.exhibits {
        let picture = Picture::new(gallery, exhibit, &[]);
        let title =
            exhibit.title.lines().flat_map(|line| wrapped(&Vec::from_iter(line.split(' ')), 100));
        y += MARGIN;
        for (class, line) in
            title.map(|line| ("title", line)).chain([("caption", picture.caption.clone())])
        {
            y += LINE;
            width = width.max(LETTER * columns(&line) as f64 + 2.0 * MARGIN);
            body += &format!(
                "<text class=\"{class}\" x=\"{MARGIN}\" y=\"{y:.0}\">{}</text>\n",
                escaped(&line)
            );
        }
        let drawing = Drawing::new(&picture);
        body += &format!("<g transform=\"translate(0 {y:.0})\">\n{}</g>\n", drawing.body);
        (width, y) = (width.max(drawing.width), y + drawing.height);
    }
    let background = "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>";
    let body = format!("<style>\n{STYLE}</style>\n{background}\n{body}");
    Drawing { body, width, height: y + MARGIN }.element()
}

/// A drawing is laid out from left to right. One that runs downward is its mirror image in the
/// diagonal, except for the text.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Across,
    Down,
}

impl Flow {
    fn point(self, (x, y): (f64, f64)) -> (f64, f64) {
        if self == Self::Down { (y, x) } else { (x, y) }
    }

    fn shape(self, shape: &str) -> String {
        match self {
            Self::Across => shape.into(),
            Self::Down => format!("<g transform=\"matrix(0 1 1 0 0 0)\">{shape}</g>"),
        }
    }

    /// The room for a label: above its line, or to the left of it.
    fn extent(self, arrow: &Arrow) -> Extent {
        let widest = lines(arrow).map(|(line, _)| columns(line)).max().unwrap_or(0);
        let (width, height) = (LETTER * widest as f64, LINE * lines(arrow).count() as f64);
        match self {
            Self::Across => Extent { width: width + 4.0, above: height + 4.0, below: 0.0 },
            Self::Down => Extent { width: height, above: width + GAP, below: 0.0 },
        }
    }

    /// A line with its label, which stands on or beside `at`.
    fn edge(self, arrow: &Arrow, shape: &str, at: (f64, f64)) -> String {
        let (class, title) =
            (if arrow.taken.is_some() { " taken" } else { "" }, escaped(&arrow.tooltip));
        let mut text =
            format!("<g class=\"edge{class}\"><title>{title}</title>{}", self.shape(shape));
        let ((x, y), Extent { width, above, .. }) = (self.point(at), self.extent(arrow));
        let (x, bottom) = match self {
            Self::Across => (x, y - GAP),
            Self::Down => (x - (above + GAP) / 2.0, y + width / 2.0 - 4.0),
        };
        for (row, (line, class)) in lines(arrow).enumerate() {
            let y = bottom - LINE * row as f64;
            text += &format!("<text{class} x=\"{x:.1}\" y=\"{y:.1}\">{}</text>", escaped(line));
        }
        text + "</g>\n"
    }
}

impl Drawing {
    /// From left to right, unless that is too wide for a page and top to bottom is narrower.
    pub(super) fn new(picture: &Picture) -> Self {
        let across = Self::flowing(picture, Flow::Across);
        let down = (across.width > PAGE_WIDTH).then(|| Self::flowing(picture, Flow::Down));
        down.filter(|down| down.width < across.width).unwrap_or(across)
    }

    fn flowing(picture: &Picture, flow: Flow) -> Self {
        if picture.nodes.is_empty() {
            return Self { body: String::new(), width: 0.0, height: 0.0 };
        }
        let (loops, arrows): (Vec<_>, Vec<_>) = picture.arrows.iter().partition(|a| a.from == a.to);
        let circle = Extent { width: 2.0 * RADIUS, above: RADIUS, below: RADIUS };
        let mut nodes = vec![circle; picture.nodes.len()];
        for arrow in &loops {
            let Extent { width, above, .. } = flow.extent(arrow);
            nodes[arrow.from] =
                Extent { width: width.max(circle.width), above: RADIUS + LOOP + above, ..circle };
        }
        let edges: Vec<_> =
            arrows.iter().map(|arrow| (arrow.from, arrow.to, flow.extent(arrow))).collect();
        let layout = Layout::new(&nodes, &edges);

        let ((x, y), (left, top)) = (layout.centre(0), flow.point((MARGIN + LEAD, MARGIN)));
        let mut body = format!("<g transform=\"translate({left} {top})\">\n");
        let lead = format!("<path d=\"M{:.1} {y:.1}h{}\"/>", x - RADIUS - LEAD, LEAD - HEAD);
        body += &flow.shape(&(lead + &head((x - RADIUS, y), 0.0)));
        for (number, arrow) in arrows.iter().enumerate() {
            body +=
                &flow.edge(arrow, &route(&layout, number), layout.centre(layout.routes[number][1]));
        }
        for arrow in loops {
            let (x, y) = layout.centre(arrow.from);
            let (left, top) = (x - 9.0, y - RADIUS + 2.4);
            let path = format!("<path d=\"M{left:.1} {top:.1}c-12 -32 32 -32 21 -8\"/>");
            body +=
                &flow.edge(arrow, &(path + &head((x + 9.0, top), 112.0)), (x, y - RADIUS - LOOP));
        }
        for (id, node) in picture.nodes.iter().enumerate() {
            let (x, y) = flow.point(layout.centre(id));
            let ring = |radius| format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\"/>");
            body += &format!(
                "<g class=\"state{}\">{}{}<text x=\"{x:.1}\" y=\"{:.1}\">{}</text></g>\n",
                if node.is_visited { " taken" } else { "" },
                ring(RADIUS),
                if node.accepting { ring(RADIUS - 4.0) } else { String::new() },
                y + 4.0,
                node.number,
            );
        }
        let (width, height) =
            flow.point((layout.width() + LEAD + 2.0 * MARGIN, layout.height + 2.0 * MARGIN));
        Self { body: body + "</g>\n", width, height }
    }

    pub(super) fn element(&self) -> String {
        let Self { body, width, height } = self;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"dfa\" width=\"{width:.0}\" \
             height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\">\n{body}</svg>\n"
        )
    }
}

/// The lines of a label, from the bottom up, each with its class.
fn lines(arrow: &Arrow) -> impl Iterator<Item = (&String, &'static str)> {
    let guard = arrow.lines.iter().rev().map(|line| (line, ""));
    guard.chain(arrow.taken.iter().map(|when| (when, " class=\"when\"")))
}

/// Level inside the columns, and curved between them.
fn route(layout: &Layout, edge: usize) -> String {
    let slots = &layout.routes[edge];
    let last = slots.len() - 1;
    let (start, end) =
        (port(layout, slots[0], slots[1]), port(layout, slots[last], slots[last - 1]));
    let (is_forward, mut y) = (start.0 < end.0, start.1);
    let mut path = format!("M{:.1} {y:.1}", start.0);
    for (at, pair) in slots.windows(2).enumerate() {
        let [from, to] = [pair[0], pair[1]].map(|slot| layout.sides[layout.slots[slot].column]);
        let (exit, entry) = if is_forward { (from.1, to.0) } else { (from.0, to.1) };
        let is_last = at + 1 == last;
        // The arrowhead needs a level stretch, even where the column is no wider than its state.
        let entry = match (is_last, is_forward) {
            (true, true) => entry.min(end.0 - HEAD),
            (true, false) => entry.max(end.0 + HEAD),
            _ => entry,
        };
        let (next, middle) =
            (if is_last { end.1 } else { layout.slots[pair[1]].y }, (exit + entry) / 2.0);
        path +=
            &format!("H{exit:.0}C{middle:.0} {y:.1} {middle:.0} {next:.1} {entry:.0} {next:.1}");
        y = next;
    }
    let (neck, angle) = if is_forward { (end.0 - HEAD, 0.0) } else { (end.0 + HEAD, 180.0) };
    format!("<path d=\"{path}H{neck:.1}\"/>{}", head(end, angle))
}

/// Where the edge through the slot `next` meets the circle of `node`. The edges on one side are
/// spread over it in their order.
fn port(layout: &Layout, node: usize, next: usize) -> (f64, f64) {
    let Layout { slots, .. } = layout;
    let beside =
        slots[node].neighbours.iter().filter(|&&id| slots[id].column == slots[next].column);
    let higher = beside.clone().filter(|&&id| slots[id].y < slots[next].y).count() as f64;
    let gaps = beside.count() as f64 - 1.0;
    let dy = (higher - gaps / 2.0) * (1.5 * RADIUS / gaps.max(2.5));
    let ((x, y), dx) = (layout.centre(node), (RADIUS * RADIUS - dy * dy).sqrt());
    (if slots[next].column > slots[node].column { x + dx } else { x - dx }, y + dy)
}

fn head((x, y): (f64, f64), degrees: f64) -> String {
    format!(
        "<polygon points=\"0,0 -{HEAD},-4 -{HEAD},4\" \
         transform=\"translate({x:.1} {y:.1}) rotate({degrees})\"/>"
    )
}
