// Z1 over time, a line for each run.

// Runs differ by dashes and shade, since colour already means a train's class.
const RUN_LOOKS = [
  { colour: colours.ink, dashes: [] },
  { colour: "#00795c", dashes: [7, 4] },
  { colour: colours.muted, dashes: [1, 4] },
  { colour: "#8c510a", dashes: [9, 4, 1, 4] },
];

// Beside the view of differences, the two runs keep the colours that they have there.
function lookOf(run) {
  const index = runs.indexOf(run);
  const look = RUN_LOOKS[index % RUN_LOOKS.length];
  if (index === state.comparison?.worse) return { ...look, colour: colours.worse };
  if (index === state.comparison?.better) return { ...look, colour: colours.better };
  return look;
}

class ScoreChart {
  canvas = byId("z1");

  constructor() {
    this.keys = runs.map(() => ({ line: svg("path", { d: "M1 4H23" }), value: element("b") }));
    const items = this.keys.map(({ line, value }, index) => {
      const sample = svg("svg", { width: 24, height: 8 }, line);
      return element("li", "", sample, shortened(runs[index].label, 28), value);
    });
    byId("z1-keys").append(...items);
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const context = cleared(this.canvas);
    this.frame = new Frame({ left: 56, top: 8, right: width - 14, bottom: height - 18 });
    this.highest = Math.max(4, ...runs.map((run) => run.z1At(Math.min(state.to, run.horizon))));
    this.frame.drawClock(context);
    this.drawScale(context);
    runs.forEach((run, index) => this.drawRun(context, run, this.keys[index]));
    this.frame.drawNow(context);
    const values = runs.map((run) => `${run.label} ${run.z1At(state.now)}`);
    this.canvas.setAttribute("aria-label", `Z1 at ${clock(state.now)}: ${values.join(", ")}`);
  }

  y(z1) {
    return this.frame.bottom - (z1 / this.highest) * this.frame.height;
  }

  // At most three round steps.
  drawScale(context) {
    const { frame, highest } = this;
    const power = 10 ** Math.floor(Math.log10(highest / 2));
    const step = power * [1, 2, 5, 10].find((factor) => 3 * factor * power >= highest);
    for (let z1 = 0; z1 <= highest; z1 += step) {
      const y = this.y(z1);
      stroke(context, [[frame.left, y], [frame.right, y]], colours.rule, 1);
      write(context, number(z1), [frame.left - 6, y], { align: "right" });
    }
  }

  drawRun(context, run, key) {
    const { colour, dashes } = lookOf(run);
    const end = Math.min(state.to, run.horizon);
    const minutesAPoint = Math.max(1, Math.floor((2 * (state.to - state.from)) / this.frame.width));
    const minutes = [];
    for (let minute = Math.ceil(state.from); minute < end; minute += minutesAPoint) minutes.push(minute);
    if (minutes.length) minutes.push(end);
    const points = minutes.map((minute) => [this.frame.x(minute), this.y(run.z1At(minute))]);
    stroke(context, points, colour, 1.8, { dashes });

    key.line.setAttribute("stroke", colour);
    key.line.setAttribute("stroke-dasharray", dashes.join(" "));
    setText(key.value, number(run.z1At(state.now)));
  }
}
