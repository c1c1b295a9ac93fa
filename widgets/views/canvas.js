// The widget: its elements, and its messages to and from Python.

const TOOLS = {
  select: "Drag a body or its handles; drag the gas to pan; click, then scroll to zoom",
  circle: "Click, or drag out its size",
  rectangle: "Click, or drag out its size",
  wedge: "Click, or drag out its length",
  airfoil: "Click, or drag out its chord",
  polygon: "Click each corner, then the first again",
  freehand: "Draw an outline in one stroke",
};

// New words make the browser lay the page out again, which costs more than a frame does.
const WORDS_INTERVAL = 300; // in milliseconds

function element(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// Puts the arrays that came as buffers back in their places.
function unpacked(value, buffers) {
  if (Array.isArray(value)) return value.map((each) => unpacked(each, buffers));
  if (value === null || typeof value !== "object") return value;
  if ("buffer" in value) {
    const { buffer, byteOffset, byteLength } = buffers[value.buffer];
    const copy = buffer.slice(byteOffset, byteOffset + byteLength);
    return value.bytes === 1 ? new Uint8Array(copy) : new Float32Array(copy);
  }
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, unpacked(each, buffers)]));
}

// Close enough to the first ghost node to tell the nodes apart.
function zoomToGhosts(state) {
  const { ghosts: { points }, ranges: [[low, high]], cells } = state.frame;
  if (!points.length || !state.views.length) return;
  const middle = 2 * Math.floor((0.85 * points.length) / 2);
  state.zoom = Math.max((state.zoom * 38 * cells[0]) / (state.views[0].scale * (high - low)), 1);
  state.centre = [points[middle], points[middle + 1]];
}

function render({ model, el }) {
  const view = Math.random().toString(36).slice(2);
  const send = (kind, content = {}) => model.send({ kind, ...content });
  const state = { shapes: [], views: [], images: [], corners: [], zoom: 1, centre: null, selected: null };

  el.classList.add("cyibm-picture");
  const bar = element(el, "div", { className: "cyibm-tools" });
  const button = (name, title, onclick) =>
    element(bar, "button", { textContent: name[0].toUpperCase() + name.slice(1), title, onclick });
  const tools = Object.entries(TOOLS).map(([name, hint]) => button(name, hint, () => state.setTool(name)));
  const undo = button("undo", "Undo the last edit", () => send("undo"));
  const remove = button("delete", "Delete the selected body", () => send("delete"));
  const fit = () => Object.assign(state, { zoom: 1, centre: null });
  button("fit", "Show the whole tunnel", () => fit() && redraw());
  undo.className = "cyibm-apart";
  const flow = element(el, "canvas", { className: "cyibm-flow", tabIndex: 0 });
  flow.dataset.lmSuppressShortcuts = "true";
  const line = element(el, "div", { className: "cyibm-status" });
  const progress = element(line, "progress", { max: 1, value: 0, title: "Progress to the scene's end time" });
  const status = element(line, "span", { className: "cyibm-time" });
  const reading = element(line, "span", { className: "cyibm-reading" });
  const charts = element(el, "canvas", { className: "cyibm-charts" });

  function redraw() {
    if (state.frame && state.images.length === state.frame.panels.length) drawPicture(flow, state);
  }
  function redrawAll() {
    redraw();
    if (state.charts) drawCharts(charts, state.charts);
  }
  state.setTool = (tool) => {
    Object.assign(state, { tool, corners: [], sketch: null });
    Object.keys(TOOLS).forEach((name, n) => tools[n].setAttribute("aria-pressed", name === tool));
    reading.textContent = tool === "select" ? "" : TOOLS[tool];
    redraw();
  };
  state.setTool("select");
  listen(flow, state, send, redraw);

  let [answered, drawn, worded, request, hasNewCharts] = [0, 0, 0, 0, false];
  function present() {
    const { frame } = state;
    state.images = frame.panels.map((panel, n) =>
      imageOf(panel, frame.cells, state.images[n] ?? document.createElement("canvas")));
    redraw();
    if (hasNewCharts) drawCharts(charts, state.charts);
    [request, hasNewCharts, el.dataset.frame] = [0, false, ++drawn];
    if (frame.is_running && performance.now() - worded < WORDS_INTERVAL) return;
    for (const tool of tools) tool.hidden = !frame.is_flat;
    [undo.disabled, remove.disabled] = [!frame.can_undo, frame.selected === null];
    [status.textContent, progress.value, worded] = [frame.status, frame.progress, performance.now()];
    handlers.reading(frame);
  }

  const handlers = {
    // Only the latest frame is drawn, so a slow page skips frames and does not fall behind.
    frame(frame) {
      const before = state.frame;
      Object.assign(state, { frame, shapes: frame.shapes ?? state.shapes, charts: frame.charts ?? state.charts });
      if (!state.held) state.selected = frame.selected;
      if (`${before?.ranges}` !== `${frame.ranges}` || (before?.ghosts && !frame.ghosts)) fit();
      if (frame.ghosts && !before?.ghosts) zoomToGhosts(state);
      hasNewCharts ||= Boolean(frame.charts);
      request ||= requestAnimationFrame(present);
      if (frame.number - answered >= frame.answer_every) send("drawn", { view, number: (answered = frame.number) });
    },
    reading(message) {
      if (state.tool === "select") reading.textContent = message.reading;
    },
    transformed: () => state.onTransformed(),
    download({ name, content }) {
      const href = URL.createObjectURL(new Blob([content]));
      Object.assign(document.createElement("a"), { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    },
    copy: ({ text }) => navigator.clipboard?.writeText(text).catch(() => {}), // it is shown as well
  };
  const receive = (message, buffers) => handlers[message.kind](unpacked(message, buffers));
  model.on("msg:custom", receive);
  const resizes = new ResizeObserver(redrawAll);
  const themes = new MutationObserver(() => setTimeout(redrawAll, 300));
  resizes.observe(flow);
  themes.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
  send("hello", { view });

  return () => {
    model.off("msg:custom", receive);
    cancelAnimationFrame(request);
    resizes.disconnect();
    themes.disconnect();
    try {
      send("goodbye", { view });
    } catch {} // the kernel has gone already
  };
}

export default { render };
