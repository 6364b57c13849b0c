// The list of decisions, and where the agents first part.

const PAGE = 60; // Decisions in the list at a time. A large day has thousands.

class DecisionList {
  list = byId("decisions");
  start = 0;
  rows = new Map();

  constructor(jump) {
    this.jump = jump;
    this.tabs = runs.map((run) => {
      const tab = element("button", "", run.label);
      tab.onclick = () => change({ run, selected: null });
      return tab;
    });
    byId("tabs").append(...this.tabs);
    byId("tabs").hidden = byId("partings").hidden = runs.length === 1;
    byId("filter").onchange = () => change({});
  }

  // The decisions of the chosen agent that pass the filter and are known by now.
  listed() {
    const { run } = state;
    const all = byId("filter").value === "all";
    return run.decisions.filter((decision) => (all || decision.matters) && decision.minute <= run.horizon);
  }

  // Online the next decision is not listed yet, but stepping to it is only letting time pass.
  step(direction) {
    const all = byId("filter").value === "all";
    const decisions = state.run.decisions.filter((decision) => all || decision.matters);
    const current = decisions.indexOf(state.selected);
    const nearest = direction > 0 ? decisions.find((d) => d.minute >= state.now) : decisions.findLast((d) => d.minute <= state.now);
    const target = current >= 0 ? decisions[current + direction] : nearest;
    if (target) this.jump(state.run, target);
  }

  draw() {
    const { run } = state;
    const listed = this.listed();
    const current = listed.includes(state.selected) ? state.selected : listed.findLast((d) => d.minute <= state.now);
    const index = Math.max(0, listed.indexOf(current));
    const source = [runs.indexOf(run), byId("filter").value].join();
    const moved = current !== this.current || source !== this.source;
    if (moved && (source !== this.source || index < this.start || index >= this.start + PAGE)) {
      this.start = Math.max(0, index - PAGE / 4);
    }
    this.start = Math.min(this.start, Math.max(0, listed.length - 1));
    const key = [source, run.horizon < run.end, this.start, Math.min(listed.length, this.start + PAGE + 1)].join();
    if (key !== this.drawn) this.fill(listed);
    if (moved || key !== this.drawn) this.mark(current);
    Object.assign(this, { current, source, drawn: key });
    const made = run.horizon < run.end ? run.decisions.filter((d) => d.minute <= run.horizon) : run.decisions;
    setText(byId("count"), `${number(listed.length)} of ${number(made.length)}${run.horizon < run.end ? " so far" : ""}`);
    this.drawPartings();
  }

  fill(listed) {
    const { run } = state;
    this.tabs.forEach((tab, n) => tab.setAttribute("aria-pressed", runs[n] === run));
    Object.assign(byId("note"), { textContent: run.note, hidden: !run.note });
    const shown = listed.slice(this.start, this.start + PAGE);
    this.rows = new Map(shown.map((decision) => [decision, this.rows.get(decision) ?? this.row(run, decision)]));
    const items = [...this.rows.values()].map((row) => element("li", "", row));
    if (this.start > 0) items.unshift(this.more("Earlier", -PAGE));
    if (listed.length > this.start + PAGE) items.push(this.more("Later", PAGE));
    if (!items.length) items.push(element("li", "empty", this.whyEmpty()));
    this.list.replaceChildren(...items);
  }

  whyEmpty() {
    const none = state.run.horizon < state.run.end ? "None so far" : "None";
    if (byId("filter").value === "all") return `${none}.`;
    return `${none}. A decision matters if it has a cost, departs from first come, first served, or left a policy in doubt.`;
  }

  more(title, shift) {
    const button = element("button", "more", title);
    button.onclick = () => {
      this.start = Math.max(0, this.start + shift);
      this.draw();
      this.list.scrollTop = shift > 0 ? 0 : this.list.scrollHeight;
    };
    return element("li", "", button);
  }

  row(run, decision) {
    const options = decision.options.map(([words, cost, probability], n) => {
      const amount = cost === null ? (n ? "" : "no conflict") : `${n ? "" : "cost "}${cost ? "+" : ""}${number(cost)}`;
      const price = element("span", cost > 0 ? "cost worse" : "cost", amount);
      const option = element("span", n ? "option" : "option taken", element("span", "words", words), price);
      if (probability !== null) {
        const share = element("span", "probability", `${Math.round(100 * probability)}%`);
        share.title = "The policy's probability";
        share.style.setProperty("--share", `${100 * probability}%`);
        option.append(share);
      }
      return option;
    });
    const row = element("button", "decision", element("time", "", clock(decision.minute)), ...options);
    row.onclick = () => this.jump(run, decision);
    return row;
  }

  mark(current) {
    for (const [decision, row] of this.rows) row.setAttribute("aria-current", decision === current);
    const row = this.rows.get(current);
    if (!row) return;
    const { scrollTop, clientHeight } = this.list;
    if (row.offsetTop < scrollTop || row.offsetTop + row.offsetHeight > scrollTop + clientHeight) {
      this.list.scrollTop = row.offsetTop - clientHeight / 3;
    }
  }

  // Each agent is compared with the first.
  drawPartings() {
    const others = runs.slice(1);
    const horizons = others.map((run) => Math.min(run.horizon, runs[0].horizon));
    const seen = others.map((run, n) => run.parting !== null && run.parting.minute <= horizons[n]);
    const open = others.map((run, n) => horizons[n] < Math.max(run.end, runs[0].end));
    if (this.partings === [seen, open].join()) return;
    this.partings = [seen, open].join();
    byId("partings").replaceChildren(
      ...others.map((run, n) => {
        const pair = `${runs[0].label} and ${run.label}`;
        if (seen[n]) return this.parting(pair, run);
        return element("p", "", open[n] ? `${pair} have not parted so far.` : `${pair} never part.`);
      }),
    );
  }

  parting(pair, run) {
    const sides = [runs[0], run].map((side, n) => [side, side.decisions[run.parting.decisions[n]]]).filter(([, d]) => d);
    const lines = sides.map(([side, decision]) => element("span", "", `${side.label}: ${decision.options[0][0]}`));
    const button = element("button", "", element("b", "", `${pair} first part at ${clock(run.parting.minute)}`), ...lines);
    button.onclick = () => (sides.length ? this.jump(...(sides.find(([side]) => side === state.run) ?? sides[0])) : seek(run.parting.minute));
    return button;
  }
}
