// The buttons and the keyboard, and putting the page together.

const ZOOM = 1.5;

function pressKey(event) {
  const { key, target } = event;
  const pressesAControl = key === " " && target.matches("button:focus-visible, summary, #hindsight");
  const hasOwnUse = pressesAControl || target.matches("select");
  if (hasOwnUse || event.ctrlKey || event.metaKey || event.altKey) return;
  const minutes = event.shiftKey ? 10 : 1;
  const actions = {
    " ": togglePlay,
    arrowleft: () => seek(Math.floor(state.now) - minutes),
    arrowright: () => seek(Math.floor(state.now) + minutes),
    home: () => seek(replay.day[0]),
    end: () => seek(replay.day[1]),
    p: () => decisionList.step(-1),
    n: () => decisionList.step(1),
    "+": () => zoomTimes(1 / ZOOM),
    "=": () => zoomTimes(1 / ZOOM),
    "-": () => zoomTimes(ZOOM),
    0: showDisturbedPart,
  };
  const action = actions[key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action();
}

function buildPage() {
  const isAnyOnline = runs.some((run) => run.online);
  const sizes = [counted(trains.length, "train"), counted(stations.length, "station")];
  if (!isAnyOnline && delays.length) sizes.push(counted(delays.length, "primary delay"));
  if (!isAnyOnline && disruptions.length) sizes.push(counted(disruptions.length, "disruption"));
  byId("name").textContent = replay.name;
  byId("summary").textContent = sizes.join(" · ");

  byId("diagrams").style.setProperty("--columns", replay.columns);
  byId("diagrams").append(...diagrams.map((diagram) => diagram.card));
  byId("differences").append(differencesPlot.card);
  byId("schematics").append(...schematics.map((schematic) => schematic.root));
  byId("hindsight-choice").hidden = !isAnyOnline;
  byId("slider").min = replay.day[0];
  byId("slider").max = replay.day[1];

  byId("views").hidden = runs.length === 1;
  byId("views").append(button("", () => showComparison(null), "Side by side"));
  for (const comparison of replay.comparisons) {
    const [first, other] = pairOf(comparison).map((run) => shortened(run.label, 16));
    const title = runs.length === 2 ? "Differences" : `Differences: ${first}, ${other}`;
    byId("views").append(button("", () => showComparison(comparison), title));
  }
}

function listen() {
  const plots = [...diagrams, differencesPlot];
  plots.forEach(listenToPlot);
  schematics.forEach(listenToSchematic);
  byId("slider").oninput = (event) => seek(Number(event.target.value));
  byId("hindsight").onchange = (event) => change({ hindsight: event.target.checked });
  byId("play").onclick = togglePlay;
  byId("zoom-in").onclick = () => zoomTimes(1 / ZOOM);
  byId("zoom-out").onclick = () => zoomTimes(ZOOM);
  byId("show-disturbed").onclick = showDisturbedPart;
  byId("show-day").onclick = () => show(replay.day);
  byId("z1").onclick = (event) => seekToPixel(scoreChart.frame, event.offsetX);
  document.onkeydown = pressKey;
  document.onscroll = hideTooltip;
  document.onclick = (event) => {
    // After a click, Space should play or pause, and not press the same button again.
    const isByMouse = event.detail > 0;
    if (isByMouse) event.target.closest("button")?.blur();
  };
  const resizes = new ResizeObserver(() => change({}));
  for (const plot of plots) resizes.observe(plot.canvas);
}

state.run = runs[0];
buildPage();
listen();
drawFrame(0);
