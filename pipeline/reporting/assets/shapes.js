// Simplices as Plotly's traces. A simplex is its index in `scene.simplices`; vertices come first.

const data = JSON.parse(document.getElementById("data").textContent);
const { scene, cloud, portrait } = data;
const spatial = scene.positions[0].length === 3;
const SINGULAR = 2;
const CYCLE = getComputedStyle(document.documentElement).getPropertyValue("--cycle").trim();

// Strokes and dots shrink as the vertices crowd.
const fineness = (vertices) => Math.min(1, Math.max(0.15, 14 / Math.sqrt(vertices)));
let fine = 1;

// Buttons are listed by name, because the default bar has one that uploads the chart.
const config = (...buttons) => ({
  responsive: true,
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtons: [["toImage", ...buttons]],
});

const stratumColour = (stratum) => data.stratumColours[stratum] ?? data.unplaced;

function groupedBy(items, key) {
  const groups = new Map();
  for (const item of items) {
    if (!groups.has(key(item))) groups.set(key(item), []);
    groups.get(key(item)).push(item);
  }
  return [...groups];
}

function darker(colour) {
  const channels = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return `rgb(${channels.map((value) => Math.round(0.62 * value))})`;
}

// Plotly's x, y and z for these vertices. A null lifts the pen.
function coordinates(vertices, positions = scene.positions) {
  const axis = (k) => vertices.map((v) => (v === null ? null : positions[v][k]));
  const plane = { x: axis(0), y: axis(1) };
  return spatial ? { type: "scatter3d", ...plane, z: axis(2) } : { type: "scatter", ...plane };
}

function dots(vertices, marker) {
  const stratum = (v) => (scene.codims[v] ? `, codimension ${scene.codims[v]}` : "");
  return {
    ...coordinates(vertices),
    mode: "markers",
    marker: { opacity: 1, ...marker },
    text: vertices.map((v) => `vertex ${scene.labels[v]}${stratum(v)}`),
    hoverinfo: "text",
  };
}

function lines(edges, color, width, positions = scene.positions) {
  return {
    ...coordinates(edges.flatMap(([a, b]) => [a, b, null]), positions),
    mode: "lines",
    line: { color, width: spatial ? 1.6 * width : width, simplify: false },
    hoverinfo: "skip",
  };
}

function mesh(triangles, color, opacity, positions = scene.positions) {
  const [i, j, k] = [0, 1, 2].map((corner) => triangles.map((triangle) => triangle[corner]));
  return {
    ...coordinates([...positions.keys()], positions),
    ...{ type: "mesh3d", i, j, k, color, opacity },
    flatshading: true,
    lighting: { ambient: 0.78, diffuse: 0.3, specular: 0, fresnel: 0, facenormalsepsilon: 0 },
    hoverinfo: "skip",
  };
}

const cross = ([a, b, c], [x, y, z]) => [b * z - c * y, c * x - a * z, a * y - b * x];
const unit = (vector) => vector.map((value) => value / (Math.hypot(...vector) || 1));

// Singular edges as thin prisms. A line has no depth, so the faces of its crease would hide it.
function rods(edges, color, positions = scene.positions) {
  const radius = 0.004 + 0.008 * portrait.boldness;
  const corners = edges.flatMap((edge) => {
    const [p, q] = edge.map((v) => positions[v]);
    const along = unit(q.map((value, k) => value - p[k]));
    const u = unit(cross(along, Math.abs(along[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0]));
    const v = cross(along, u);
    const around = [[1, 1], [-1, 1], [-1, -1], [1, -1]];
    return [p, q].flatMap((end) => around.map(([s, t]) => end.map((x, k) => x + 0.7 * radius * (s * u[k] + t * v[k]))));
  });
  const sides = [0, 1, 2, 3].flatMap((n) => [[n, (n + 1) % 4, 4 + n], [(n + 1) % 4, 4 + ((n + 1) % 4), 4 + n]]);
  const triangles = edges.flatMap((_, rod) => sides.map((side) => side.map((corner) => 8 * rod + corner)));
  return { ...mesh(triangles, color, 1, corners), name: "singular curves" };
}

// Triangles that overlap with opposite orientations would cancel in the filled path.
function anticlockwise([a, b, c], positions) {
  const [p, q, r] = [a, b, c].map((v) => positions[v]);
  return (q[0] - p[0]) * (r[1] - p[1]) > (q[1] - p[1]) * (r[0] - p[0]) ? [a, b, c] : [a, c, b];
}

function polygons(triangles, fillcolor, opacity, positions = scene.positions) {
  return {
    ...coordinates(triangles.flatMap((triangle) => [...anticlockwise(triangle, positions), null]), positions),
    ...{ mode: "lines", line: { width: 0, simplify: false }, fill: "toself", fillcolor },
    opacity: 0.7 * opacity,
    hoverinfo: "skip",
  };
}

// The traces of some simplices in one colour. What bounds nothing is drawn bolder.
function traces(ids, faces, { colour, fill = colour, opacity = 1, bold = 1 }) {
  const [vertices, edges, triangles] = [1, 2, 3].map((size) =>
    ids.map((id) => scene.simplices[id]).filter((simplex) => simplex.length === size),
  );
  const bare = (simplex) => !faces.has(String(simplex));
  const ink = bold > 1 ? colour : darker(colour);
  const strokes = [
    lines(edges.filter((edge) => !bare(edge)), darker(colour), fine),
    lines(edges.filter(bare), ink, bold * (1 + 1.2 * fine)),
    dots(vertices.filter((v) => !bare(v)).flat(), { color: ink, size: (spatial ? 4 : 7) * fine }),
    dots(vertices.filter(bare).flat(), { color: ink, size: bold * (2 + 4 * fine) }),
  ];
  return [
    ...(triangles.length ? [(spatial ? mesh : polygons)(triangles, fill, opacity)] : []),
    ...strokes.filter((trace) => trace.x.length).map((trace) => ({ ...trace, opacity })),
  ];
}

// The facets of these simplices, each as the text of its vertices.
function facetsOf(ids) {
  const facets = new Set();
  for (const id of ids) {
    const simplex = scene.simplices[id];
    simplex.forEach((_, left) => facets.add(String(simplex.filter((_, at) => at !== left))));
  }
  return facets;
}
