// The line from above, with its tracks, its disruptions and the trains at the slider's time.
// Down trains run from left to right. A lane is a row that holds a main line or station tracks.

const END_ROOM = 40; // pixels between the last station and the end of the rails
const DEEPEST_LANES = 100;
const NAME_ROW = 13;
const NARROWEST_SECTION = 60; // On a narrower screen the schematics scroll sideways.

class Schematic {
  rails = svg("g", {});
  troubles = svg("g", {});
  traffic = svg("g", {});
  markers = new Map(); // by train
  layoutWatch = new ChangeWatch();
  troubleWatch = new ChangeWatch();

  constructor(run, { withNames }) {
    this.run = run;
    this.withNames = withNames;
    this.picture = svg("svg", { role: "img", "aria-label": `Trains of ${run.label}` }, this.rails, this.troubles, this.traffic);
    this.root = element("div", "schematic", element("h3", "", run.label), this.picture);
    this.root.style.setProperty("--narrowest", `${NARROWEST_SECTION * stations.length}px`);
  }

  draw() {
    const width = this.picture.clientWidth;
    if (this.layoutWatch.hasChanged(width, state.top, state.bottom)) this.layOut(width);
    if (this.troubleWatch.hasChanged(this.layoutWatch.last, disruptions.map(isOn))) this.drawDisruptions();
    this.drawTrains();
  }

  x(position) {
    return END_ROOM + ((position - state.top) / (state.bottom - state.top)) * (this.width - 2 * END_ROOM);
  }

  y(lane) {
    return this.lanesTop + (lane + 0.5) * this.pitch;
  }

  mainY(direction) {
    return this.y(replay.lanes.main[direction]);
  }

  isInView(x) {
    return x >= END_ROOM - 1 && x <= this.width - END_ROOM + 1;
  }

  layOut(width) {
    this.width = width;
    this.xs = stations.map((station) => this.x(station.position));
    const shortest = Math.min(200, ...this.xs.slice(1).map((x, section) => x - this.xs[section]));
    this.halfTrack = clamp(0.3 * shortest, 3, 21);
    this.throat = this.halfTrack / 2; // where a station's track joins the main line
    this.pitch = Math.min(DEEPEST_LANES / replay.lanes.count, this.halfTrack < 7 ? 8 : 13);
    this.hasRoomForNames = this.pitch >= 10;

    const names = stations.map((station) => shortened(station.name, LONGEST_STATION_NAME));
    const isCrowded = names.some((name) => textWidth(name, 11) + 5 > shortest);
    const nameRows = isCrowded ? 2 : 1;
    this.lanesTop = this.withNames ? nameRows * NAME_ROW + 3 : 3;
    this.picture.setAttribute("height", this.y(replay.lanes.count - 1) + 9);

    this.rails.replaceChildren();
    const room = new Room();
    for (const station of stations.keys()) {
      if (!this.isInView(this.xs[station])) continue;
      this.addTracks(station);
      if (this.withNames) this.addName(names[station], this.xs[station], nameRows, room);
    }
    for (const direction in replay.lanes.main) this.addMainLine(direction);
    this.traffic.replaceChildren();
    this.markers.clear();
  }

  addMainLine(direction) {
    const y = this.mainY(direction);
    const end = this.width - 2;
    const arrow = direction === "down" ? `M2 ${y}H${end}m-6 -4l6 4l-6 4` : `M${end} ${y}H2m6 -4l-6 4l6 4`;
    this.rails.append(svg("path", { class: "rail main", d: arrow }));
  }

  addTracks(station) {
    const start = this.xs[station] - this.halfTrack;
    const end = this.xs[station] + this.halfTrack;
    for (const track of stations[station].tracks) {
      const y = this.y(track.lane);
      const directions = track.direction === "both" ? ["down", "up"] : [track.direction];
      const rails = directions.map((direction) => {
        const mainY = this.mainY(direction);
        return `M${start - this.throat} ${mainY}L${start} ${y}H${end}L${end + this.throat} ${mainY}`;
      });
      const words = `${stations[station].name}, track ${track.label}${track.isClosed ? ", closed" : ""}`;
      const look = track.isReserve ? "rail reserve" : "rail";
      this.rails.append(svg("path", { class: look, d: rails.join("") }, svg("title", {}, words)));
      if (track.isClosed) this.rails.append(svg("text", { class: "cross", x: this.xs[station], y: y + 3.5 }, "✕"));
    }
  }

