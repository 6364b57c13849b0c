// Two runs in one diagram, with only what differs drawn strongly.

const SIDES = ["better", "worse"]; // in the order in which they are drawn
const NUMBER_RADIUS = 8;

class DifferencesPlot extends TimeDistancePlot {
  heading = element("h2");
  card = element("section", "card", this.heading, this.root);

  constructor() {
    super("Time-distance diagram of the differences between two runs");
  }

  get shown() {
    return [runs[state.comparison.worse], runs[state.comparison.better]];
  }

  draw() {
    setText(this.heading, state.comparison.verdict);
    super.draw();
  }

  points(corners) {
    return corners.map(([minute, station]) => this.point(minute, station));
  }

  drawLines(context) {
    const { comparison } = state;
    const leading = comparison.trains.slice(0, comparison.leadingTrains);
    const lesser = comparison.trains.slice(comparison.leadingTrains);
    const better = runs[comparison.better];
    const inView = this.trainsInView(better);
    this.thinLinesFor(inView.length);

    this.drawDisruptions(context);
    for (const train of inView) {
      stroke(context, this.line(better.journeys[train]), colours.plan, this.scale, { alpha: 0.5 });
    }
    for (const gap of lesser) this.drawDivergences(context, gap, 1.2 * this.scale, 0.45);
    for (const gap of leading) this.shadeBetween(context, gap, 0.06);
    for (const gap of leading) this.drawDivergences(context, gap, 1 + 1.3 * this.scale, 1);
    this.drawDelays(context);
    for (const gap of leading) this.markOtherTracks(context, gap);

    const room = new Room(this.frame);
    this.numberDecisions(context, room);
    this.labelDisruptions(room);
    this.labelDelays(room);
    for (const gap of leading) this.nameBothLines(context, room, gap);
  }

  drawDivergences(context, gap, width, alpha) {
    for (const stretch of gap.divergences) {
      for (const side of SIDES) stroke(context, this.points(stretch[side]), colours[side], width, { alpha });
    }
  }

  // The shade between a train's two lines shows which belong together.
  shadeBetween(context, gap, alpha) {
    for (const stretch of gap.divergences) {
      const outline = [...this.points(stretch.worse), ...this.points(stretch.better).reverse()];
      fill(context, outline, colours.ink, alpha);
    }
  }

  markOtherTracks(context, gap) {
    for (const [x, y] of this.points(gap.otherTracks)) {
      const square = rectangle(x - 2.5, y - 2.5, x + 2.5, y + 2.5);
      fill(context, square, "white", 1);
      stroke(context, square, colours.ink, 1);
    }
  }

  numberDecisions(context, room) {
    const { decisions, leadingDecisions } = state.comparison;
    decisions.slice(0, leadingDecisions).forEach((decision, index) => {
      if (!isInView(decision.minute, decision.minute)) return;
      const spot = this.point(decision.minute, decision.station);
      const [x, y] = spot;
      const around = (far) => [[x, y - far], [x, y + far], [x - far, y], [x + far, y], [x - far, y - far], [x + far, y + far]];
      const place = room.take([...around(14), ...around(31)], 2 * NUMBER_RADIUS, 2 * NUMBER_RADIUS);
      disc(context, spot, 2.5, { inside: colours.ink });
      if (!place) return;
      stroke(context, [spot, place], colours.ink, 1);
      disc(context, place, NUMBER_RADIUS, { inside: colours.ink, edge: "white" });
      write(context, String(index + 1), place, { colour: "white", weight: 700 });
    });
  }

  // If only a train's tracks differ, it has one line.
  nameBothLines(context, room, gap) {
    if (!gap.divergences.length) {
      const line = this.line(this.shown[0].journeys[gap.train]);
      this.nameTrain(context, room, gap.train, line, { colour: colours.ink, bold: true });
      return;
    }
    const longest = gap.divergences.reduce((a, b) => (b.worse.length > a.worse.length ? b : a));
    for (const side of ["worse", "better"]) {
      this.nameTrain(context, room, gap.train, this.points(longest[side]), { colour: colours[side], bold: true });
    }
  }

  drawPresent(context) {
    if (pickedTrain() !== null) this.pickOut(context, pickedTrain());
    this.frame.drawNow(context);
    this.ringSelectedDecision(context);
  }

  // Everything else fades.
  pickOut(context, train) {
    const { left, top, right, bottom } = this.frame;
    fill(context, rectangle(left, top, right, bottom), "white", 0.6);
    stroke(context, this.line(runs[state.comparison.better].journeys[train]), colours.muted, 2);
    const gap = state.comparison.trains.find((one) => one.train === train) ?? { train, divergences: [], otherTracks: [] };
    this.shadeBetween(context, gap, 0.12);
    this.drawDivergences(context, gap, 3, 1);
    this.markOtherTracks(context, gap);
    this.nameBothLines(context, new Room(this.frame), gap);
  }
}
