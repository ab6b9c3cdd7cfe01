// The view of the input itself. A mark of the portrait is its stratum, and then its corners.

// Plotly reads tags in a hover text, so a user's text must be escaped.
const inert = (text) => String(text).replace(/[&<>]/g, (c) => `&#${c.charCodeAt(0)};`);

// The input's points, coloured by their pieces or by one of their stored columns.
function cloudDots(hidden, column) {
  const all = [...cloud.positions.keys()].filter((p) => !hidden.has(cloud.strata[p]));
  const points = column ? all.filter((p) => column.values[p] !== null) : all;
  const size = (column ? 4 : 3) + (spatial ? 2 : 5) * fineness(points.length);
  const marker = { size: spatial ? 0.7 * size : size, opacity: 1 };
  const cell = (p) => inert(column.texts?.[column.values[p]] ?? column.values[p]);
  const place = (p) => (cloud.strata[p] < 0 ? "in no piece" : `piece ${cloud.strata[p]}`);
  if (!column) marker.color = points.map((p) => stratumColour(cloud.strata[p]));
  else if (column.texts) marker.color = points.map((p) => categoryColour(column.values[p]));
  else {
    const color = points.map((p) => column.values[p]);
    Object.assign(marker, { color, colorscale: "Viridis", colorbar: { thickness: 12, len: 0.6 } });
  }
  const text = points.map((p) => `point ${cloud.labels[p]}: ${column ? cell(p) : place(p)}`);
  const trace = { name: "points", mode: "markers", marker, text, hoverinfo: "text" };
  return { ...coordinates(points, cloud.positions), ...trace };
}

const categoryColour = (place) => data.categories[place % data.categories.length];

// Calls `paint` with the corners of the marks of each colour.
const byColour = (marks, paint) =>
  groupedBy(marks, ([stratum]) => stratumColour(stratum)).map(([colour, own]) =>
    paint(own.map(([, ...corners]) => corners), colour, portrait.singular[own[0][0]]),
  );

function spots(marks) {
  const size = (1.5 + 9 * portrait.boldness) * (spatial ? 0.7 : 1);
  return {
    ...coordinates(marks.map(([, corner]) => corner), portrait.positions),
    ...{ name: "spots", mode: "markers", hoverinfo: "text" },
    marker: { size, opacity: 1, color: marks.map(([stratum]) => stratumColour(stratum)) },
    text: marks.map(([stratum]) => `stratum ${stratum}`),
  };
}

// Under the colours of a `column`, faces and arcs only hint at the shape.
function inputTraces(hidden, column) {
  const shown = (marks) => marks.filter(([stratum]) => !hidden.has(stratum));
  const { positions, boldness, dotted } = portrait;
  const faces = (corners, colour) =>
    (spatial ? mesh : polygons)(corners, column ? data.unplaced : colour, column ? 0.3 : 1, positions);
  const curves = (corners, colour, singular) => {
    if (!singular) return lines(corners, dotted ? darker(colour) : colour, 2, positions);
    return spatial && !dotted ? rods(corners, colour, positions) : lines(corners, colour, 2 + 3 * boldness, positions);
  };
  return [
    ...byColour(shown(portrait.triangles), faces),
    ...(dotted || column ? [cloudDots(hidden, column)] : []),
    ...byColour(shown(portrait.segments), curves),
    spots(shown(portrait.spots)),
  ];
}
