// The legend. It has a key for a kind of disruption only once one is known, or it would give the future away.

class Legend {
  watch = new ChangeWatch();

  draw() {
    const kinds = [...new Set(runs.flatMap((run) => run.known(disruptions)).map((disruption) => disruption.kind))];
    if (!this.watch.hasChanged(replay.comparisons.indexOf(state.comparison), kinds)) return;
    const keys = state.comparison ? keysOfDifferences(state.comparison) : keysOfDiagrams(kinds);
    keys.push(legendKey("Primary delay", "delay"));
    keys.push(...kinds.map((kind) => legendKey(replay.disruptionNames[kind], "disruption", colours[kind])));
    byId("legend").replaceChildren(...keys);
  }
}

function legendKey(label, shape, colour) {
  return element("li", "", swatch(shape, colour), label);
}

function keysOfDiagrams(kinds) {
  const keys = [
    ...replay.classes.map(({ label, colour }) => legendKey(label, "line", colour)),
    legendKey("Plan", "plan"),
    legendKey("Hold", "band", colours.hold),
    legendKey("New overtake", "overtake"),
    legendKey("Planned overtake", "overtake planned"),
  ];
  if (runs[0].turnarounds.length) keys.push(legendKey("Turnaround", "turnaround"));
  if (kinds.includes("single_line")) keys.push(legendKey("On the opposite track", "band", `${colours.single_line}73`));
  return keys;
}

function keysOfDifferences(comparison) {
  const runKey = (side) => {
    const run = runs[comparison[side]];
    return legendKey(`${run.label}: Z1 ${number(run.z1)}, Z2 ${number(run.z2)}`, "line", colours[side]);
  };
  return [
    runKey("worse"),
    runKey("better"),
    legendKey("The same in both", "line", `${colours.plan}80`),
    legendKey("Another track or stop", "square"),
  ];
}
