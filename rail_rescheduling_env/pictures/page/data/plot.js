// What a run's diagram and the view of differences share: axes with time across and the line down, and the disturbances.

const LONGEST_STATION_NAME = 18;
const PADDING = 19; // pixels above the first station and below the last
const REACH = 9; // pixels from a train's line within which the pointer finds it
const DISRUPTION_ALPHA = 1 / 6;
const LABEL_LINE = 12; // pixels

function labelWidth(text) {
  return Math.max(...text.split("\n").map((line) => textWidth(line, 11, 700)));
}

function writeLabel(context, { text, place, colour }) {
  const lines = text.split("\n");
  const [x, middle] = place;
  lines.forEach((line, index) => {
    const y = middle + (index - (lines.length - 1) / 2) * LABEL_LINE;
    write(context, line, [x, y], { colour, weight: 700, halo: true });
  });
}

// A subclass gives `shown`, the runs in it, and draws with `drawLines` and `drawPresent`.
// The lines are kept on a canvas of their own, so that playing is cheap.
class TimeDistancePlot {
  linesCanvas = element("canvas");
  canvas = element("canvas");
  root = element("div", "plot", this.linesCanvas, this.canvas);
  watch = new ChangeWatch();
  labels = []; // of the delays and disruptions; they are written last, so that no train hides them
  scale = 1; // of the widths of lines

  constructor(description) {
    this.canvas.setAttribute("role", "img");
    this.canvas.setAttribute("aria-label", description);
    this.stationNames = stations.map((station) => shortened(station.name, LONGEST_STATION_NAME));
    this.margin = Math.max(18, ...this.stationNames.map((name) => textWidth(name, 11) + 8));
  }

  get horizon() {
    return this.shown[0].horizon;
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    this.frame = new Frame({ left: this.margin, top: 2, right: width - 14, bottom: height - 18 });
    const view = [width, height, devicePixelRatio, state.from, state.to, state.top, state.bottom];
    if (this.watch.hasChanged(view, this.horizon, this.shown.map((run) => runs.indexOf(run)))) {
      const lines = cleared(this.linesCanvas);
      this.labels = [];
      this.drawAxes(lines);
      this.frame.clipped(lines, () => this.drawLines(lines));
    }
    const present = cleared(this.canvas);
    this.frame.clipped(present, () => this.drawPresent(present));
    for (const label of this.labels) writeLabel(present, label);
  }

  y(position) {
    const share = (position - state.top) / (state.bottom - state.top);
    return this.frame.top + PADDING + share * (this.frame.height - 2 * PADDING);
  }

  position(y) {
    const share = (y - this.frame.top - PADDING) / (this.frame.height - 2 * PADDING);
    return state.top + share * (state.bottom - state.top);
  }

  point(minute, station) {
    return [this.frame.x(minute), this.y(stations[station].position)];
  }

  // A train's line through its events up to `horizon`, without the parts that are out of view.
  line({ station, arrival, departure }, horizon = Infinity) {
    const points = [];
    for (let call = 0; call < station.length && arrival[call] <= horizon; call++) {
      if (arrival[call + 1] < state.from && arrival[call + 1] <= horizon) continue;
      points.push(this.point(arrival[call], station[call]));
      points.push(this.point(Math.min(departure[call], horizon), station[call]));
      if (departure[call] > state.to) break;
    }
    return points;
  }

  trainsInView(run) {
    const all = [...trains.keys()];
    return all.filter((train) => isInView(trains[train].plan.arrival[0], run.journeys[train].departure.at(-1)));
  }

  thinLinesFor(trainCount) {
    this.scale = clamp(Math.sqrt(this.frame.width / 14 / trainCount), 0.35, 1);
  }

  drawAxes(context) {
    const { frame } = this;
    frame.drawClock(context);
    const room = new Room();
    const endsFirst = new Set([0, stations.length - 1, ...stations.keys()]);
    for (const station of endsFirst) {
      const y = Math.round(this.y(stations[station].position)) + 0.5;
      if (y < frame.top + 4 || y > frame.bottom - 4) continue;
      stroke(context, [[frame.left, y], [frame.right, y]], colours.rule, 1);
      const place = room.take([[frame.left - 6, y]], 1, 10.5);
      if (place) write(context, this.stationNames[station], place, { colour: colours.ink, align: "right" });
    }
  }

  // The delays or disruptions that are known and in view.
  visible(marks) {
    return this.shown[0].known(marks).filter((mark) => isInView(mark.start, Math.min(mark.end, this.horizon)));
  }

  boxOf(disruption) {
    const [left, top] = this.point(disruption.start, disruption.section);
    const [right, bottom] = this.point(Math.min(disruption.end, this.horizon), disruption.section + 1);
    return { left, top, right, bottom };
  }

  drawDisruptions(context) {
    for (const disruption of this.visible(disruptions)) {
      const { left, top, right, bottom } = this.boxOf(disruption);
      const outline = rectangle(left, top, right, bottom);
      fill(context, outline, colours[disruption.kind], DISRUPTION_ALPHA);
      stroke(context, outline, colours[disruption.kind], 1);
    }
  }

