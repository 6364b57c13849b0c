// Where each run first parts from the first one.

class Partings {
  watch = new ChangeWatch();

  draw() {
    const stages = replay.comparisons.map(stageOfParting);
    if (!this.watch.hasChanged(stages)) return;
    const notices = replay.comparisons.map((comparison, index) => partingNotice(comparison, stages[index]));
    byId("partings").replaceChildren(...notices);
    byId("partings").hidden = !notices.length;
  }
}

function pairOf(comparison) {
  return comparison.runs.map((index) => runs[index]);
}

function stageOfParting(comparison) {
  const pair = pairOf(comparison);
  const horizon = Math.min(...pair.map((run) => run.horizon));
  if (comparison.parting !== null && comparison.parting.minute <= horizon) return "parted";
  return pair.some((run) => horizon < run.end) ? "not yet" : "never";
}

function partingNotice(comparison, stage) {
  const pair = pairOf(comparison);
  const both = `${pair[0].label} and ${pair[1].label}`;
  if (stage === "not yet") return element("p", "", `${both} have not parted so far.`);
  if (stage === "never") return element("p", "", `${both} never part: they have the same times and tracks.`);

  const { minute, words, decisions } = comparison.parting;
  const jump = () => {
    const side = Math.max(0, pair.indexOf(state.run));
    if (decisions === null) seek(minute);
    else jumpTo(pair[side], pair[side].decisions[decisions[side]]);
  };
  const lines = pair.map((run, side) => element("span", "", `${run.label}: ${words[side]}`));
  return button("", jump, element("b", "", `${both} first part at ${clock(minute)}`), ...lines);
}
