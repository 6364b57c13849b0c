// The two lists beside the view of differences: the gap between two runs by decision, and by train.

class Rankings {
  watch = new ChangeWatch();
  rows = new Map(); // by train or decision
  showsAll = false;

  constructor() {
    byId("all-gaps").onclick = () => {
      this.showsAll = !this.showsAll;
      change({});
    };
  }

  draw() {
    if (this.watch.hasChanged(replay.comparisons.indexOf(state.comparison), this.showsAll)) this.fill();
    for (const [gap, row] of this.rows) row.setAttribute("aria-current", gap === state.selected);
  }

  fill() {
    const { comparison } = state;
    const { leadingDecisions, leadingTrains } = comparison;
    let { decisions, trains: trainGaps, decisionRemainders, trainRemainders } = comparison;
    const hasMoreDecisions = decisions.length > leadingDecisions;
    byId("all-gaps").hidden = !hasMoreDecisions && trainGaps.length === leadingTrains;
    byId("all-gaps").textContent = this.showsAll ? "Show only the largest" : "Show every train and decision";
    if (this.showsAll) {
      trainRemainders = [];
      if (hasMoreDecisions) decisionRemainders = decisionRemainders.slice(1); // The first sums the other decisions.
    } else {
      decisions = decisions.slice(0, leadingDecisions);
      trainGaps = trainGaps.slice(0, leadingTrains);
    }

    this.rows.clear();
    this.fillList(byId("decision-gaps"), decisions.map((gap, index) => this.decisionRow(gap, index)), decisionRemainders);
    this.fillList(byId("train-gaps"), trainGaps.map((gap) => this.trainRow(gap)), trainRemainders);
  }

  fillList(list, rows, remainders) {
    const lastRows = remainders.map((rest) => element("p", "gap rest", element("span", "", rest.words), ...amounts(rest)));
    const items = [...rows, ...lastRows].map((row) => element("li", "", row));
    if (!items.length) items.push(element("li", "empty", "None."));
    list.replaceChildren(...items);
  }

  decisionRow(gap, index) {
    const { comparison } = state;
    const move = (side, text) => element("span", side, `${shortened(runs[comparison[side]].label, 14)}: ${text}`);
    const time = element("time", "", clock(gap.minute));
    if (index < comparison.leadingDecisions) time.append(element("span", "number", String(index + 1)));
    const words = element("span", "moves", time, move("worse", gap.words), move("better", gap.instead));
    return this.row(gap, words, () => jumpTo(state.run, gap));
  }

  trainRow(gap) {
    const largest = Math.max(1, Math.abs(state.comparison.trains[0].z1));
    const bar = swatch("bar", gap.z1 > 0 ? colours.worse : colours.better);
    bar.style.width = `${(60 * Math.abs(gap.z1)) / largest}%`;
    const name = element("span", "named-bar", element("b", "", trains[gap.train].name), bar);
    return this.row(gap, name, () => showTrainGap(gap));
  }

  // A second click on a row lets go of it.
  row(gap, content, select) {
    const onClick = () => (state.selected === gap ? change({ selected: null }) : select());
    const row = button("gap", onClick, content, ...amounts(gap));
    this.rows.set(gap, row);
    return row;
  }
}

function amounts({ z1, z2 }) {
  return [element("span", "amount z1", signed(z1)), element("span", "amount z2", signed(z2))];
}
