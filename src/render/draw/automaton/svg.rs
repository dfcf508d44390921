//! An automaton as SVG.

use rustc_hash::FxHashMap;

use super::layout::{self, Link, Route};
use super::{Diagram, Edge};
use crate::render::draw::Picture;
use crate::render::draw::canvas::{ARROWHEAD, Canvas, Colour, LINE_HEIGHT, Point, point, widest};
use crate::term::Direction;

/// Larger automata are cut: nobody could read them, and the layout takes more than linear time.
const MOST_EDGES: usize = 80;
const MOST_LINES: usize = 24;
const RADIUS: f64 = 16.0;
/// How far a loop reaches out from its state.
const LOOP: f64 = 26.0;

impl Edge {
    fn lines(&self) -> Vec<String> {
        let mut lines: Vec<String> = self.labels.iter().take(MOST_LINES).cloned().collect();
        if self.labels.len() > MOST_LINES {
            lines[MOST_LINES - 1] = format!("and {} more", self.labels.len() - MOST_LINES + 1);
        }
        lines
    }

    fn link(&self) -> Link {
        let (lines, reach) = (self.lines(), if self.from == self.to { LOOP } else { 0.0 });
        let size = point(widest(&lines) + reach, lines.len() as f64 * LINE_HEIGHT);
        Link { from: self.from, to: self.to, size }
    }

    fn colour(&self) -> Colour {
        match self.direction {
            Direction::Send => Colour::BLUE,
            Direction::Receive => Colour::GREEN,
        }
    }
}

impl Diagram {
    pub(crate) fn svg(&self) -> Picture {
        let (edges, hidden) = self.edges.split_at(self.edges.len().min(MOST_EDGES));
        let states = edges.iter().map(|edge| edge.to + 1).max().unwrap_or(1);
        let links: Vec<Link> = edges.iter().map(Edge::link).collect();
        let (centres, routes) = layout::place(states, 2.0 * RADIUS, &links);
        let layers = Layers::new(&centres, &links, &routes);

        let mut canvas = Canvas::default();
        for (state, &centre) in centres.iter().enumerate() {
            let is_cut = hidden.binary_search_by_key(&state, |edge| edge.from).is_ok();
            let colour = if is_cut { Colour::RED } else { Colour::PLAIN };
            canvas.circle(centre, RADIUS, colour);
            if self.end == Some(state) {
                canvas.circle(centre, RADIUS - 3.5, colour);
            }
            canvas.text(centre, &[state.to_string()], colour);
        }
        entry(&mut canvas, centres[0]);
        for (edge, route) in edges.iter().zip(&routes) {
            if edge.from == edge.to {
                self_loop(&mut canvas, centres[edge.from], edge);
            } else {
                layers.edge(
                    &mut canvas,
                    [centres[edge.from], centres[edge.to]],
                    route,
                    edge.colour(),
                );
                canvas.label(route.label, &edge.lines(), edge.colour());
            }
        }
        let omission = (!hidden.is_empty()).then(|| {
            format!(
                "the automaton is cut at the red states; it shows {states} of {} states",
                self.states
            )
        });
        if let Some(omission) = &omission {
            let (low, high) = canvas.bounds();
            let centre = point((low.x + high.x) / 2.0, high.y + 2.0 * LINE_HEIGHT);
            canvas.tag(centre, std::slice::from_ref(omission), Colour::RED);
        }
        Picture { text: canvas.finish(&self.title), omission }
    }
}

/// The arrow into the initial state, which is alone in the top layer.
fn entry(canvas: &mut Canvas, centre: Point) {
    let [start, tip] = [24.0, 1.0].map(|gap| point(centre.x, centre.y - RADIUS - gap));
    canvas.curve(start, &[[start, tip, tip]], Colour::PLAIN);
    canvas.arrowhead(start, tip, Colour::PLAIN, true);
}

fn self_loop(canvas: &mut Canvas, centre: Point, edge: &Edge) {
    let (lines, colour) = (edge.lines(), edge.colour());
    let [above, below] = [-20.0, 20.0].map(|y| point(centre.x + RADIUS + LOOP + 8.0, centre.y + y));
    let [start, tip] = [above, below].map(|control| centre.towards(control, RADIUS + 1.0));
    canvas.curve(start, &[[above, below, tip.towards(below, ARROWHEAD / 2.0)]], colour);
    canvas.arrowhead(below, tip, colour, true);
    canvas.label(
        point(centre.x + RADIUS + LOOP + 6.0 + widest(&lines) / 2.0, centre.y),
        &lines,
        colour,
    );
}

/// Half the height of each layer, by its middle. An edge goes straight through a layer and bends
/// only between two, so that it crosses no label or state.
struct Layers(FxHashMap<i64, f64>);

impl Layers {
    fn new(centres: &[Point], links: &[Link], routes: &[Route]) -> Self {
        let labels = links.iter().zip(routes).map(|(link, route)| {
            (if link.from == link.to { centres[link.from] } else { route.label }, link.size.y / 2.0)
        });
        let mut layers = FxHashMap::default();
        for (centre, half) in centres.iter().map(|&centre| (centre, RADIUS)).chain(labels) {
            let known = layers.entry(centre.y.round() as i64).or_insert(half);
            *known = half.max(*known);
        }
        Self(layers)
    }

    fn half(&self, at: Point) -> f64 {
        self.0.get(&(at.y.round() as i64)).copied().unwrap_or(0.0)
    }

    /// Where an edge from the direction of `neighbour` meets a state, and a control point before that.
    fn port(&self, centre: Point, neighbour: Point) -> (Point, Point) {
        let (x, y) = (neighbour.x - centre.x, neighbour.y - centre.y);
        // Far neighbours get flatter angles, so that the edges of a state stay apart.
        let angle = x / (x.abs() + 60.0) * 1.25;
        let reach = self.half(centre) + 12.0;
        let control = point(
            centre.x + (RADIUS + 12.0) * angle.tan().clamp(-1.6, 1.6),
            centre.y + reach.copysign(y),
        );
        (centre.towards(control, RADIUS + 1.0), control)
    }

    fn edge(&self, canvas: &mut Canvas, [from, to]: [Point; 2], route: &Route, colour: Colour) {
        let through = &route.through;
        let (start, mut control) = self.port(from, *through.first().unwrap_or(&to));
        let (tip, last_control) = self.port(to, *through.last().unwrap_or(&from));
        let (down, mut pieces) = (1.0_f64.copysign(to.y - from.y), Vec::new());
        for &at in through {
            let shifted = |distance: f64| point(at.x, at.y + distance * down);
            let half = self.half(at);
            pieces.push([control, shifted(-half - 14.0), shifted(-half)]);
            pieces.push([at, at, shifted(half)]);
            control = shifted(half + 14.0);
        }
        pieces.push([control, last_control, tip.towards(last_control, ARROWHEAD - 1.0)]);
        canvas.curve(start, &pieces, colour);
        canvas.arrowhead(last_control, tip, colour, true);
    }
}
