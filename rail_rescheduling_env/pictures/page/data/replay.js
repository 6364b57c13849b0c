// The data of the page, which replay_data.py writes, and the state of its controls.
// Trains, stations, calls and tracks are indices throughout.

const replay = JSON.parse(document.getElementById("replay").textContent);
const { stations, trains, delays, disruptions, colours } = replay;

const NO_TRACK = -1;
const OPPOSITE = { down: "up", up: "down" };
const IS_TWO_WAY = trains.some((train) => train.direction === "up");

const state = {
  now: replay.opening,
  from: replay.view[0], // the times in view
  to: replay.view[1],
  top: 0, // the part of the line in view, from 0 to 1
  bottom: 1,
  playing: false,
  hindsight: false,
  hovered: null, // the train under the pointer
  selected: null, // a decision, or a row of the differences; its train is picked out too
  run: null, // whose decisions are listed
  comparison: null, // the two runs whose differences are shown, or null for all runs side by side
};

function pickedTrain() {
  return state.hovered ?? state.selected?.train ?? null;
}

function isInView(start, end) {
  return start <= state.to && end >= state.from;
}

function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}