  // Beside the box if there is room, where it hides none of the trains that the disruption holds up.
  labelDisruptions(room) {
    for (const disruption of this.visible(disruptions)) {
      const label = disruptionLabel(disruption, this.horizon);
      const { left, top, right, bottom } = this.boxOf(disruption);
      const half = labelWidth(label) / 2 + 5;
      const xs = [left - half, right + half, this.keptInside((left + right) / 2, half)];
      if (disruption.kind === "blockage" && right - left > 2 * half - 10) xs.reverse(); // Few trains run in its box.
      const y = (top + bottom) / 2;
      const places = xs.flatMap((x) => [[x, y], [x, y + 26], [x, y - 26]]);
      this.label(room, label, places, colours[disruption.kind]);
    }
  }

  endsOf(delay) {
    return [this.point(delay.start, delay.station), this.point(Math.min(delay.end, this.horizon), delay.station)];
  }

  drawDelays(context) {
    for (const delay of this.visible(delays)) {
      const ends = this.endsOf(delay);
      stroke(context, ends, colours.ink, 2 + 2 * this.scale, { cap: "butt" });
      disc(context, ends[0], 1.5 + 2 * this.scale, { inside: colours.ink });
    }
  }

  // The longest choose their places first. One that still lasts is labelled in the empty future, if there is room.
  labelDelays(room) {
    const lasted = (delay) => Math.min(delay.end, this.horizon) - delay.start;
    for (const delay of this.visible(delays).sort((a, b) => lasted(b) - lasted(a))) {
      const label = delayLabel(delay, this.horizon);
      const half = labelWidth(label) / 2;
      const [start, end] = this.endsOf(delay);
      const [middle, y] = midpoint(start, end);
      const x = this.keptInside(middle, half + 3);
      const places = [[x, y - 11], [x, y + 12]];
      if (delay.end > this.horizon) places.unshift([end[0] + half + 9, y]);
      this.label(room, label, places, colours.ink);
    }
  }

  keptInside(x, halfWidth) {
    return clamp(x, this.frame.left + halfWidth, this.frame.right - halfWidth);
  }

  label(room, text, places, colour) {
    const place = room.take(places, labelWidth(text) + 4, LABEL_LINE * text.split("\n").length);
    if (place) this.labels.push({ text, place, colour });
  }

  // On the train's own line, in the first section with room.
  nameTrain(context, room, train, points, { colour, bold }) {
    const name = shortened(trains[train].name, 12);
    const look = bold ? { size: 10.5, weight: 700 } : { size: 9.5, weight: 400 };
    const length = textWidth(name, look.size, look.weight);
    for (let end = 1; end < points.length; end++) {
      const [x0, y0] = points[end - 1];
      const [x1, y1] = points[end];
      const angle = Math.atan2(y1 - y0, x1 - x0);
      const across = length * Math.cos(angle) + 14;
      const down = length * Math.abs(Math.sin(angle)) + 6;
      if (Math.abs(y1 - y0) < Math.min(down, 24)) continue;
      const place = room.take([midpoint(points[end - 1], points[end])], across, down);
      if (!place) continue;
      context.save();
      context.translate(...place);
      context.rotate(angle);
      write(context, name, [0, 0], { ...look, colour, halo: true });
      context.restore();
      return;
    }
  }

  ringSelectedDecision(context) {
    const decision = state.selected;
    if (decision?.station === undefined || decision.minute > this.horizon) return;
    const look = { inside: `${ACCENT}1c`, edge: ACCENT, edgeWidth: 1.8 };
    disc(context, this.point(decision.minute, decision.station), 11, look);
  }

  // The call nearest to a point, of the train whose line passes closest to it. A plan's line counts as further off.
  callAt(point) {
    let best = { distance: REACH, found: null };
    trains.forEach(({ plan }, train) => {
      const candidates = this.shown.map((run) => this.nearestCall(point, run.journeys[train], run.horizon));
      const planned = this.nearestCall(point, plan, Infinity);
      candidates.push({ ...planned, distance: planned.distance + 3 });
      for (const { distance, call } of candidates) {
        if (distance < best.distance) best = { distance, found: { train, call } };
      }
    });
    return best.found;
  }

  nearestCall(point, { station, arrival, departure }, horizon) {
    let nearest = { distance: Infinity };
    const [x, y] = point;
    if (x < this.frame.x(arrival[0]) - REACH || x > this.frame.x(departure.at(-1)) + REACH) return nearest;
    let left = null;
    for (let call = 0; call < station.length && arrival[call] <= horizon; call++) {
      const reached = this.point(arrival[call], station[call]);
      const leaves = this.point(Math.min(departure[call], horizon), station[call]);
      const toStop = distanceToSegment(point, reached, leaves) - 1; // A stop wins over a run that crosses it.
      if (toStop < nearest.distance) nearest = { distance: toStop, call };
      const toRun = left ? distanceToSegment(point, left, reached) : Infinity;
      if (toRun < nearest.distance) {
        const isNearerTheStart = Math.abs(y - left[1]) < Math.abs(y - reached[1]);
        nearest = { distance: toRun, call: isNearerTheStart ? call - 1 : call };
      }
      left = leaves;
    }
    return nearest;
  }
}
