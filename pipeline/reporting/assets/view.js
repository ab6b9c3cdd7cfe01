// The camera, and the view of the complex. A simplex lies in the shallowest stratum of its vertices.

// Axes are fixed to the whole run, so that the view holds still while simplices go.
const everything = [...scene.positions, ...portrait.positions, ...cloud.positions];
const axes = everything[0].map((_, k) => {
  const values = everything.map((position) => position[k]);
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  return { visible: false, showspikes: false, range: [low - 0.1, high + 0.1] };
});

// How far from the middle the eye must be for everything to fit in Plotly's 45 degrees.
function fittingDistance() {
  const { clientWidth, clientHeight } = document.getElementById("view");
  const [x, y, z] = portrait.viewpoint;
  const level = Math.hypot(x, y);
  const frame = [[-y / level, x / level, 0], [(-x * z) / level, (-y * z) / level, level], [x, y, z]];
  const middle = axes.map(({ range: [low, high] }) => (low + high) / 2);
  return everything.reduce((least, position) => {
    const [right, up, near] = frame.map((axis) => axis.reduce((sum, a, k) => sum + a * (position[k] - middle[k]), 0));
    const aside = Math.max(Math.abs(up), (Math.abs(right) * clientHeight) / clientWidth);
    return Math.max(least, near + (1.08 * aside) / Math.tan(Math.PI / 8));
  }, 0.5);
}

const distance = spatial && fittingDistance();

function viewLayout() {
  const shared = { margin: { l: 0, r: 0, t: 0, b: 0 }, showlegend: false, uirevision: "kept" };
  const [xaxis, yaxis, zaxis] = structuredClone(axes);
  if (!spatial) return { ...shared, dragmode: "pan", xaxis, yaxis: { ...yaxis, scaleanchor: "x" } };
  const xyz = ([x, y, z]) => ({ x, y, z });
  const sides = axes.map(({ range: [low, high] }) => high - low);
  const camera = { eye: xyz(portrait.viewpoint.map((value) => distance * value)) };
  return { ...shared, scene: { xaxis, yaxis, zaxis, aspectmode: "manual", aspectratio: xyz(sides), camera } };
}

function draw(all) {
  const reset = spatial ? "resetCameraLastSave3d" : "resetScale2d";
  Plotly.react("view", all, viewLayout(), { ...config(reset), scrollZoom: true });
}

function presentIn(version) {
  return scene.spans.filter(([, from, to]) => from <= version && version < to).map(([id]) => id);
}

const staying = new Set(presentIn(data.versions.at(-1).version));

const stratumOf = (id) => Math.min(...scene.simplices[id].map((v) => scene.strata[v]));

function byLayer(ids, faces, opacity) {
  const isPale = (id) => scene.simplices[id].length === 3 && !staying.has(id);
  return scene.colours.flatMap((colour, layer) => {
    const own = ids.filter((id) => scene.layers[id] === layer);
    return [
      ...traces(own.filter(isPale), faces, { colour, opacity, fill: scene.pale[layer] }),
      ...traces(own.filter((id) => !isPale(id)), faces, { colour, opacity }),
    ];
  });
}

function byStratum(ids, faces, opacity) {
  return groupedBy(ids, (id) => stratumColour(stratumOf(id))).flatMap(([colour, own]) => {
    if (scene.layers[own[0]] !== SINGULAR) return traces(own, faces, { colour, opacity });
    const curved = own.every((id) => scene.simplices[id].length < 3);
    const edges = own.map((id) => scene.simplices[id]).filter((simplex) => simplex.length === 2);
    const flat = traces(own, facetsOf(own), { colour, bold: 1.01 + 2 * portrait.boldness });
    return spatial && curved && edges.length ? [...flat, rods(edges, colour)] : flat;
  });
}

function singularMarks(shown) {
  const singular = shown.filter((id) => scene.codims[id]);
  const size = (singular.length < 20 ? 13 : 2 + 7 * fine) * (spatial ? 0.7 : 1);
  return dots(singular, { color: scene.colours[SINGULAR], size });
}

// Draw a version without its hidden strata, and return how many simplices show.
function drawComplex(version, cycle, colouring, hidden) {
  const shown = presentIn(version).filter((id) => !hidden.has(stratumOf(id)));
  fine = fineness(shown.filter((id) => id < scene.positions.length).length);
  const bits = cycle ? atob(cycle.bits) : "";
  const isLit = (id) => cycle && (bits.charCodeAt(id >> 3) >> (id & 7)) & 1;
  const [lit, rest] = [shown.filter(isLit), shown.filter((id) => !isLit(id))];
  const [faces, opacity] = [facetsOf(shown), cycle ? 0.25 : 1];
  const painted =
    colouring === "layer" ? [...byLayer(rest, faces, opacity), singularMarks(shown)] : byStratum(rest, faces, opacity);
  draw([...painted, ...traces(lit, facetsOf(lit), { colour: CYCLE, bold: 2.4 })]);
  return shown.length;
}
