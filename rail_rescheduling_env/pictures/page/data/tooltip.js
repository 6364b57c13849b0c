// A call's times, delay and track, beside the pointer.

const POINTER_GAP = 16;

// `found` has a train and a call, or is null. `shown` are the runs to give a column each.
function showTooltip(shown, found, pointer) {
  const tooltip = byId("tooltip");
  tooltip.hidden = !found;
  state.hovered = found?.train ?? null;
  if (!found) return;
  tooltip.replaceChildren(...describeCall(shown, found.train, found.call));
  tooltip.style.left = `${besidePointer(pointer.clientX, tooltip.offsetWidth, innerWidth)}px`;
  tooltip.style.top = `${besidePointer(pointer.clientY, tooltip.offsetHeight, innerHeight)}px`;
}

function besidePointer(at, size, limit) {
  if (at + POINTER_GAP + size < limit) return at + POINTER_GAP;
  return Math.max(0, at - POINTER_GAP - size);
}

function describeCall(shown, train, call) {
  const { name, priority, weight, direction, plan } = trains[train];
  const station = stations[plan.station[call]];
  const trackLabel = (track) => (track === NO_TRACK ? "pass" : station.tracks[track].label);
  const actualTrack = (run) => {
    const journey = run.journeys[train];
    return journey.arrival[call] <= run.horizon ? trackLabel(journey.track[call]) : "not yet";
  };
  const timeRow = (title, event) => {
    const planned = plan[event][call];
    const actual = shown.map((run) => timeAndDelay(planned, run.journeys[train][event][call], run.horizon));
    return [title, clock(planned), ...actual];
  };
  const headings = shown.length === 1 ? ["Actual"] : shown.map((run) => shortened(run.label, 16));
  const rows = [
    ["", "Plan", ...headings],
    timeRow("Arrival", "arrival"),
    timeRow("Departure", "departure"),
    ["Track", trackLabel(plan.track[call]), ...shown.map(actualTrack)],
  ];

  const about = [`priority ${priority}`, `weight ${weight}`];
  if (IS_TWO_WAY) about.unshift(direction);
  const notes = shown.length === 1 ? remarks(shown[0], train, call) : [];
  return [
    element("b", "", `${name} at ${station.name}`),
    element("small", "", ` ${about.join(", ")}`),
    element("table", "", ...rows.map((row) => element("tr", "", ...row.map((cell) => element("td", "", cell))))),
    ...notes.map((note) => element("p", "", note)),
  ];
}

function timeAndDelay(planned, actual, horizon) {
  if (actual > horizon) return planned < horizon ? `not yet (+${horizon - planned} so far)` : "not yet";
  return actual > planned ? `${clock(actual)} (+${actual - planned})` : clock(actual);
}

function remarks(run, train, call) {
  const { horizon } = run;
  const journey = run.journeys[train];
  const station = journey.station[call];
  const isHere = (mark) => mark.station === station;
  const nameOf = (other) => trains[other].name;
  const lines = [];

  for (const delay of run.known(delays).filter(isHere)) {
    if (delay.train === train) lines.push(`Primary delay on ${delay.event}: +${knownLength(delay, horizon)}`);
  }
  for (const hold of run.known(run.holds).filter(isHere)) {
    if (hold.train === train) lines.push(`Held ${knownLength({ ...hold, estimate: null }, horizon, " min")}`);
  }
  const overtakes = run.overtakes.filter((overtake) => isHere(overtake) && overtake.minute <= horizon);
  const passed = overtakes.filter((overtake) => overtake.train === train).map((overtake) => nameOf(overtake.overtaken));
  const passedBy = overtakes.filter((overtake) => overtake.overtaken === train).map((overtake) => nameOf(overtake.train));
  if (passed.length) lines.push(`Overtakes ${passed.join(", ")}`);
  if (passedBy.length) lines.push(`Overtaken by ${passedBy.join(", ")}`);

  for (const turnaround of run.turnarounds.filter(isHere)) {
    if (turnaround.incoming === train) lines.push(`Its stock forms ${nameOf(turnaround.outgoing)}`);
    if (turnaround.outgoing === train) lines.push(`Formed from the stock of ${nameOf(turnaround.incoming)}`);
  }
  if (journey.crossed.includes(call) && journey.departure[call] <= horizon) lines.push("Leaves on the opposite track");
  return lines;
}
