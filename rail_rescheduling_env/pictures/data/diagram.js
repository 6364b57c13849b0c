// One agent's time-distance diagram. The lines are kept on a canvas of their own, so that playing is cheap.

const LONGEST_STATION_NAME = 18;
const PADDING = 18; // pixels above the first station and below the last

class Diagram {
  constructor(run) {
    this.run = run;
    this.lines = element("canvas");
    this.canvas = element("canvas");
    this.canvas.setAttribute("role", "img");
    this.canvas.setAttribute("aria-label", `Time-distance diagram of ${run.label}`);
    this.scores = element("span", "scores");
    const badges = [run.online && "online", run.optimal && "optimal"].filter(Boolean);
    const title = element("h2", "", run.label, ...badges.map((text) => element("span", "badge", text)), this.scores);
    this.card = element("section", "card", title, element("div", "plot", this.lines, this.canvas));
    this.names = stations.map((station) => shortened(station.name, LONGEST_STATION_NAME));
    this.margin = Math.max(18, ...this.names.map((name) => textWidth(name, 11) + 8));
  }

  y(position) {
    const share = (position - state.top) / (state.bottom - state.top);
    return this.frame.top + PADDING + share * (this.frame.height - 1.5 * PADDING);
  }

  position(y) {
    const share = (y - this.frame.top - PADDING) / (this.frame.height - 1.5 * PADDING);
    return state.top + share * (state.bottom - state.top);
  }

  point(minute, station) {
    return [this.frame.x(minute), this.y(stations[station].position)];
  }

  // A train's line through its events up to `horizon`, without the parts that are out of view.
  line(t, arrival, departure, horizon = Infinity) {
    const points = [];
    for (let c = 0; c < arrival.length && arrival[c] <= horizon; c++) {
      if (arrival[c + 1] < state.from) continue;
      points.push(this.point(arrival[c], trains[t].first + c));
      if (departure[c] > arrival[c]) points.push(this.point(Math.min(departure[c], horizon), trains[t].first + c));
      if (departure[c] > state.to) break;
    }
    return points;
  }

  actual(t) {
    return this.line(t, this.run.arrival[t], this.run.departure[t], this.run.horizon);
  }

  planned(t) {
    return this.line(t, trains[t].arrival, trains[t].departure);
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    this.frame = new Frame(this.margin, 2, width - 14, height - 18);
    const key = [width, height, devicePixelRatio, state.from, state.to, state.top, state.bottom, this.run.horizon].join();
    if (key !== this.drawn) this.drawLines(cleared(this.lines, width, height));
    this.drawn = key;
    this.drawPresent(cleared(this.canvas, width, height));
    const { run } = this;
    const bound = run.lowerBound === null || run.optimal ? "" : ` (bound ${number(run.lowerBound)})`;
    const final = `Z1 ${number(run.z1)}${bound} · Z2 ${number(run.z2)}`;
    setText(this.scores, run.horizon < run.end ? `Z1 ${number(run.z1At(state.now))} so far` : final);
  }

  drawLines(context) {
    const { run, frame } = this;
    this.drawAxes(context);
    context.save();
    frame.clip(context);
    const inView = [...trains.keys()].filter((t) => trains[t].arrival[0] <= state.to && run.departure[t].at(-1) >= state.from);
    const late = new Set(inView.filter((t) => run.isLate(t)));
    const scale = (this.scale = clamp(Math.sqrt(frame.width / 14 / inView.length), 0.35, 1));
    const dashes = inView.length > 120 ? [] : [4, 3];
    const holds = run.holds.filter(([, , start, end]) => start < Math.min(run.horizon, state.to) && end > state.from);
    const bands = holds.map(([, s, start, end]) => [this.point(start, s), this.point(Math.min(end, run.horizon), s)]);
    stroke(context, bands, HOLD, 9 * scale);
    const withPlan = inView.filter((t) => late.has(t) || run.departure[t].at(-1) > run.horizon);
    stroke(context, withPlan.map((t) => this.planned(t)), PLAN, scale, { dashes, alpha: dashes.length ? 1 : 0.45, cap: "butt" });
    for (const t of inView) {
      if (!late.has(t)) stroke(context, [this.actual(t)], colourOf(t), 1.2 * scale, { alpha: late.size ? 0.55 : 1 });
    }
    for (const t of late) stroke(context, [this.actual(t)], colourOf(t), 2.2 * scale);
    const room = new Room();
    this.drawMarks(context, room);
    const named = [...late, ...inView.filter((t) => !late.has(t) && inView.length <= 60)];
    const delayed = new Set(run.knownDelays().map((delay) => delay.train));
    named.sort((a, b) => delayed.has(b) - delayed.has(a));
    for (const t of named) if (scale > 0.7 || (scale > 0.5 && delayed.has(t))) this.drawName(context, room, t);
    context.restore();
  }

  drawMarks(context, room) {
    const { run, scale } = this;
    this.drawDelays(context, room);
    for (const [, , station, minute, asPlanned] of run.overtakes) {
      if (minute > Math.min(run.horizon, state.to) || minute < state.from || (asPlanned && scale < 0.6)) continue;
      const [radius, edge, width] = asPlanned ? [2.2, MUTED, 1] : [3.6, INK, 1.4];
      disc(context, ...this.point(minute, station), radius * scale, "white", edge, width * scale);
    }
  }

