// Elements, canvases and axes. Names reach the page only as text nodes and canvas text, never as markup.

const pageStyle = getComputedStyle(document.body);
const [INK, MUTED, PLAN, RULE, HOLD, ACCENT] = ["ink", "muted", "plan", "rule", "hold", "accent"].map((name) =>
  pageStyle.getPropertyValue(`--${name}`),
);
const FAMILY = pageStyle.fontFamily;
const ruler = document.createElement("canvas").getContext("2d");

function byId(id) {
  return document.getElementById(id);
}

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function swatch(colour) {
  const key = element("i", "key");
  key.style.setProperty("--colour", colour);
  return key;
}

// Writing the same text again would make the browser lay the page out at every frame.
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function font(size, weight = 400) {
  return `${weight} ${size}px ${FAMILY}`;
}

function textWidth(text, size, weight) {
  ruler.font = font(size, weight);
  return ruler.measureText(text).width;
}

function shortened(name, longest) {
  const characters = [...name];
  return characters.length <= longest ? name : `${characters.slice(0, longest - 1).join("")}…`;
}

// A cleared context that draws in CSS pixels, sharp on any screen.
function cleared(canvas, width, height) {
  const [across, down] = [width, height].map((length) => Math.max(1, Math.round(length * devicePixelRatio)));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width, height);
  return Object.assign(context, { lineJoin: "round", lineCap: "round", textBaseline: "middle" });
}

function stroke(context, lines, colour, width, { alpha = 1, dashes = [], cap = "round" } = {}) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width, globalAlpha: alpha, lineCap: cap });
  context.setLineDash(dashes);
  for (const points of lines) {
    context.beginPath(); // One at a time: a single path of hundreds of trains is far slower to stroke.
    for (const [x, y] of points) context.lineTo(x, y);
    context.stroke();
  }
  context.setLineDash([]);
  context.globalAlpha = 1;
}

function disc(context, x, y, radius, fill, edge, width) {
  Object.assign(context, { fillStyle: fill, strokeStyle: edge, lineWidth: width });
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fill();
  context.stroke();
}

function write(context, text, x, y, { colour = MUTED, size = 11, weight = 400, align = "center", halo = false } = {}) {
  Object.assign(context, { font: font(size, weight), fillStyle: colour, textAlign: align });
  if (halo) Object.assign(context, { strokeStyle: "white", lineWidth: 4 }).strokeText(text, x, y);
  context.fillText(text, x, y);
}

// The area inside a canvas's axes, with the times in view along it.
class Frame {
  constructor(left, top, right, bottom) {
    Object.assign(this, { left, top, right, bottom, width: right - left, height: bottom - top });
  }

  x(minute) {
    return this.left + ((minute - state.from) / (state.to - state.from)) * this.width;
  }

  minute(x) {
    return state.from + ((x - this.left) / this.width) * (state.to - state.from);
  }

  clip(context) {
    context.beginPath();
    context.rect(this.left, this.top, this.width, this.height);
    context.clip();
  }

  drawClock(context) {
    const least = ((state.to - state.from) * 58) / this.width;
    const step = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720].find((s) => s >= least) ?? Math.ceil(least / 1440) * 1440;
    for (let minute = Math.ceil(state.from / step) * step; minute <= state.to; minute += step) {
      const x = Math.round(this.x(minute)) + 0.5;
      stroke(context, [[[x, this.top], [x, this.bottom]]], RULE, 1, { alpha: 0.55 });
      write(context, clock(minute), x, this.bottom + 10);
    }
  }

  drawNow(context) {
    const x = this.x(state.now);
    if (x >= this.left && x <= this.right) stroke(context, [[[x, this.top], [x, this.bottom]]], INK, 1, { alpha: 0.7 });
  }
}

// Boxes that labels have taken.
class Room {
  boxes = [];

  claim(x, y, width, height) {
    const free = this.boxes.every(
      (box) => 2 * Math.abs(box.x - x) > box.width + width || 2 * Math.abs(box.y - y) > box.height + height,
    );
    if (free) this.boxes.push({ x, y, width, height });
    return free;
  }
}
