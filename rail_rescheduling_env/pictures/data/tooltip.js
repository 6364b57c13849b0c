// A call's times, delay and track, beside the pointer.

function showTooltip(run, found, pointer) {
  const tooltip = byId("tooltip");
  tooltip.hidden = !found;
  state.hovered = found?.train ?? null;
  if (!found) return;
  tooltip.replaceChildren(...describeCall(run, found.train, found.call));
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const beside = (at, size, limit) => Math.max(0, at + 16 + size < limit ? at + 16 : at - 16 - size);
  tooltip.style.left = `${beside(pointer.clientX, width, innerWidth)}px`;
  tooltip.style.top = `${beside(pointer.clientY, height, innerHeight)}px`;
}

function describeCall(run, t, call) {
  const train = trains[t];
  const s = train.first + call;
  const trackName = (track) => (track === NO_TRACK ? "pass" : stations[s].tracks[track].name);
  const timeRow = (title, event) => {
    const [planned, actual] = [train[event][call], run[event][t][call]];
    if (actual <= run.horizon) return [title, clock(planned), clock(actual), actual > planned ? `+${actual - planned} min` : "on time"];
    return [title, clock(planned), "not yet", planned < run.horizon ? `+${run.horizon - planned} so far` : ""];
  };
  const rows = [
    ["", "Plan", "Actual", "Delay"],
    timeRow("Arrival", "arrival"),
    timeRow("Departure", "departure"),
    ["Track", trackName(train.track[call]), run.arrival[t][call] <= run.horizon ? trackName(run.track[t][call]) : "not yet", ""],
  ];
  return [
    element("b", "", `${train.name} at ${stations[s].name}`),
    element("small", "", ` priority ${train.priority}, weight ${train.weight}`),
    element("table", "", ...rows.map((row) => element("tr", "", ...row.map((cell) => element("td", "", cell))))),
    ...remarks(run, t, s).map((remark) => element("p", "", remark)),
  ];
}

function remarks(run, t, s) {
  const lines = [];
  for (const delay of run.knownDelays()) {
    if (delay.train === t && delay.station === s) lines.push(`Primary delay on ${delay.event}: ${delayLabel(delay)}`);
  }
  for (const [train, station, start, end] of run.holds) {
    if (train !== t || station !== s || start >= run.horizon) continue;
    lines.push(`Held ${Math.min(end, run.horizon) - start} min${end > run.horizon ? " so far" : ""}`);
  }
  const here = run.overtakes.filter(([, , station, minute]) => station === s && minute <= run.horizon);
  const passed = here.filter(([train]) => train === t).map(([, other]) => trains[other].name);
  const passedBy = here.filter(([, other]) => other === t).map(([train]) => trains[train].name);
  if (passed.length) lines.push(`Overtakes ${passed.join(", ")}`);
  if (passedBy.length) lines.push(`Overtaken by ${passedBy.join(", ")}`);
  return lines;
}