  addName(name, x, rows, room) {
    const length = textWidth(name, 11);
    const middle = clamp(x, length / 2, this.width - length / 2);
    const places = Array.from({ length: rows }, (_, row) => [middle, this.lanesTop - 4 - row * NAME_ROW]);
    const place = room.take(places, length + 5, 1);
    if (place) this.rails.append(svg("text", { x: place[0], y: place[1] }, name));
  }

  // The track that a disruption lies on takes its colour, and has a cross if it is closed.
  drawDisruptions() {
    const present = disruptions.filter((disruption) => isOn(disruption) && disruption.direction in replay.lanes.main);
    const marks = present.map(({ section, direction, kind, name }) => {
      const y = this.mainY(direction);
      const start = this.xs[section] + this.halfTrack;
      const end = this.xs[section + 1] - this.halfTrack;
      const mark = svg("g", { class: "disruption", stroke: colours[kind] }, svg("title", {}, name));
      mark.append(svg("path", { d: `M${start} ${y}H${end}`, "stroke-width": 4 }));
      if (kind !== "speed_limit") {
        mark.append(svg("path", { d: `M${(start + end) / 2 - 5} ${y - 6}l10 12m-10 0l10 -12`, "stroke-width": 2 }));
      }
      return mark;
    });
    this.troubles.replaceChildren(...marks);
  }

  drawTrains() {
    const looks = new Map();
    for (const hold of this.run.holds.filter(isOn)) looks.set(hold.train, "train held");
    for (const delay of delays.filter(isOn)) looks.set(delay.train, "train delayed");

    const places = this.run.places(state.now).filter((place) => this.isInView(this.x(place.position)));
    const gone = new Set(this.markers.keys());
    for (const { place, point } of this.laidOut(places)) {
      const marker = this.marker(place.train);
      marker.setAttribute("transform", `translate(${point.map((part) => part.toFixed(1)).join(" ")})`);
      marker.setAttribute("class", looks.get(place.train) ?? "train");
      marker.dataset.call = place.call;
      gone.delete(place.train);
    }
    for (const train of gone) {
      this.markers.get(train).remove();
      this.markers.delete(train);
    }
  }

  marker(train) {
    if (this.markers.has(train)) return this.markers.get(train);
    const { name, colour, inkOnColour } = trains[train];
    const text = this.hasRoomForNames ? shortened(name, 7) : "";
    const width = text ? Math.max(16, textWidth(text, 9.5, 700) + 6) : clamp(1.5 * this.halfTrack, 7, 20);
    const height = clamp(this.pitch - 1, 6, 13);
    const body = svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: 3, fill: colour });
    const marker = svg("g", { "data-train": train, "data-length": width }, body, svg("text", { y: 3.4, fill: inkOnColour }, text));
    this.markers.set(train, marker);
    this.traffic.append(marker);
    return marker;
  }

  // A marker is far longer than a train, so those in one lane are spread until none overlap.
  laidOut(places) {
    const lanes = new Set(places.map((place) => this.laneOf(place)));
    return [...lanes].flatMap((lane) => {
      const inLane = places.filter((place) => this.laneOf(place) === lane).sort((a, b) => a.position - b.position);
      const lengths = inLane.map((place) => Number(this.marker(place.train).dataset.length) + 1);
      const xs = spread(inLane.map((place) => this.x(place.position)), lengths);
      return inLane.map((place, index) => ({ place, point: [xs[index], this.y(lane)] }));
    });
  }

  laneOf(place) {
    const journey = this.run.journeys[place.train];
    const track = journey.track[place.call];
    if (!place.progress && track !== NO_TRACK) return stations[place.station].tracks[track].lane;
    const { main } = replay.lanes;
    const { direction } = trains[place.train];
    const hasCrossed = place.progress && journey.crossed.includes(place.call);
    if (hasCrossed && OPPOSITE[direction] in main) return main[OPPOSITE[direction]];
    return main[direction];
  }
}

// New centres for things that stand in rising order along a line, as near the old as can be with no overlap.
function spread(centres, lengths) {
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const offsets = []; // the room that each thing's predecessors need, up to its centre
  const bunches = []; // of things that touch, and so move together
  let taken = 0;
  centres.forEach((centre, index) => {
    offsets.push(taken + lengths[index] / 2);
    taken += lengths[index];
    let bunch = [centre - offsets[index]];
    while (bunches.length && mean(bunches.at(-1)) > mean(bunch)) bunch = [...bunches.pop(), ...bunch];
    bunches.push(bunch);
  });
  const shifts = bunches.flatMap((bunch) => bunch.map(() => mean(bunch)));
  return shifts.map((shift, index) => shift + offsets[index]);
}
