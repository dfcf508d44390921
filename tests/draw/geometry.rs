//! Reads the shapes back from an SVG picture, and checks that all of its text can be read.

#[derive(Clone, Copy, Debug)]
struct Area {
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
}

impl Area {
    fn new(left: f64, top: f64, width: f64, height: f64) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    fn meets(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    fn holds(self, other: Self) -> bool {
        self.left <= other.left
            && other.right <= self.right
            && self.top <= other.top
            && other.bottom <= self.bottom
    }
}

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    element.split(&format!(" {name}=\"")).nth(1).and_then(|rest| rest.split('"').next()).unwrap()
}

fn numbers<const N: usize>(element: &str, names: [&str; N]) -> [f64; N] {
    names.map(|name| attribute(element, name).parse().unwrap())
}

fn coordinates(text: &str) -> Vec<f64> {
    text.split([' ', ',', 'M', 'C'])
        .filter(|part| !part.is_empty())
        .map(|part| part.parse().unwrap())
        .collect()
}

fn elements<'a>(svg: &'a str, tag: &str) -> impl Iterator<Item = &'a str> {
    let start = format!("<{tag} ");
    svg.lines().filter(move |line| line.starts_with(&start))
}

/// The texts of a picture, still escaped.
pub(crate) fn texts(svg: &str) -> Vec<&str> {
    elements(svg, "text").map(|element| element.split(['<', '>']).nth(2).unwrap()).collect()
}

/// Some points of each curve, which is an edge of an automaton.
fn curves(svg: &str) -> impl Iterator<Item = Vec<Area>> {
    let paths = elements(svg, "path").map(|path| attribute(path, "d"));
    paths.filter(|data| data.contains('C')).map(|data| {
        let coordinates = coordinates(data);
        let points = coordinates.windows(8).step_by(6).flat_map(|piece| {
            (0..16).map(move |step| {
                let (t, u) = (f64::from(step) / 16.0, 1.0 - f64::from(step) / 16.0);
                let weights = [u * u * u, 3.0 * u * u * t, 3.0 * u * t * t, t * t * t];
                let along = |axis: usize| (0..4).map(|at| weights[at] * piece[2 * at + axis]).sum();
                Area::new(along(0), along(1), 0.0, 0.0)
            })
        });
        points.collect()
    })
}

/// The first fault: a text that is clipped, overlaps another, sticks out of a shape or is crossed.
pub(crate) fn fault(svg: &str) -> Option<String> {
    let view = coordinates(attribute(svg, "viewBox"));
    let page = Area::new(view[0], view[1], view[2], view[3]);
    let [size] = numbers(svg, ["font-size"]);
    let areas = elements(svg, "text").map(|element| {
        let [x, baseline, length] = numbers(element, ["x", "y", "textLength"]);
        Area::new(x, baseline - 0.9 * size, length, 1.15 * size)
    });
    let areas: Vec<(Area, &str)> = areas.zip(texts(svg)).collect();
    let boxes: Vec<Area> = elements(svg, "rect")
        .map(|element| {
            let [x, y, width, height] = numbers(element, ["x", "y", "width", "height"]);
            Area::new(x, y, width, height)
        })
        .collect();
    let circles = elements(svg, "circle").map(|element| {
        let [x, y, radius] = numbers(element, ["cx", "cy", "r"]);
        Area::new(x - radius, y - radius, 2.0 * radius, 2.0 * radius)
    });
    let shapes: Vec<Area> = circles.chain(boxes.iter().copied()).collect();
    for (position, &(area, text)) in areas.iter().enumerate() {
        if !page.holds(area) {
            return Some(format!("`{text}` is clipped"));
        }
        if let Some((_, other)) = areas[..position].iter().find(|(other, _)| other.meets(area)) {
            return Some(format!("`{text}` overlaps `{other}`"));
        }
        if shapes.iter().any(|shape| shape.meets(area) && !shape.holds(area)) {
            return Some(format!("`{text}` crosses the edge of a shape"));
        }
    }
    // An edge runs through the middle of its own label, and through no other text.
    let mut crossings = vec![0; areas.len()];
    for curve in curves(svg) {
        for (&(area, text), count) in areas.iter().zip(&mut crossings) {
            let inside: Vec<_> = curve.iter().filter(|&&point| area.holds(point)).collect();
            *count += usize::from(!inside.is_empty());
            if *count > 1
                || inside
                    .iter()
                    .any(|point| (2.0 * point.left - area.left - area.right).abs() > 1.0)
            {
                return Some(format!("an edge strikes through `{text}`"));
            }
        }
    }
    None
}

#[test]
fn the_check_sees_each_kind_of_fault() {
    let picture = |extra: &str| {
        let text = r#"<text x="10" y="20" textLength="40">one</text>"#;
        fault(&format!("<svg viewBox=\"0 0 100 100\" font-size=\"10\">\n{text}\n{extra}\n</svg>"))
    };
    assert_eq!(picture(r#"<text x="10" y="40" textLength="40">two</text>"#), None);
    for (extra, expected) in [
        (r#"<text x="70" y="40" textLength="40">two</text>"#, "`two` is clipped"),
        (r#"<text x="45" y="25" textLength="40">two</text>"#, "`two` overlaps `one`"),
        (r#"<circle cx="50" cy="20" r="9"/>"#, "`one` crosses the edge of a shape"),
        (r#"<path d="M15,0 C15,10 15,20 15,30"/>"#, "an edge strikes through `one`"),
    ] {
        assert_eq!(picture(extra).as_deref(), Some(expected));
    }
}
