// The mouse, and a finger.

const LEAST_DRAG = 3; // pixels; a shorter one is a click
const WHEEL_PIXELS = 400; // to zoom by a factor of e
const PIXELS_A_LINE = 30; // for a wheel that counts in lines

function listenToPlot(plot) {
  const { canvas } = plot;
  let drag = null;

  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    drag = { x: event.offsetX, y: event.offsetY, from: state.from, top: state.top, hasMoved: false };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    const { offsetX: x, offsetY: y } = event;
    if (drag && Math.hypot(x - drag.x, y - drag.y) > LEAST_DRAG) drag.hasMoved = true;
    if (drag?.hasMoved) {
      showTimes(drag.from + plot.frame.minute(drag.x) - plot.frame.minute(x), state.to - state.from);
      showLine(drag.top + plot.position(drag.y) - plot.position(y), state.bottom - state.top);
    }
    const isPointing = !drag?.hasMoved && x >= plot.frame.left;
    showTooltip(plot.shown, isPointing ? plot.callAt([x, y]) : null, event);
    change({});
  };
  canvas.onpointerup = (event) => {
    if (drag && !drag.hasMoved) {
      seekToPixel(plot.frame, event.offsetX);
      showTooltip(plot.shown, plot.callAt([event.offsetX, event.offsetY]), event); // A finger cannot hover.
    }
    drag = null;
  };
  canvas.onpointercancel = () => {
    drag = null;
    hideTooltip();
  };
  canvas.onmouseleave = hideTooltip;
  canvas.ondblclick = showDisturbedPart;
  canvas.addEventListener("wheel", (event) => turnWheel(plot, event), { passive: false });
}

function seekToPixel(frame, x) {
  seek(Math.round(clamp(frame.minute(x), state.from, state.to)));
}

function turnWheel(plot, event) {
  event.preventDefault();
  const unit = event.deltaMode ? PIXELS_A_LINE : 1;
  const across = event.deltaX * unit;
  const down = event.deltaY * unit;
  const span = state.to - state.from;
  if (event.shiftKey) {
    // With Shift, some browsers report the wheel as turning sideways.
    zoomLine(Math.exp((down || across) / WHEEL_PIXELS), plot.position(event.offsetY));
  } else if (Math.abs(across) > Math.abs(down)) {
    showTimes(state.from + (across / plot.frame.width) * span, span);
  } else {
    zoomTimes(Math.exp(down / WHEEL_PIXELS), plot.frame.minute(event.offsetX));
  }
  hideTooltip();
}

function hideTooltip() {
  byId("tooltip").hidden = true;
  change({ hovered: null });
}

function listenToSchematic({ picture, run }) {
  const point = (event) => {
    const marker = event.target.closest(".train")?.dataset;
    const found = marker && { train: Number(marker.train), call: Number(marker.call) };
    showTooltip([run], found, event);
    change({});
  };
  picture.onpointermove = point;
  picture.onclick = point;
  picture.onmouseleave = hideTooltip;
}
