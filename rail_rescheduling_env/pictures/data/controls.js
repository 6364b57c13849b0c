// Time, view, mouse and keyboard. Everything changes `state` through `change`, and one frame then draws it.

const SHORTEST_VIEW = 10; // minutes
const diagrams = runs.map((run) => new Diagram(run));
const schematics = runs.map((run, n) => new Schematic(run, n === 0));
const decisionList = new DecisionList(jump);
const scoreChart = new ScoreChart();
let frameRequested = false;
let lastFrame = null;

function change(changes) {
  Object.assign(state, changes);
  if (!frameRequested) requestAnimationFrame(drawFrame);
  frameRequested = true;
}

function drawFrame(time) {
  if (state.playing && lastFrame !== null) {
    const seconds = Math.min((time - lastFrame) / 1000, 0.25); // A hidden tab must not jump ahead.
    seek(state.now + seconds * Number(byId("speed").value));
    if (state.now >= replay.day[1]) state.playing = false;
  }
  lastFrame = state.playing ? time : null;
  for (const part of [...diagrams, scoreChart, ...schematics, decisionList]) part.draw();
  byId("slider").value = Math.floor(state.now);
  byId("slider").setAttribute("aria-valuetext", clock(state.now));
  setText(byId("clock"), clock(state.now));
  setText(byId("play"), state.playing ? "Pause" : "Play");
  setText(byId("span"), `${clock(state.from)}–${clock(state.to)}`);
  frameRequested = false;
  if (state.playing) change({});
}

// Set the time. The view follows if the time leaves it.
function seek(minute) {
  const now = clamp(minute, ...replay.day);
  const span = state.to - state.from;
  if (now < state.from || now > state.to) showTimes(now - (state.playing ? 0.1 : 0.5) * span, span);
  byId("tooltip").hidden = true;
  change({ now, selected: null, hovered: null });
}

function jump(run, decision) {
  state.playing = false;
  seek(decision.minute);
  const { position } = stations[decision.station];
  if (position < state.top || position > state.bottom) showLine(position - (state.bottom - state.top) / 2, state.bottom - state.top);
  change({ run, selected: decision, hovered: decision.train });
}

function togglePlay() {
  if (!state.playing && state.now >= replay.day[1]) seek(replay.window[0]);
  change({ playing: !state.playing });
}

function showTimes(from, span) {
  const [start, end] = replay.day;
  const length = Math.min(span, end - start);
  const first = clamp(from, start, end - length);
  change({ from: first, to: first + length });
}

function showLine(top, span) {
  const first = clamp(top, 0, 1 - span);
  change({ top: first, bottom: first + span });
}

function show([from, to]) {
  showTimes(from, to - from);
  showLine(0, 1);
}

function zoomTimes(factor, centre = clamp(state.now, state.from, state.to)) {
  const span = Math.max((state.to - state.from) * factor, SHORTEST_VIEW);
  showTimes(centre - ((centre - state.from) * span) / (state.to - state.from), span);
}

function zoomLine(factor, centre) {
  const span = clamp((state.bottom - state.top) * factor, Math.min(1, 2 / stations.length), 1);
  showLine(centre - ((centre - state.top) * span) / (state.bottom - state.top), span);
}

function listenToDiagram(diagram) {
  const { canvas } = diagram;
  let drag = null;
  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    drag = { x: event.offsetX, y: event.offsetY, from: state.from, top: state.top, moved: false };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    const { offsetX: x, offsetY: y } = event;
    if (drag) drag.moved ||= Math.hypot(x - drag.x, y - drag.y) > 3;
    if (drag?.moved) {
      showTimes(drag.from + diagram.frame.minute(drag.x) - diagram.frame.minute(x), state.to - state.from);
      showLine(drag.top + diagram.position(drag.y) - diagram.position(y), state.bottom - state.top);
    }
    showTooltip(diagram.run, drag?.moved || x < diagram.frame.left ? null : diagram.callAt(x, y), event);
    change({});
  };
  canvas.onpointerup = (event) => {
    if (drag && !drag.moved) {
      seek(Math.round(clamp(diagram.frame.minute(event.offsetX), state.from, state.to)));
      showTooltip(diagram.run, diagram.callAt(event.offsetX, event.offsetY), event); // A finger cannot hover.
    }
    drag = null;
  };
  canvas.onpointercancel = () => (drag = null);
  canvas.onmouseleave = hideTooltip;
  canvas.ondblclick = () => show(replay.window);
  canvas.addEventListener("wheel", (event) => turnWheel(diagram, event), { passive: false });
}

