// The time and the part of the diagram in view. Everything changes `state` through `change`, and one frame then draws it.

const SHORTEST_VIEW = 10; // minutes
const LONGEST_FRAME = 0.25; // seconds; a tab that was hidden must not jump ahead

const diagrams = runs.map((run) => new Diagram(run));
const differencesPlot = new DifferencesPlot();
const schematics = runs.map((run, index) => new Schematic(run, { withNames: index === 0 }));
const decisionList = new DecisionList();
const partings = new Partings();
const rankings = new Rankings();
const scoreChart = new ScoreChart();
const legend = new Legend();

let isFrameRequested = false;
let lastFrameTime = null; // while playing

function change(changes) {
  Object.assign(state, changes);
  if (!isFrameRequested) requestAnimationFrame(drawFrame);
  isFrameRequested = true;
}

function drawFrame(time) {
  advanceClock(time);
  drawControls();
  const parts = state.comparison ? [differencesPlot, rankings] : [...schematics, ...diagrams, partings, decisionList];
  for (const part of [legend, ...parts, scoreChart]) part.draw();
  isFrameRequested = false;
  if (state.playing) change({});
}

function advanceClock(time) {
  if (state.playing && lastFrameTime !== null) {
    const seconds = Math.min((time - lastFrameTime) / 1000, LONGEST_FRAME);
    seek(state.now + seconds * Number(byId("speed").value));
    if (state.now >= replay.day[1]) state.playing = false;
  }
  lastFrameTime = state.playing ? time : null;
}

function drawControls() {
  byId("slider").value = Math.floor(state.now);
  byId("slider").setAttribute("aria-valuetext", clock(state.now));
  setText(byId("clock"), clock(state.now));
  setText(byId("play"), state.playing ? "Pause" : "Play");
  setText(byId("span"), `${clock(state.from)}–${clock(state.to)}`);

  const showsDifferences = state.comparison !== null;
  for (const id of ["diagrams", "schematics", "decision-panel"]) byId(id).hidden = showsDifferences;
  for (const id of ["differences", "gap-panel"]) byId(id).hidden = !showsDifferences;
  byId("hindsight").checked = state.hindsight || showsDifferences;
  byId("hindsight").disabled = showsDifferences;
  const chosen = [null, ...replay.comparisons].indexOf(state.comparison);
  [...byId("views").children].forEach((tab, index) => tab.setAttribute("aria-pressed", index === chosen));
}

// Set the time. The view follows if the time leaves it.
function seek(minute) {
  const now = clamp(minute, ...replay.day);
  if (!isInView(now, now)) {
    const span = state.to - state.from;
    const shareBehind = state.playing ? 0.1 : 0.5;
    showTimes(now - shareBehind * span, span);
  }
  byId("tooltip").hidden = true;
  change({ now, selected: null, hovered: null });
}

function jumpTo(run, decision) {
  state.playing = false;
  seek(decision.minute);
  const { position } = stations[decision.station];
  const span = state.bottom - state.top;
  if (position < state.top || position > state.bottom) showLine(position - span / 2, span);
  change({ run, selected: decision });
  bringPlotIntoSight();
}

function showTrainGap(gap) {
  if (gap.start < state.from || gap.end > state.to) {
    const margin = Math.max(15, (gap.end - gap.start) / 4);
    show([gap.start - margin, gap.end + margin]);
  }
  change({ selected: gap, hovered: null });
  bringPlotIntoSight();
}

// On a phone the lists are below the plots.
function bringPlotIntoSight() {
  const plot = state.comparison ? differencesPlot : diagrams[runs.indexOf(state.run)];
  plot.card.scrollIntoView({ block: "nearest" });
}

// `comparison` is null for the runs side by side.
function showComparison(comparison) {
  change({ comparison, selected: null, hovered: null });
  if (!comparison) return;
  showDisturbedPart();
  const largest = comparison.decisions.find((decision) => isInView(decision.minute, decision.minute));
  seek(largest?.minute ?? Math.ceil(state.from));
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

function showDisturbedPart() {
  show(state.comparison?.window ?? replay.window);
}

// The minute `centre` stays where it is on the screen.
function zoomTimes(factor, centre = clamp(state.now, state.from, state.to)) {
  const share = (centre - state.from) / (state.to - state.from);
  const span = Math.max((state.to - state.from) * factor, SHORTEST_VIEW);
  showTimes(centre - share * span, span);
}

function zoomLine(factor, centre) {
  const share = (centre - state.top) / (state.bottom - state.top);
  const twoSections = Math.min(1, 2 / stations.length);
  const span = clamp((state.bottom - state.top) * factor, twoSections, 1);
  showLine(centre - share * span, span);
}