  drawAxes(context) {
    const { frame } = this;
    frame.drawClock(context);
    const room = new Room();
    for (const s of new Set([0, stations.length - 1, ...stations.keys()])) {
      const y = Math.round(this.y(stations[s].position)) + 0.5;
      if (y < frame.top + 4 || y > frame.bottom - 4) continue;
      stroke(context, [[[frame.left, y], [frame.right, y]]], RULE, 1);
      if (room.claim(0, y, 1, 10.5)) write(context, this.names[s], frame.left - 6, y, { colour: INK, align: "right" });
    }
  }

  drawDelays(context, room) {
    for (const delay of this.run.knownDelays().sort((a, b) => b.minutes - a.minutes)) {
      const [[x, y], [end]] = [this.point(delay.start, delay.station), this.point(delay.end, delay.station)];
      if (end < this.frame.left || x > this.frame.right) continue;
      stroke(context, [[[x, y], [end, y]]], INK, 2 + 2 * this.scale, { cap: "butt" });
      disc(context, x, y, 1.5 + 2 * this.scale, INK, INK, 1);
      const label = delayLabel(delay);
      const width = textWidth(label, 11, 700);
      const middle = clamp((x + end) / 2, this.frame.left + width / 2, this.frame.right - width / 2);
      const above = [y - 11, y + 12].find((place) => room.claim(middle, place, width + 4, 12));
      if (above) write(context, label, middle, above, { colour: INK, weight: 700, halo: true });
    }
  }

  // On the train's own line, in the first section with room.
  drawName(context, room, t) {
    const name = shortened(trains[t].name, 12);
    const [size, weight] = this.run.isLate(t) ? [10.5, 700] : [9.5, 400];
    const width = textWidth(name, size, weight);
    const begun = this.actual(t);
    const points = begun.length ? begun : this.planned(t);
    const { left, right, top, bottom } = this.frame;
    for (let n = 1; n < points.length; n++) {
      const [[x0, y0], [x1, y1]] = [points[n - 1], points[n]];
      const [x, y, angle] = [(x0 + x1) / 2, (y0 + y1) / 2, Math.atan2(y1 - y0, x1 - x0)];
      const [across, down] = [width * Math.cos(angle) + 14, width * Math.sin(angle) + 6];
      const inside = x - across / 2 > left && x + across / 2 < right && y - down / 2 > top && y + down / 2 < bottom;
      if (y1 - y0 < Math.min(down, 30) || !inside || !room.claim(x, y, across, down)) continue;
      context.save();
      context.translate(x, y);
      context.rotate(angle);
      write(context, name, 0, 0, { colour: begun.length ? colourOf(t) : MUTED, size, weight, halo: true });
      context.restore();
      return;
    }
  }

  drawPresent(context) {
    const { run, frame } = this;
    context.save();
    frame.clip(context);
    const x = frame.x(state.now);
    if (run.horizon < Infinity) Object.assign(context, { fillStyle: "#5c657012" }).fillRect(x, frame.top, 1e5, frame.height);
    if (state.hovered !== null) {
      const t = state.hovered;
      stroke(context, [this.planned(t)], INK, 1.2, { dashes: [4, 3], cap: "butt" });
      stroke(context, [this.actual(t)], "white", 6);
      stroke(context, [this.actual(t)], colourOf(t), 3);
      const room = new Room();
      this.drawMarks(context, room);
      this.drawName(context, room, t);
    }
    frame.drawNow(context);
    for (const place of run.places(state.now)) {
      const here = [x, this.y(place.position)];
      if (run.horizon < Infinity && place.progress) {
        const width = (run.isLate(place.train) ? 2.2 : 1.2) * this.scale;
        stroke(context, [[this.point(place.left, place.station), here]], colourOf(place.train), width);
      }
      disc(context, ...here, 1.5 + 2.5 * this.scale, colourOf(place.train), "white", 1);
    }
    const decision = state.selected;
    if (decision && decision.minute <= run.horizon) {
      disc(context, ...this.point(decision.minute, decision.station), 11, "#0b5c941c", ACCENT, 1.8);
    }
    context.restore();
  }

  // The call nearest to a point on the canvas, of the train whose line passes closest to it.
  callAt(x, y) {
    const { run } = this;
    let best = { distance: 9 };
    trains.forEach((train, t) => {
      const lines = [[run.arrival[t], run.departure[t], run.horizon, 0], [train.arrival, train.departure, Infinity, 3]];
      for (const [arrival, departure, horizon, handicap] of lines) {
        if (x < this.frame.x(arrival[0]) - 9 || x > this.frame.x(departure.at(-1)) + 9) continue;
        let left = null;
        for (let call = 0; call < arrival.length && arrival[call] <= horizon; call++) {
          const reached = this.point(arrival[call], train.first + call);
          const leaves = this.point(Math.min(departure[call], horizon), train.first + call);
          const standing = distanceToSegment(x, y, reached, leaves) + handicap - 1;
          if (standing < best.distance) best = { distance: standing, train: t, call };
          const running = left ? distanceToSegment(x, y, left, reached) + handicap : Infinity;
          if (running < best.distance) best = { distance: running, train: t, call: call - (2 * y < left[1] + reached[1]) };
          left = leaves;
        }
      }
    });
    return "train" in best ? best : null;
  }
}

function distanceToSegment(x, y, [x0, y0], [x1, y1]) {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const along = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(x - x0 - along * dx, y - y0 - along * dy);
}
