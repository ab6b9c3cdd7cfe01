// The f-vector against the round, the barcodes and the persistence diagram.

const SERIES = ["#1d2733", "#2b6aa3", "#2a9d8f", "#b5651d", "#7a7f87"];
const seriesColour = (index) => SERIES[index % SERIES.length];
const chartLayout = (more) => ({
  margin: { l: 48, r: 12, t: 8, b: 40 },
  font: { family: "system-ui, sans-serif", size: 12 },
  ...more,
});

function drawSizes() {
  const { versions } = data;
  const last = versions.at(-1).version;
  const dims = Math.max(...versions.map((row) => row.f_vector.length));
  const curves = Array.from({ length: dims }, (_, dim) => ({
    x: versions.map((row) => row.version),
    y: versions.map((row) => row.f_vector[dim] ?? 0),
    name: ["vertices", "edges", "triangles", "tetrahedra"][dim] ?? `dimension ${dim}`,
    mode: versions.length > 20 ? "lines" : "lines+markers",
    line: { color: seriesColour(dim), width: 2 },
    marker: { size: 5 },
  }));
  const cursor = { type: "line", x0: 0, x1: 0, yref: "paper", y0: 0, y1: 1 };
  const layout = chartLayout({
    xaxis: { title: { text: "round" }, zeroline: false, showgrid: false, dtick: last < 8 ? 1 : null },
    yaxis: { rangemode: "tozero" },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    hovermode: "x unified",
    dragmode: false,
    shapes: [{ ...cursor, line: { color: "#66727f", width: 1, dash: "dot" } }],
  });
  Plotly.newPlot("sizes", curves, layout, { ...config(), displayModeBar: false });
}

function markRound(version) {
  if (data.versions.length > 1) Plotly.relayout("sizes", { "shapes[0].x0": version, "shapes[0].x1": version });
}

// Where surviving bars are drawn to: the horizon, or else a little beyond the last death.
function barsEnd() {
  const ends = data.barcodes.flatMap((code) => [...code.births, ...code.deaths]);
  return data.horizon ?? 1.1 * Math.max(data.radius, ...ends);
}

const DOTTED = { type: "line", line: { color: "#66727f", width: 1, dash: "dot" } };
const atRadius = () => ({ ...DOTTED, x0: data.radius, x1: data.radius, yref: "paper", y0: 0, y1: 1 });

function drawDiagram(perversity) {
  const end = barsEnd();
  const codes = data.diagrams.filter((code) => code.perversity === perversity);
  const points = codes.map(({ degree, births, deaths }) => ({
    ...{ x: births, y: deaths.map((death) => death ?? end), mode: "markers", name: `degree ${degree}` },
    marker: {
      ...{ color: seriesColour(degree + 1), size: 7, opacity: 0.75 },
      symbol: deaths.map((death) => (death === null ? "triangle-up" : "circle")),
    },
  }));
  const range = [-0.03 * end, 1.04 * end];
  const layout = chartLayout({
    height: 380,
    xaxis: { title: { text: "birth" }, range, zeroline: false },
    yaxis: { title: { text: "death" }, range, zeroline: false },
    legend: { x: 1, xanchor: "right", y: 0.02 },
    shapes: [
      { type: "line", x0: 0, y0: 0, x1: end, y1: end, line: { color: "#aab2bb", width: 1 } },
      { ...DOTTED, x0: 0, x1: data.radius, y0: data.radius, y1: data.radius },
      { ...DOTTED, x0: data.radius, x1: data.radius, y0: data.radius, y1: end },
    ],
  });
  Plotly.react("diagram", points, layout, config("resetScale2d"));
}

function drawBars(perversity) {
  const end = barsEnd();
  const ticks = { tickvals: [], ticktext: [] };
  let top = 0;
  const codes = data.barcodes.filter((code) => code.perversity === perversity);
  const bars = codes.flatMap(({ degree, total, births, deaths }) => {
    const rows = births.map((_, place) => top + 1 + place);
    const count = total > rows.length ? `longest ${rows.length} of ${total.toLocaleString("en")}` : total;
    ticks.tickvals.push((rows[0] + rows.at(-1)) / 2);
    ticks.ticktext.push(`<b>degree ${degree}</b><br>${count}`);
    top += Math.max(rows.length, 4) + 3;
    const color = seriesColour(degree + 1);
    const survivors = rows.filter((_, place) => deaths[place] === null);
    const segments = {
      x: births.flatMap((birth, place) => [birth, deaths[place] ?? end, null]),
      y: rows.flatMap((row) => [row, row, null]),
      ...{ mode: "lines", line: { color, width: 3 }, hoverinfo: "x" },
    };
    const arrows = {
      ...{ x: survivors.map(() => end), y: survivors, mode: "markers", hoverinfo: "skip" },
      marker: { color, symbol: "triangle-right", size: 11 },
    };
    return [segments, arrows];
  });
  const layout = chartLayout({
    height: 90 + 5 * top,
    showlegend: false,
    shapes: [atRadius()],
    xaxis: { title: { text: "radius" }, range: [0, 1.02 * end] },
    yaxis: { ...ticks, range: [top, -2], showgrid: false, zeroline: false, automargin: true, fixedrange: true },
  });
  Plotly.react("bars", bars, layout, config("resetScale2d"));
}
