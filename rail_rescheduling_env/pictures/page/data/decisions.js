// The list of one run's decisions, each with the moves that were open and what they would have cost.

const PAGE = 60; // Decisions in the list at a time. A large day has thousands.

// Until hindsight is asked for, an online run has the costs that its dispatcher could expect.
function showsExpectedCosts(run) {
  return run.horizon < Infinity;
}

function costOf(run, move) {
  return showsExpectedCosts(run) ? move.expectedCost : move.cost;
}

class DecisionList {
  list = byId("decisions");
  start = 0; // the first decision of the page
  rows = new Map(); // by decision
  current = null;
  sourceWatch = new ChangeWatch();
  pageWatch = new ChangeWatch();

  constructor() {
    this.tabs = runs.map((run) => button("", () => change({ run, selected: null }), run.label));
    byId("tabs").append(...this.tabs);
    byId("tabs").hidden = runs.length === 1;
    byId("filter").onchange = () => change({});
  }

  get listsAll() {
    return byId("filter").value === "all";
  }

  // The decisions of the chosen run that pass the filter, whether or not they are known by now.
  filtered() {
    const { run } = state;
    if (this.listsAll) return run.decisions;
    return run.decisions.filter((decision) => decision.isNotable || costOf(run, decision.moves[0]) > 0);
  }

  // Online the next decision is not listed yet, but stepping to it is only letting time pass.
  step(direction) {
    const decisions = this.filtered();
    const selected = decisions.indexOf(state.selected);
    let target;
    if (selected >= 0) target = decisions[selected + direction];
    else if (direction > 0) target = decisions.find((decision) => decision.minute >= state.now);
    else target = decisions.findLast((decision) => decision.minute <= state.now);
    if (target) jumpTo(state.run, target);
  }

  draw() {
    const { run } = state;
    const isKnown = (decision) => decision.minute <= run.horizon;
    const listed = this.filtered().filter(isKnown);
    let current = listed.findLast((decision) => decision.minute <= state.now);
    if (listed.includes(state.selected)) current = state.selected;

    const isNewSource = this.sourceWatch.hasChanged(runs.indexOf(run), this.listsAll, showsExpectedCosts(run));
    const hasMoved = isNewSource || current !== this.current;
    this.current = current;
    if (isNewSource) this.rows.clear();

    const index = Math.max(0, listed.indexOf(current));
    const isOnPage = index >= this.start && index < this.start + PAGE;
    if (isNewSource || (hasMoved && !isOnPage)) this.start = index - PAGE / 4;
    this.start = clamp(this.start, 0, Math.max(0, listed.length - 1));

    const pageEnd = Math.min(listed.length, this.start + PAGE + 1);
    const isNewPage = this.pageWatch.hasChanged(this.sourceWatch.last, run.isUnfolding, this.start, pageEnd);
    if (isNewPage) this.fill(listed);
    if (isNewPage || hasMoved) this.markCurrent();

    const made = run.decisions.filter(isKnown).length;
    setText(byId("count"), `${number(listed.length)} of ${number(made)}${run.isUnfolding ? " so far" : ""}`);
  }

  fill(listed) {
    const { run } = state;
    this.tabs.forEach((tab, index) => tab.setAttribute("aria-pressed", runs[index] === run));
    byId("note").textContent = run.note;
    byId("note").hidden = !run.note;
    byId("meaning-true").hidden = showsExpectedCosts(run);
    byId("meaning-expected").hidden = !showsExpectedCosts(run);

    const page = listed.slice(this.start, this.start + PAGE);
    this.rows = new Map(page.map((decision) => [decision, this.rows.get(decision) ?? decisionRow(run, decision)]));
    const items = [...this.rows.values()];
    if (this.start > 0) items.unshift(button("more", () => this.turnPage(-1), "Earlier"));
    if (listed.length > this.start + PAGE) items.push(button("more", () => this.turnPage(1), "Later"));
    if (!items.length) items.push(element("p", "empty", this.whyEmpty()));
    this.list.replaceChildren(...items.map((item) => element("li", "", item)));
  }

  whyEmpty() {
    const none = state.run.isUnfolding ? "None so far." : "None.";
    if (this.listsAll) return none;
    return `${none} A decision matters if it has a cost, departs from first come, first served, or left a policy in doubt.`;
  }

  turnPage(direction) {
    this.start += direction * PAGE;
    this.draw();
    this.list.scrollTop = direction > 0 ? 0 : this.list.scrollHeight;
  }

  markCurrent() {
    for (const [decision, row] of this.rows) row.setAttribute("aria-current", decision === this.current);
    const row = this.rows.get(this.current);
    if (!row) return;
    const { scrollTop, clientHeight } = this.list;
    const isVisible = row.offsetTop >= scrollTop && row.offsetTop + row.offsetHeight <= scrollTop + clientHeight;
    if (!isVisible) this.list.scrollTop = row.offsetTop - clientHeight / 3;
  }
}

function decisionRow(run, decision) {
  const moves = decision.moves.map((move, index) => moveRow(run, move, { isTaken: index === 0 }));
  const row = button("decision", () => jumpTo(run, decision), element("time", "", clock(decision.minute)), ...moves);
  const hasCosts = decision.moves.some((move) => move.expectedCost > 0);
  if (showsExpectedCosts(run) && hasCosts && decision.assumed.length) {
    row.append(element("small", "assumed", `Assuming that ${decision.assumed.join("; ")}.`));
  }
  return row;
}

function moveRow(run, move, { isTaken }) {
  const row = element("span", isTaken ? "move taken" : "move", element("span", "words", move.words));
  const cost = costOf(run, move);
  const price = element("span", "cost", costText(run, cost, isTaken));
  price.classList.toggle("lost", isTaken && cost > 0 && !showsExpectedCosts(run));
  row.append(price);
  if (move.probability !== null) {
    const share = element("span", "probability", `${Math.round(100 * move.probability)}%`);
    share.title = "The policy's probability";
    share.style.setProperty("--share", `${100 * move.probability}%`);
    row.append(share);
  }
  return row;
}

function costText(run, cost, isTaken) {
  if (cost === null) return isTaken ? "no conflict" : "";
  if (!isTaken) return signed(cost);
  return `${showsExpectedCosts(run) ? "expected" : "cost"} ${signed(cost)}`;
}
