/* Draws a figure for the current theme and width, and exports it. */
(() => {
  const { template, dark } = birddash.config;
  const CONFIG = { displayModeBar: false, showSendToCloud: false, displaylogo: false, showTips: false };
  const DEFAULT_HEIGHT = 320;
  const NARROW = 460; // px, below which panels stand one above the other
  const PANEL = { height: 210, gap: 85 };

  const plotly = birddash.load(birddash.config.plotly, "plotting library").then(() => window.Plotly);

  const isDark = () => document.documentElement.dataset.theme === "dark";

  /** A deep copy, since Plotly writes into what it is given, with colours swapped and sizes scaled on the way. */
  function restyled(value, style, key = "", parent = "") {
    if (typeof value === "string") return style.colours[value] ?? value;
    if (typeof value === "number") {
      // A projector washes out thin lines, so they grow faster than the type.
      if (key === "thickness" || (key === "width" && parent === "line")) return value * style.scale ** 1.6;
      return key === "size" && /font|marker/.test(parent) ? value * style.scale : value;
    }
    if (Array.isArray(value)) return value.map((item) => restyled(item, style));
    if (value === null || typeof value !== "object") return value;
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, restyled(item, style, name, key)]));
  }

  function stackPanels(layout) {
    const count = layout.meta.panels;
    const inner = count * PANEL.height + (count - 1) * PANEL.gap;
    for (let index = 0; index < count; index++) {
      const suffix = index ? index + 1 : "";
      const top = 1 - (index * (PANEL.height + PANEL.gap)) / inner;
      layout[`xaxis${suffix}`].domain = [0, 1];
      layout[`yaxis${suffix}`].domain = [Math.max(top - PANEL.height / inner, 0), top];
    }
    layout.height = inner + 130;
    layout.legend = { ...layout.legend, y: 1 + 26 / inner };
  }

  function prepared(figure, { width, height, colours = {}, scale = 1 }) {
    const whole = { data: figure.data, layout: { template, ...figure.layout } };
    const { data, layout } = restyled(whole, { colours: Object.assign(Object.create(null), colours), scale });
    if (width < NARROW && layout.meta?.panels > 1) stackPanels(layout);
    // On a touch screen a drag must scroll the page.
    if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
    return { data, layout: { ...layout, width, height: height ?? layout.height ?? DEFAULT_HEIGHT } };
  }

  // Only a presented figure takes its height from its box; any other gives the box its height.
  const boxOf = (element) => `${element.clientWidth} ${element.closest(".bd-presented") ? element.offsetHeight : ""}`;

  const resized = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      if (!target.isConnected) forget(target);
      else if (target.clientWidth && boxOf(target) !== target.drawnBox) {
        requestAnimationFrame(() => target.figure && draw(target, target.figure));
      }
    }
  });

  function forget(element) {
    resized.unobserve(element);
    element.figure = element.drawnFigure = null;
    window.Plotly?.purge(element);
  }

  const hold = (on) => document.documentElement.classList.toggle("bd-holding", on);
  const isHeld = () => document.documentElement.classList.contains("bd-holding");
  const sketched = new Set();
  function letGo() {
    if (isHeld()) {
      hold(false);
      birddash.emit("setting", "draft");
    }
    for (const element of sketched) if (element.figure) draw(element, element.figure);
    sketched.clear();
  }
  document.addEventListener("pointerdown", (event) => hold(Boolean(event.target.closest?.(".bd-field-slider"))), true);
  for (const type of ["pointerup", "pointercancel"]) document.addEventListener(type, letGo, true);

  async function draw(element, figure) {
    element.figure = figure;
    const Plotly = await plotly;
    if (element.figure !== figure || !element.isConnected) return;
    const ranges = isHeld() && element.drawnFigure ? birddash.sketch(element, figure) : {};
    if (ranges === true || Object.keys(ranges).length) sketched.add(element);
    if (ranges === true) return;
    resized.observe(element);
    element.drawnBox = boxOf(element);
    if (!element.clientWidth) return;
    const style = { width: element.clientWidth, colours: isDark() ? dark : {}, ...birddash.presenting?.style(element, figure) };
    const isNew = !element.data;
    const { data, layout } = prepared(figure, style);
    for (const [name, range] of Object.entries(ranges)) layout[name] = { ...layout[name], range };
    element.drawnFigure = figure;
    await Plotly.react(element, { data, layout, config: CONFIG });
    if (isNew && element.on) followClicks(element);
  }

  function followClicks(element) {
    const linked = (event) => event.points.find((point) => point.data.meta === "links" && birddash.address.opens(point.customdata));
    element.on("plotly_click", (event) => linked(event) && birddash.address.go(linked(event).customdata));
    element.on("plotly_hover", (event) => element.classList.toggle("bd-clickable", Boolean(linked(event))));
    element.on("plotly_unhover", () => element.classList.remove("bd-clickable"));
  }

  /** Small print below the figure, which grows to hold it. Plotly would read the text as markup, and does not wrap it. */
  function addFootnote(layout, note) {
    const lines = note.match(new RegExp(`\\S.{0,${Math.floor(layout.width / 5.6)}}(?=\\s|$)|\\S+`, "g"));
    const text = lines.map((line) => line.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`)).join("<br>");
    const room = 13 * lines.length + 6;
    layout.height += room;
    layout.margin = { ...layout.margin, b: Math.max(layout.margin?.b ?? 0, 50) + room };
    layout.title = { text, x: 0.01, xanchor: "left", y: (room - 4) / layout.height, yanchor: "top", font: { size: 10 } };
  }

  /** Save the figure in light colours. A PNG has three pixels for each one of `width`, which suits print. */
  async function download(figure, { format, width, name, note }) {
    const { data, layout } = prepared(figure, { width });
    layout.height = Math.round(layout.meta?.panels ? layout.height : Math.max(layout.height, width * 0.55));
    if (note) addFootnote(layout, note);
    const size = { width, height: layout.height, scale: format === "png" ? 3 : 1 };
    const href = await (await plotly).toImage({ data, layout }, { format, ...size });
    birddash.el("a", { href, download: `${name}.${format}` }).click();
  }

  birddash.figures = { draw, forget, download, isHeld };

  birddash.on("restyle", () => {
    for (const element of document.querySelectorAll(".js-plotly-plot")) if (element.figure) draw(element, element.figure);
  });
})();
