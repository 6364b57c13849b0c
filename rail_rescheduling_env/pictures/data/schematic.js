// The line from above, with its station tracks and the trains at the slider's time.

const MOST_TRACKS = Math.max(1, ...stations.map((station) => station.tracks.length));
const AGENT_MARGIN = Math.max(...runs.map((run) => textWidth(shortened(run.label, 14), 12, 600))) + 12;

class Schematic {
  constructor(run, withNames) {
    this.run = run;
    this.withNames = withNames;
    this.rails = svg("g", {});
    this.traffic = svg("g", {});
    this.root = svg("svg", { role: "img", "aria-label": `Trains of ${run.label}` }, this.rails, this.traffic);
    this.markers = new Map();
  }

  x(position) {
    return this.left + ((position - state.top) / (state.bottom - state.top)) * (this.right - this.left);
  }

  trackY(track) {
    return this.mainY + (track + 1) * this.pitch;
  }

  layOut(width) {
    [this.left, this.right] = [AGENT_MARGIN + 30, width - 34];
    const xs = stations.map((station) => this.x(station.position));
    const shortest = Math.min(200, ...xs.slice(1).map((x, s) => x - xs[s]));
    this.half = clamp(0.3 * shortest, 3, 21); // half the length of a station track
    this.ramp = 0.5 * this.half;
    this.pitch = clamp(54 / MOST_TRACKS, 2, this.half < 11 ? 8 : 14);
    this.roomy = this.pitch >= 11;
    const lengths = stations.map((station) => textWidth(shortened(station.name, LONGEST_STATION_NAME), 11) + 5);
    const crowded = xs.some((x, s) => s && 2 * (x - xs[s - 1]) <= lengths[s] + lengths[s - 1]);
    this.nameRows = this.withNames ? (crowded ? [24, 11] : [14]) : [];
    this.mainY = this.withNames ? this.nameRows[0] + 16 : 13;
    this.root.setAttribute("height", this.trackY(MOST_TRACKS - 1) + 11);
    const label = svg("text", { class: "agent", x: 0, y: this.mainY + 4 }, shortened(this.run.label, 14));
    const main = svg("path", { class: "rail main", d: `M${AGENT_MARGIN} ${this.mainY}H${width - 2}m-6 -4l6 4l-6 4` });
    this.rails.replaceChildren(label);
    const room = new Room();
    for (const s of stations.keys()) {
      if (this.inView(xs[s])) this.addStation(stations[s], xs[s], room, width);
    }
    this.rails.append(main);
    this.traffic.replaceChildren();
    this.markers.clear();
  }

  inView(x) {
    return x >= this.left - 1 && x <= this.right + 1;
  }

  addStation(station, x, room, width) {
    const { half, ramp, mainY } = this;
    station.tracks.forEach((track, n) => {
      const y = this.trackY(n);
      const d = `M${x - half - ramp} ${mainY}L${x - half} ${y}H${x + half}L${x + half + ramp} ${mainY}`;
      const words = `${station.name}, track ${track.name}${track.closed ? ", closed" : track.reserve ? ", reserve" : ""}`;
      this.rails.append(svg("path", { class: track.reserve ? "rail reserve" : "rail", d }, svg("title", {}, words)));
      if (track.closed) this.rails.append(svg("text", { class: "cross", x, y: y + 3.5 }, "✕"));
    });
    this.rails.append(svg("path", { class: "rail", d: `M${x} ${mainY - 4}v4` }));
    const name = shortened(station.name, LONGEST_STATION_NAME);
    const length = textWidth(name, 11);
    const middle = clamp(x, length / 2, width - length / 2);
    const row = this.nameRows.find((y) => room.claim(middle, y, length + 5, 1));
    if (row) this.rails.append(svg("text", { x: middle, y: row }, name));
  }

  marker(t) {
    if (!this.markers.has(t)) {
      const name = this.roomy ? shortened(trains[t].name, 7) : "";
      const width = this.roomy ? Math.max(16, textWidth(name, 9.5, 700) + 7) : clamp(1.5 * this.half, 7, 20);
      const height = clamp(this.pitch - 1, 6, 13);
      const body = svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: 3, fill: colourOf(t) });
      const marker = svg("g", { "data-train": t, "data-length": width }, body, svg("text", { y: 3.4 }, name));
      this.markers.set(t, marker);
      this.traffic.append(marker);
    }
    return this.markers.get(t);
  }

  // Markers are longer than trains, so each is kept behind the one ahead, and off a track that is taken.
  queued(places) {
    const trackOf = (place, ahead) => this.run.track[place.train][place.call + ahead];
    const standing = places.filter((place) => !place.progress);
    const taken = new Set(standing.map((place) => [place.station, trackOf(place, 0)].join()));
    const passing = standing.filter((place) => trackOf(place, 0) === NO_TRACK);
    const tails = new Map(passing.map((place) => [place.station - 1, this.x(place.position) - 10])); // by section
    return places.map((place) => {
      let x = this.x(place.position);
      if (!place.progress) return [place, x];
      const [here, next] = [0, 1].map((ahead) => this.x(stations[place.station + ahead].position));
      const half = this.marker(place.train).dataset.length / 2;
      const waits = this.run.horizon === Infinity && taken.has([place.station + 1, trackOf(place, 1)].join());
      if (waits) x = Math.min(x, next - this.half - this.ramp);
      const rearmost = here - (trackOf(place, 0) === NO_TRACK ? this.half : 0);
      x = Math.max(Math.min(x, (tails.get(place.station) ?? Infinity) - half), rearmost);
      tails.set(place.station, x - half - 1);
      return [place, x];
    });
  }

  // A train slides between the main line and its track along the station's throat.
  y(place, x) {
    const tracks = this.run.track[place.train];
    let y = this.mainY;
    for (const ahead of place.progress && this.run.horizon === Infinity ? [0, 1] : [0]) {
      const away = Math.abs(x - this.x(stations[place.station + ahead].position));
      const share = clamp((this.half + this.ramp - away) / this.ramp, 0, 1);
      y += share * (this.trackY(tracks[place.call + ahead]) - this.mainY);
    }
    return y;
  }

  draw() {
    const width = this.root.clientWidth;
    const key = [width, state.top, state.bottom].join();
    if (key !== this.drawn) this.layOut(width);
    this.drawn = key;
    const { now } = state;
    const held = new Set(this.run.holds.filter(([, , start, end]) => start <= now && now < end).map(([t]) => t));
    const delayed = new Set(delays.filter((d) => d.start <= now && now < d.start + d.minutes).map((d) => d.train));
    const queued = this.queued(this.run.places(now).filter((place) => this.inView(this.x(place.position))));
    const gone = new Set(this.markers.keys());
    for (const [place, x] of queued) {
      const t = place.train;
      const marker = this.marker(t);
      marker.setAttribute("transform", `translate(${x.toFixed(1)} ${this.y(place, x).toFixed(1)})`);
      marker.setAttribute("class", delayed.has(t) ? "train delayed" : held.has(t) ? "train held" : "train");
      marker.dataset.call = place.call;
      gone.delete(t);
    }
    for (const t of gone) {
      this.markers.get(t).remove();
      this.markers.delete(t);
    }
  }
}
