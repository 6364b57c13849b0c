// One agent's time-distance diagram.

const PLAN_DASHES = [4, 3];
const FEW_TRAINS = 60; // With more in view, those that keep to the plan are not named.
const MOST_DASHED_PLANS = 120; // Dashes are slow to draw.
const TURNAROUND_LEVEL = 3.5; // pixels

class Diagram extends TimeDistancePlot {
  scores = element("span", "scores");

  constructor(run) {
    super(`Time-distance diagram of ${run.label}`);
    this.run = run;
    this.shown = [run];
    const badges = [];
    if (run.online) badges.push(element("span", "badge", "online"));
    if (run.optimal) badges.push(element("span", "badge", "optimal"));
    this.card = element("section", "card", element("h2", "", run.label, ...badges, this.scores), this.root);
  }

  draw() {
    setText(this.scores, this.scoresText());
    super.draw();
  }

  scoresText() {
    const { run } = this;
    if (run.isUnfolding) return `Z1 ${number(run.z1At(state.now))} so far`;
    const bound = run.lowerBound === null || run.optimal ? "" : ` (bound ${number(run.lowerBound)})`;
    return `Z1 ${number(run.z1)}${bound} · Z2 ${number(run.z2)}`;
  }

  actualLine(train) {
    return this.line(this.run.journeys[train], this.horizon);
  }

  drawLines(context) {
    const inView = this.trainsInView(this.run);
    const late = new Set(inView.filter((train) => this.run.isLate(train)));
    this.thinLinesFor(inView.length);
    this.drawDisruptions(context);
    this.drawHolds(context);
    this.drawRunsOnTheOppositeTrack(context, inView);
    this.drawPlans(context, inView, late);
    this.drawTurnarounds(context);
    for (const train of inView) {
      if (late.has(train)) continue;
      stroke(context, this.actualLine(train), trains[train].colour, 1.2 * this.scale, { alpha: late.size ? 0.55 : 1 });
    }
    for (const train of late) stroke(context, this.actualLine(train), trains[train].colour, 2.2 * this.scale);
    this.drawMarks(context);

    const room = new Room(this.frame);
    this.labelDisruptions(room);
    this.labelDelays(room);
    for (const train of this.trainsToName(inView, late)) this.drawName(context, room, train);
  }

  drawHolds(context) {
    for (const hold of this.visible(this.run.holds)) {
      const end = Math.min(hold.end, this.horizon);
      if (end === hold.start) continue; // Online, a hold is seen only once it has lasted.
      stroke(context, [this.point(hold.start, hold.station), this.point(end, hold.station)], colours.hold, 9 * this.scale);
    }
  }

  drawRunsOnTheOppositeTrack(context, inView) {
    for (const train of inView) {
      const { station, arrival, departure, crossed } = this.run.journeys[train];
      for (const call of crossed) {
        if (arrival[call + 1] > this.horizon) continue;
        const ends = [this.point(departure[call], station[call]), this.point(arrival[call + 1], station[call + 1])];
        this.drawCasing(context, ends);
      }
    }
  }

  drawCasing(context, points) {
    stroke(context, points, colours.single_line, 7 * this.scale, { alpha: 0.45 });
  }

  // Of the late trains, and online of those that have yet to finish.
  drawPlans(context, inView, late) {
    const look = inView.length > MOST_DASHED_PLANS ? { alpha: 0.45 } : { dashes: PLAN_DASHES, cap: "butt" };
    for (const train of inView) {
      const hasFinished = this.run.journeys[train].departure.at(-1) <= this.horizon;
      if (late.has(train) || !hasFinished) stroke(context, this.line(trains[train].plan), colours.plan, this.scale, look);
    }
  }

  // A bracket beyond the station joins a train to the one that is formed from it.
  drawTurnarounds(context) {
    for (const turnaround of this.visible(this.run.turnarounds)) {
      const [start, y] = this.point(turnaround.start, turnaround.station);
      const end = this.frame.x(Math.min(turnaround.end, this.horizon));
      const beyond = y + turnaround.side * (2 + turnaround.level * TURNAROUND_LEVEL);
      const bracket = [[start, y], [start, beyond], [end, beyond]];
      if (turnaround.end <= this.horizon) bracket.push([end, y]);
      stroke(context, bracket, colours.muted, this.scale);
    }
  }

  drawMarks(context) {
    const { scale } = this;
    this.drawDelays(context);
    for (const { station, minute, planned } of this.run.overtakes) {
      if (minute > this.horizon || !isInView(minute, minute)) continue;
      const place = this.point(minute, station);
      if (!planned) {
        disc(context, place, 3.6 * scale, { inside: "white", edge: colours.ink, edgeWidth: 1.4 * scale });
      } else if (scale >= 0.6) {
        disc(context, place, 2.2 * scale, { inside: "white", edge: colours.muted, edgeWidth: scale });
      }
    }
  }

  // Trains with a primary delay choose their places first. In a crowded diagram only they are named.
  trainsToName(inView, late) {
    const delayed = new Set(this.visible(delays).map((delay) => delay.train));
    if (this.scale <= 0.6) return delayed;
    const others = inView.length <= FEW_TRAINS ? inView : [];
    return new Set([...delayed, ...late, ...others]);
  }

  drawName(context, room, train) {
    const actual = this.actualLine(train);
    if (actual.length) {
      this.nameTrain(context, room, train, actual, { colour: trains[train].textColour, bold: this.run.isLate(train) });
    } else {
      this.nameTrain(context, room, train, this.line(trains[train].plan), { colour: colours.muted });
    }
  }

  drawPresent(context) {
    const { frame } = this;
    if (this.horizon < Infinity) {
      const unknown = rectangle(frame.x(state.now), frame.top, Math.max(frame.right, frame.x(state.now)), frame.bottom);
      fill(context, unknown, colours.muted, 0.07);
    }
    if (pickedTrain() !== null) this.pickOut(context, pickedTrain());
    frame.drawNow(context);
    for (const place of this.run.places(state.now)) this.drawHead(context, place);
    this.ringSelectedDecision(context);
  }

  pickOut(context, train) {
    stroke(context, this.line(trains[train].plan), colours.ink, 1.2, { dashes: PLAN_DASHES, cap: "butt" });
    stroke(context, this.actualLine(train), "white", 6);
    stroke(context, this.actualLine(train), trains[train].colour, 3);
    this.drawMarks(context);
    this.drawName(context, new Room(this.frame), train);
  }

  // Where a train is now. Online, its line ends at its last station, so the run since then is added.
  drawHead(context, place) {
    const { colour } = trains[place.train];
    const head = [this.frame.x(state.now), this.y(place.position)];
    if (this.horizon < Infinity && place.progress) {
      const soFar = [this.point(place.left, place.station), head];
      if (this.run.journeys[place.train].crossed.includes(place.call)) this.drawCasing(context, soFar);
      const width = this.run.isLate(place.train) ? 2.2 : 1.2;
      stroke(context, soFar, colour, width * this.scale);
    }
    disc(context, head, 1.5 + 2.5 * this.scale, { inside: colour, edge: "white" });
  }
}
