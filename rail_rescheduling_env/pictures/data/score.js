// Z1 over time, a line for each agent.

// Agents differ by dashes and shade, since colour already means a train's class.
const AGENT_LINES = [
  [INK, []],
  ["#7b3294", [7, 4]],
  [MUTED, [1, 4]],
  ["#8c510a", [9, 4, 1, 4]],
];

class ScoreChart {
  canvas = byId("z1");
  labels = runs.map((run) => shortened(run.label, 20));
  // Room for any Z1: a margin made to fit the final one would give it away online.
  margin = Math.max(...this.labels.map((label) => textWidth(`${label} 0,000,000`, 12, 600))) + 48;

  draw() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const context = cleared(this.canvas, width, height);
    const ends = runs.map((run) => Math.min(state.to, run.horizon));
    const highest = Math.max(4, ...runs.map((run, n) => run.z1At(ends[n])));
    const power = 10 ** Math.floor(Math.log10(highest / 2));
    const step = power * [1, 2, 5, 10].find((factor) => 3 * factor * power >= highest);
    const frame = (this.frame = new Frame(56, 8, width - this.margin, height - 18));
    const y = (z1) => frame.bottom - (z1 / highest) * frame.height;
    frame.drawClock(context);
    for (let z1 = 0; z1 <= highest; z1 += step) {
      stroke(context, [[[frame.left, y(z1)], [frame.right, y(z1)]]], RULE, 1, { alpha: z1 ? 0.55 : 1 });
      write(context, number(z1), frame.left - 6, y(z1), { align: "right" });
    }
    const stride = Math.max(1, Math.floor((2 * (state.to - state.from)) / frame.width));
    runs.forEach((run, n) => {
      const [colour, dashes] = AGENT_LINES[n % AGENT_LINES.length];
      const minutes = [];
      for (let minute = Math.ceil(state.from); minute < ends[n]; minute += stride) minutes.push(minute);
      if (minutes.length) minutes.push(ends[n]);
      stroke(context, [minutes.map((minute) => [frame.x(minute), y(run.z1At(minute))])], colour, 1.8, { dashes });
      const row = 10 + n * Math.min(18, (height - 16) / runs.length);
      stroke(context, [[[frame.right + 14, row], [frame.right + 38, row]]], colour, 1.8, { dashes });
      const label = `${this.labels[n]} ${number(run.z1At(state.now))}`;
      write(context, label, frame.right + 44, row, { colour, size: 12, weight: 600, align: "left" });
    });
    frame.drawNow(context);
    const values = runs.map((run) => `${run.label} ${run.z1At(state.now)}`);
    this.canvas.setAttribute("aria-label", `Z1 at ${clock(state.now)}: ${values.join(", ")}`);
  }
}