function turnWheel(diagram, event) {
  event.preventDefault();
  const [across, down] = [event.deltaX, event.deltaY].map((delta) => delta * (event.deltaMode ? 30 : 1));
  const span = state.to - state.from;
  if (event.shiftKey) zoomLine(Math.exp((down || across) / 400), diagram.position(event.offsetY));
  else if (Math.abs(across) > Math.abs(down)) showTimes(state.from + (across / diagram.frame.width) * span, span);
  else zoomTimes(Math.exp(down / 400), diagram.frame.minute(event.offsetX));
  hideTooltip();
}

function hideTooltip() {
  byId("tooltip").hidden = true;
  change({ hovered: state.selected?.train ?? null });
}

function listenToSchematic({ root, run }) {
  root.onpointermove = (event) => {
    const marker = event.target.closest(".train")?.dataset;
    showTooltip(run, marker && { train: Number(marker.train), call: Number(marker.call) }, event);
    change({});
  };
  root.onmouseleave = hideTooltip;
}

function pressKey(event) {
  const { key, target } = event;
  const hasOwnUse = target.matches("select") || (key === " " && target.matches("button:focus-visible, summary, #hindsight"));
  if (hasOwnUse || event.ctrlKey || event.metaKey || event.altKey) return;
  const minutes = event.shiftKey ? 10 : 1;
  const action = {
    " ": togglePlay,
    arrowleft: () => seek(Math.floor(state.now) - minutes),
    arrowright: () => seek(Math.floor(state.now) + minutes),
    home: () => seek(replay.day[0]),
    end: () => seek(replay.day[1]),
    p: () => decisionList.step(-1),
    n: () => decisionList.step(1),
    "+": () => zoomTimes(1 / 1.5),
    "=": () => zoomTimes(1 / 1.5),
    "-": () => zoomTimes(1.5),
    0: () => show(replay.window),
  }[key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action();
}

function start() {
  const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
  const online = runs.some((run) => run.online);
  const sizes = [counted(trains.length, "train"), counted(stations.length, "station")];
  byId("name").textContent = replay.name;
  byId("summary").textContent = [...sizes, ...(online ? [] : [counted(delays.length, "primary delay")])].join(" · ");
  byId("legend").prepend(...replay.classes.map(({ label, colour }) => element("li", "", swatch(colour), label)));
  byId("diagrams").style.setProperty("--columns", runs.length === 4 ? 2 : Math.min(runs.length, 3));
  byId("diagrams").append(...diagrams.map((diagram) => diagram.card));
  byId("schematics").append(...schematics.map((schematic) => schematic.root));
  byId("hindsight-choice").hidden = !online;
  Object.assign(byId("slider"), { min: replay.day[0], max: replay.day[1] });

  diagrams.forEach(listenToDiagram);
  schematics.forEach(listenToSchematic);
  byId("slider").oninput = (event) => seek(Number(event.target.value));
  byId("hindsight").onchange = (event) => change({ hindsight: event.target.checked });
  byId("play").onclick = togglePlay;
  byId("zoom-in").onclick = () => zoomTimes(1 / 1.5);
  byId("zoom-out").onclick = () => zoomTimes(1.5);
  byId("show-disturbed").onclick = () => show(replay.window);
  byId("show-day").onclick = () => show(replay.day);
  byId("z1").onclick = (event) => seek(Math.round(clamp(scoreChart.frame.minute(event.offsetX), state.from, state.to)));
  document.onkeydown = pressKey;
  // After a click, Space should play or pause, and not press the same button again.
  document.onclick = (event) => event.detail && event.target.closest("button")?.blur();
  const resizes = new ResizeObserver(() => change({}));
  for (const diagram of diagrams) resizes.observe(diagram.canvas);
  drawFrame(0);
}

start();
