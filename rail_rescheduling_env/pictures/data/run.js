// The data of the page, and what each agent's run looked like at a given minute.
// page.py joins the scripts into one module, in the order of its SCRIPTS, so they share their top-level names.

const replay = JSON.parse(document.getElementById("replay").textContent);
const { stations, trains, delays } = replay;
const NO_TRACK = -1;
const THROAT = 0.9; // Online, a train that has yet to arrive is shown no further along its section than this.

const state = {
  now: replay.opening,
  from: replay.view[0], // the times in view
  to: replay.view[1],
  top: 0, // the part of the line in view
  bottom: 1,
  playing: false,
  hindsight: false,
  hovered: null, // a train's index
  selected: null, // a decision
  run: null, // whose decisions are listed
};

class Run {
  constructor(data) {
    Object.assign(this, data);
    this.accrued = this.accrue();
  }

  // Nothing later than this minute may be shown.
  get horizon() {
    return this.online && !state.hindsight ? Math.floor(state.now) : Infinity;
  }

  // Z1 at each minute of the day. An overdue event adds its train's weight each minute until it happens.
  accrue() {
    const [start, end] = replay.day;
    const change = new Float64Array(end - start + 1);
    trains.forEach((train, t) => {
      for (const event of ["arrival", "departure"]) {
        train[event].forEach((planned, c) => {
          change[planned - start] += train.weight;
          change[this[event][t][c] - start] -= train.weight;
        });
      }
    });
    const accrued = new Float64Array(change.length);
    for (let m = 1, rate = change[0]; m < change.length; rate += change[m++]) accrued[m] = accrued[m - 1] + rate;
    return accrued;
  }

  z1At(minute) {
    return this.accrued[clamp(Math.floor(minute) - replay.day[0], 0, this.accrued.length - 1)];
  }

  isLate(t) {
    const horizon = this.horizon;
    const overdue = (event) => trains[t][event].some((planned, c) => planned < Math.min(this[event][t][c], horizon));
    return overdue("arrival") || overdue("departure");
  }

  // Each known delay, with as much of its length as has been seen.
  knownDelays() {
    const horizon = this.horizon;
    return delays
      .filter((delay) => delay.start <= horizon)
      .map((delay) => {
        const end = Math.min(delay.start + delay.minutes, horizon);
        return { ...delay, end, minutes: end - delay.start, over: end === delay.start + delay.minutes };
      });
  }

  // The trains on the line: each with its last call reached, and its progress from there to the next.
  places(now) {
    const places = [];
    trains.forEach((train, t) => {
      const [arrival, departure] = [this.arrival[t], this.departure[t]];
      if (now < arrival[0] || Math.floor(now) > departure.at(-1)) return;
      const call = arrival.findLastIndex((minute) => minute <= now);
      const running = now > departure[call] && call + 1 < arrival.length;
      const progress = running ? this.progress(t, call, now) : 0;
      places.push({ train: t, call, station: train.first + call, progress, left: departure[call] });
    });
    places.sort((a, b) => a.station - b.station || a.left - b.left);
    places.forEach((place, n) => {
      const ahead = places[n - 1];
      if (this.horizon < Infinity && place.progress && ahead?.station === place.station) {
        place.progress = Math.min(place.progress, 0.9 * ahead.progress); // Estimates must not overtake.
      }
      const here = stations[place.station].position;
      place.position = here + place.progress * ((stations[place.station + 1]?.position ?? here) - here);
    });
    return places;
  }

  progress(t, call, now) {
    const left = this.departure[t][call];
    if (this.horizon === Infinity) return (now - left) / (this.arrival[t][call + 1] - left);
    const expected = Math.max(trains[t].arrival[call + 1], left + trains[t].run[call]);
    return Math.min((now - left) / (expected - left), THROAT);
  }
}

function delayLabel(delay) {
  if (delay.over) return `+${delay.minutes}`;
  return `+${delay.minutes} so far${delay.estimate === null ? "" : `, ${delay.estimate} expected`}`;
}

function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

function clock(minute) {
  const whole = Math.floor(minute);
  return [Math.floor(whole / 60), whole % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

function number(value) {
  return value.toLocaleString("en-US");
}

function colourOf(t) {
  return replay.classes[trains[t].class].colour;
}

const runs = replay.runs.map((data) => new Run(data));
state.run = runs[0];
