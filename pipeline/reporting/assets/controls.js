// The choices of view, colours and barcode, the slider, the play button and the Betti table's buttons.

const element = (id) => document.getElementById(id);
const count = (number) => number.toLocaleString("en");
const slider = element("slider");
const lastStop = data.versions.length - 1;
const buttons = [...document.querySelectorAll("#betti button")];
const boxes = [...document.querySelectorAll("#strata input")];
const invitation = element("cycle").textContent;
const views = [...document.querySelectorAll("#showing button")];
const colouring = element("colouring");
let showing = "input";
let cycle = null;
let timer = null;
let frame = null;

function show() {
  const hidden = new Set(boxes.filter((box) => !box.checked).map((box) => +box.value));
  if (!element("singular").checked) portrait.singular.forEach((is, stratum) => is && hidden.add(stratum));
  if (showing === "input") showInput(hidden);
  else showComplex(hidden);
  for (const button of views) button.setAttribute("aria-pressed", button.value === showing);
  for (const note of document.querySelectorAll("[data-view]")) note.hidden = ![showing, "both"].includes(note.dataset.view);
  showKey(colouring.value);
}

function showInput(hidden) {
  draw(inputTraces(hidden, cloud.columns[colouring.value]));
  element("version").textContent = "The input, as it was given";
  element("drawn").textContent = "";
}

function showComplex(hidden) {
  const { version, phase, moves, f_vector } = data.versions[slider.value];
  const made = version ? `phase ${phase}, ${count(moves)} move${moves === 1 ? "" : "s"}` : phase;
  const last = data.versions[lastStop].version;
  element("version").textContent = `Version ${version} of ${last} (${made}): f = (${f_vector.join(", ")})`;
  element("drawn").textContent = `simplices drawn: ${count(drawComplex(version, cycle, colouring.value, hidden))}`;
  markRound(version);
}

// Only the complex has layers, and only the input has columns.
function turnTo(view) {
  if (view !== showing) colouring.value = view === "input" ? "stratum" : colouring.dataset.complex;
  showing = view;
}

function recolour() {
  if (colouring.value !== "stratum") showing = colouring.value === "layer" ? "complex" : "input";
  if (showing === "input") pause();
  show();
}

function showKey(choice) {
  element("layer-key").hidden = choice !== "layer";
  const texts = cloud.columns[choice]?.texts ?? [];
  const items = texts.slice(0, data.categories.length).map((text, place) => {
    const [item, swatch] = ["li", "i"].map((tag) => document.createElement(tag));
    swatch.style.background = categoryColour(place);
    item.append(swatch, text);
    return item;
  });
  element("text-key").replaceChildren(...items);
}

function showBars() {
  drawBars(element("perversity").value);
  drawDiagram(element("perversity").value);
}

function pause() {
  clearTimeout(timer);
  timer = null;
  element("play").textContent = "Play";
}

// A long history skips versions, so that any plays in about ten seconds.
function advance() {
  slider.value = Math.min(lastStop, slider.valueAsNumber + Math.ceil(lastStop / 60));
  show();
  if (slider.valueAsNumber === lastStop) pause();
  else timer = setTimeout(advance, Math.min(600, Math.max(100, 6000 / lastStop)));
}

function play() {
  turnTo("complex");
  if (slider.valueAsNumber === lastStop) slider.value = 0;
  element("play").textContent = "Pause";
  show();
  timer = setTimeout(advance, 400);
}

// Each press lights the next cycle of that perversity and degree; after the last, none.
function lightNext(button) {
  const { perversity, degree } = button.dataset;
  const choices = data.cycles.filter((c) => c.perversity === perversity && c.degree === +degree);
  const place = choices.indexOf(cycle) + 1;
  cycle = choices[place] ?? null;
  for (const each of buttons) each.setAttribute("aria-pressed", each === button && cycle !== null);
  element("cycle-key").hidden = !cycle;
  element("cycle").textContent = invitation;
  if (cycle) {
    const among = choices.length < +button.textContent ? `the ${choices.length} largest` : choices.length;
    const size = `${count(cycle.size)} ${cycle.size === 1 ? "simplex" : "simplices"}`;
    const next = place + 1 < choices.length ? "for the next" : "to clear it";
    element("cycle").textContent =
      `Cycle ${place + 1} of ${among} in degree ${degree}, ${perversity}: ${size} ` +
      `of version ${cycle.version}. Choose again ${next}.`;
    slider.value = data.versions.findIndex((row) => row.version === cycle.version);
  }
  turnTo("complex");
  pause();
  show();
}

for (const button of views) {
  button.addEventListener("click", () => {
    turnTo(button.value);
    pause();
    show();
  });
}
slider.addEventListener("input", () => {
  turnTo("complex");
  pause();
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(show);
});
element("play").addEventListener("click", () => (timer === null ? play() : pause()));
for (const button of buttons) button.addEventListener("click", () => lightNext(button));
colouring.addEventListener("change", recolour);
for (const input of [element("singular"), ...boxes]) input.addEventListener("change", show);
if (data.barcodes.length) {
  element("perversity").addEventListener("change", showBars);
  showBars();
}
if (lastStop) drawSizes();
show();
