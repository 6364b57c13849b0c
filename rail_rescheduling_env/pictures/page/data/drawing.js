// Drawing on a canvas. A point is [x, y], in CSS pixels.

const pageStyle = getComputedStyle(document.body);
const ACCENT = pageStyle.getPropertyValue("--accent");
const FONT_FAMILY = pageStyle.fontFamily;
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720];
const PIXELS_A_TIME = 58;
const ruler = document.createElement("canvas").getContext("2d");

function font(size, weight = 400) {
  return `${weight} ${size}px ${FONT_FAMILY}`;
}

function textWidth(text, size, weight) {
  ruler.font = font(size, weight);
  return ruler.measureText(text).width;
}

// The canvas's context, cleared, and sharp on any screen.
function cleared(canvas) {
  const width = Math.max(1, Math.round(canvas.clientWidth * devicePixelRatio));
  const height = Math.max(1, Math.round(canvas.clientHeight * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) {
    canvas.width = width;
    canvas.height = height;
  }
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  context.lineJoin = "round";
  context.textBaseline = "middle";
  return context;
}

function trace(context, points) {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
}

function stroke(context, points, colour, width, { alpha = 1, dashes = [], cap = "round" } = {}) {
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.lineCap = cap;
  context.globalAlpha = alpha;
  context.setLineDash(dashes);
  trace(context, points);
  context.stroke();
  context.setLineDash([]);
  context.globalAlpha = 1;
}

function fill(context, points, colour, alpha) {
  context.fillStyle = colour;
  context.globalAlpha = alpha;
  trace(context, points);
  context.fill();
  context.globalAlpha = 1;
}

function rectangle(left, top, right, bottom) {
  return [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]];
}

function disc(context, [x, y], radius, { inside, edge = inside, edgeWidth = 1 }) {
  context.fillStyle = inside;
  context.strokeStyle = edge;
  context.lineWidth = edgeWidth;
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fill();
  context.stroke();
}

function write(context, text, [x, y], look = {}) {
  const { colour = colours.muted, size = 11, weight = 400, align = "center", halo = false } = look;
  context.font = font(size, weight);
  context.textAlign = align;
  if (halo) {
    context.strokeStyle = "white";
    context.lineWidth = 4;
    context.strokeText(text, x, y);
  }
  context.fillStyle = colour;
  context.fillText(text, x, y);
}

function midpoint([x0, y0], [x1, y1]) {
  return [(x0 + x1) / 2, (y0 + y1) / 2];
}

function distanceToSegment([x, y], [x0, y0], [x1, y1]) {
  const dx = x1 - x0;
  const dy = y1 - y0;
  const along = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(x - x0 - along * dx, y - y0 - along * dy);
}

// The area inside a canvas's axes, with the times in view along it.
class Frame {
  constructor({ left, top, right, bottom }) {
    Object.assign(this, { left, top, right, bottom });
    this.width = right - left;
    this.height = bottom - top;
  }

  x(minute) {
    return this.left + ((minute - state.from) / (state.to - state.from)) * this.width;
  }

  minute(x) {
    return state.from + ((x - this.left) / this.width) * (state.to - state.from);
  }

  holds([x, y], width, height) {
    const across = x - width / 2 >= this.left && x + width / 2 <= this.right;
    return across && y - height / 2 >= this.top && y + height / 2 <= this.bottom;
  }

  // Calls `draw`, and lets nothing that it draws show outside the frame.
  clipped(context, draw) {
    context.save();
    trace(context, rectangle(this.left, this.top, this.right, this.bottom));
    context.clip();
    draw();
    context.restore();
  }

  drawClock(context) {
    const least = ((state.to - state.from) * PIXELS_A_TIME) / this.width;
    const step = CLOCK_STEPS.find((minutes) => minutes >= least) ?? Math.ceil(least / 1440) * 1440;
    for (let minute = Math.ceil(state.from / step) * step; minute <= state.to; minute += step) {
      const x = Math.round(this.x(minute)) + 0.5;
      stroke(context, [[x, this.top], [x, this.bottom]], colours.rule, 1, { alpha: 0.55 });
      write(context, clock(minute), [x, this.bottom + 10]);
    }
  }

  drawNow(context) {
    if (!isInView(state.now, state.now)) return;
    const x = this.x(state.now);
    stroke(context, [[x, this.top], [x, this.bottom]], colours.ink, 1, { alpha: 0.7 });
  }
}

// The boxes that labels have taken, within a frame if one is given.
class Room {
  boxes = [];

  constructor(frame = null) {
    this.frame = frame;
  }

  // Takes the first of the places where a label of this size touches no other, and returns it, or null.
  take(places, width, height) {
    for (const place of places) {
      const [x, y] = place;
      const touches = (box) => 2 * Math.abs(box.x - x) <= box.width + width && 2 * Math.abs(box.y - y) <= box.height + height;
      const isInside = this.frame === null || this.frame.holds(place, width, height);
      if (isInside && !this.boxes.some(touches)) {
        this.boxes.push({ x, y, width, height });
        return place;
      }
    }
    return null;
  }
}
