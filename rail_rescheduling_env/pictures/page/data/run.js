// One agent's run, and what it looked like at a given minute.

const THROAT = 0.9; // Online, a train that has yet to arrive is shown no further along its section than this.
const EVENTS = ["arrival", "departure"];

class Run {
  constructor(data) {
    Object.assign(this, data);
    this.z1ByMinute = this.accrueZ1();
  }

  // Nothing later than this minute may be shown. Differences are found after the event, so they are hindsight.
  get horizon() {
    const seesAll = !this.online || state.hindsight || state.comparison !== null;
    return seesAll ? Infinity : Math.floor(state.now);
  }

  get isUnfolding() {
    return this.horizon < this.end;
  }

  // An overdue event adds its train's weight each minute until it happens.
  accrueZ1() {
    const [start, end] = replay.day;
    const changeOfRate = new Float64Array(end - start + 1);
    trains.forEach(({ plan, weight }, train) => {
      for (const event of EVENTS) {
        plan[event].forEach((planned, call) => {
          changeOfRate[planned - start] += weight;
          changeOfRate[this.journeys[train][event][call] - start] -= weight;
        });
      }
    });
    const z1 = new Float64Array(changeOfRate.length);
    let rate = 0;
    for (let minute = 1; minute < z1.length; minute++) {
      rate += changeOfRate[minute - 1];
      z1[minute] = z1[minute - 1] + rate;
    }
    return z1;
  }

  z1At(minute) {
    const index = clamp(Math.floor(minute) - replay.day[0], 0, this.z1ByMinute.length - 1);
    return this.z1ByMinute[index];
  }

  // Whether any of a train's events is known to have been overdue.
  isLate(train) {
    const { horizon } = this;
    const { plan } = trains[train];
    const actual = this.journeys[train];
    return EVENTS.some((event) => plan[event].some((planned, call) => planned < Math.min(actual[event][call], horizon)));
  }

  // Those of the delays, disruptions, holds or turnarounds that have started, or are known in advance.
  known(marks) {
    const { horizon } = this;
    return marks.filter((mark) => mark.start <= horizon);
  }

  // The trains on the line, in each section from the front.
  places(now) {
    const places = [];
    this.journeys.forEach((journey, train) => {
      const isOnLine = journey.arrival[0] <= now && Math.floor(now) <= journey.departure.at(-1);
      if (isOnLine) places.push(this.place(train, now));
    });
    places.sort((a, b) => a.station - b.station || a.towards - b.towards || a.left - b.left);

    let ahead = null;
    for (const place of places) {
      const isSameSection = ahead?.station === place.station && ahead.towards === place.towards;
      if (isSameSection && ahead.progress <= place.progress) {
        place.progress = 0.9 * ahead.progress; // An estimate must not overtake.
      }
      const here = stations[place.station].position;
      place.position = here + place.progress * (stations[place.towards].position - here);
      ahead = place;
    }
    return places;
  }

  // `call` is the last that the train reached. `progress` runs from 0, at `station`, to 1, at `towards`.
  place(train, now) {
    const journey = this.journeys[train];
    const call = journey.arrival.findLastIndex((minute) => minute <= now);
    const station = journey.station[call];
    const left = Math.min(journey.departure[call], now);
    const standing = { train, call, station, towards: station, progress: 0, left };
    if (left === now || call + 1 === journey.station.length) return standing;
    return { ...standing, towards: journey.station[call + 1], progress: this.progress(train, call, now) };
  }

  progress(train, call, now) {
    const { arrival, departure } = this.journeys[train];
    const running = now - departure[call];
    if (this.horizon === Infinity) return running / (arrival[call + 1] - departure[call]);
    const { plan } = trains[train];
    return Math.min(running / (plan.arrival[call + 1] - plan.departure[call]), THROAT);
  }
}

function isOn(mark) {
  return mark.start <= state.now && state.now < mark.end;
}

const runs = replay.runs.map((data) => new Run(data));
