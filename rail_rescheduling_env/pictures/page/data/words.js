// Times, numbers and labels as text. Nothing after the minute `horizon` is known.

function clock(minute) {
  const whole = Math.floor(minute);
  const parts = [Math.floor(whole / 60), whole % 60];
  return parts.map((part) => String(part).padStart(2, "0")).join(":");
}

function number(value) {
  return value.toLocaleString("en-US");
}

function signed(value) {
  if (value === 0) return "0";
  return `${value > 0 ? "+" : "−"}${number(Math.abs(value))}`;
}

function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

function shortened(name, longest) {
  const characters = [...name];
  if (characters.length <= longest) return name;
  return `${characters.slice(0, longest - 1).join("")}…`;
}

// Of a delay or a disruption: "30", or "12 so far, 20 expected".
function knownLength(mark, horizon, unit = "") {
  const lasted = `${Math.min(mark.end, horizon) - mark.start}${unit}`;
  if (mark.end <= horizon) return lasted;
  if (mark.estimate === null) return `${lasted} so far`;
  return `${lasted} so far, ${mark.estimate} expected`;
}

function delayLabel(delay, horizon) {
  return `${shortened(trains[delay.train].name, 12)}: +${knownLength(delay, horizon)}`;
}

function disruptionLabel(disruption, horizon) {
  return `${disruption.name}\n${knownLength(disruption, horizon, " min")}`;
}
