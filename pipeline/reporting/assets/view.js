// The view of the complex. A simplex is its index in `scene.simplices`; vertices come first.

const data = JSON.parse(document.getElementById("data").textContent);
const { scene } = data;
const spatial = scene.positions[0].length === 3;
const SINGULAR = 2;
const CYCLE = getComputedStyle(document.documentElement).getPropertyValue("--cycle").trim();

// Strokes and dots shrink as the vertices crowd.
const fine = Math.min(1, Math.max(0.15, 14 / Math.sqrt(scene.positions.length)));

// Buttons are listed by name, because the default bar has one that uploads the chart.
const config = (...buttons) => ({
  responsive: true,
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtons: [["toImage", ...buttons]],
});

function darker(colour) {
  const channels = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return `rgb(${channels.map((value) => Math.round(0.62 * value))})`;
}

// Plotly's x, y and z for these vertices. A null lifts the pen.
function coordinates(vertices) {
  const axis = (k) => vertices.map((v) => (v === null ? null : scene.positions[v][k]));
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

function lines(edges, color, width) {
  return {
    ...coordinates(edges.flatMap(([a, b]) => [a, b, null])),
    mode: "lines",
    line: { color, width: spatial ? 1.6 * width : width, simplify: false },
    hoverinfo: "skip",
  };
}

function mesh(triangles, color, opacity) {
  const [i, j, k] = [0, 1, 2].map((corner) => triangles.map((triangle) => triangle[corner]));
  return {
    ...coordinates([...scene.positions.keys()]),
    ...{ type: "mesh3d", i, j, k, color, opacity },
    flatshading: true,
    lighting: { ambient: 0.78, diffuse: 0.3, specular: 0, fresnel: 0, facenormalsepsilon: 0 },
    hoverinfo: "skip",
  };
}

// Triangles that overlap with opposite orientations would cancel in the filled path.
function anticlockwise([a, b, c]) {
  const [p, q, r] = [a, b, c].map((v) => scene.positions[v]);
  return (q[0] - p[0]) * (r[1] - p[1]) > (q[1] - p[1]) * (r[0] - p[0]) ? [a, b, c] : [a, c, b];
}

function polygons(triangles, fillcolor, opacity) {
  return {
    ...coordinates(triangles.flatMap((triangle) => [...anticlockwise(triangle), null])),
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

// Axes are fixed to the whole run, so that the view holds still while simplices go.
const axes = scene.positions[0].map((_, k) => {
  const values = scene.positions.map((position) => position[k]);
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  return { visible: false, showspikes: false, range: [low - 0.1, high + 0.1] };
});

function viewLayout() {
  const shared = { margin: { l: 0, r: 0, t: 0, b: 0 }, showlegend: false, uirevision: "kept" };
  const [xaxis, yaxis, zaxis] = structuredClone(axes);
  if (!spatial) return { ...shared, dragmode: "pan", xaxis, yaxis: { ...yaxis, scaleanchor: "x" } };
  const xyz = ([x, y, z]) => ({ x, y, z });
  const sides = axes.map(({ range: [low, high] }) => high - low);
  const distance = 0.62 * Math.hypot(...sides) + 0.55 * sides[2];
  const eye = xyz(scene.viewpoint.map((value) => distance * value));
  const camera = { eye, center: xyz([0, 0, -0.2]) }; // Perspective enlarges the near, lower half.
  const box = { xaxis, yaxis, zaxis, aspectmode: "manual", aspectratio: xyz(sides) };
  return { ...shared, scene: { ...box, camera } };
}

function presentIn(version) {
  return scene.spans.filter(([, from, to]) => from <= version && version < to).map(([id]) => id);
}

const staying = new Set(presentIn(data.versions.at(-1).version));

// Draw a version, perhaps with a cycle lit, and return how many simplices show.
function drawView(version, cycle) {
  const shown = presentIn(version);
  const bits = cycle ? atob(cycle.bits) : "";
  const isLit = (id) => cycle && (bits.charCodeAt(id >> 3) >> (id & 7)) & 1;
  const [lit, rest] = [shown.filter(isLit), shown.filter((id) => !isLit(id))];
  const faces = facetsOf(shown);
  const layers = scene.colours.flatMap((colour, layer) => {
    const ids = rest.filter((id) => scene.layers[id] === layer);
    const isPale = (id) => scene.simplices[id].length === 3 && !staying.has(id);
    const style = { colour, opacity: cycle ? 0.25 : 1 };
    return [
      ...traces(ids.filter(isPale), faces, { ...style, fill: scene.pale[layer] }),
      ...traces(ids.filter((id) => !isPale(id)), faces, style),
    ];
  });
  const singular = shown.filter((id) => scene.codims[id]);
  const marks = dots(singular, {
    color: scene.colours[SINGULAR],
    size: (singular.length < 20 ? 13 : 2 + 7 * fine) * (spatial ? 0.7 : 1),
  });
  const all = [...layers, ...traces(lit, facetsOf(lit), { colour: CYCLE, bold: 2.4 }), marks];
  const reset = spatial ? "resetCameraLastSave3d" : "resetScale2d";
  Plotly.react("view", all, viewLayout(), { ...config(reset), scrollZoom: true });
  return shown.length;
}
