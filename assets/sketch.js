/* Moves the curves of a drawn figure while a slider is held, in a twentieth of the time that Plotly takes to redraw.
 *
 * Only the paths change: the axes hold still, and the figure is drawn in full when the slider is let go. This reads
 * Plotly's SVG and axes, which are not its public API, and gives up wherever they are not as expected.
 */
(() => {
  const HEADROOM = 0.5; // of the axis, added when a curve runs off it

  const isCurve = (trace) => ["lines", "none"].includes(trace.mode) && !trace.line?.shape && trace.x?.length === trace.y?.length;
  const isWhole = (trace) => trace.x.every(Number.isFinite) && trace.y.every(Number.isFinite);
  const axisName = (trace) => `yaxis${trace.yaxis?.slice(1) ?? ""}`;

  /** All of a figure but its curves' heights and the ranges that follow from them. */
  function outline({ data, layout }) {
    const traces = data.map((trace) => (isCurve(trace) ? { ...trace, y: null, hovertemplate: null, showlegend: null } : trace));
    const fixed = Object.entries(layout).map(([key, part]) => (key.startsWith("yaxis") ? { ...part, range: null } : part));
    return JSON.stringify([traces, fixed]);
  }

  /** For each y axis that a curve runs off, a range with room to spare. */
  function widened(element, curves) {
    const ranges = {};
    for (const trace of curves) {
      const [low, high] = ranges[axisName(trace)] ?? element._fullLayout[axisName(trace)].range;
      const [least, most, room] = [Math.min(...trace.y), Math.max(...trace.y), HEADROOM * (high - low)];
      if (least < low || most > high) ranges[axisName(trace)] = [least < low ? least - room : low, most > high ? most + room : high];
    }
    return ranges;
  }

  function sketch(element, figure) {
    const axes = element._fullLayout;
    const curves = figure.data.filter(isCurve);
    if (!axes || !curves.every(isWhole) || outline(figure) !== outline(element.drawnFigure)) return {};
    if (curves.some((trace) => axes[axisName(trace)].type !== "linear")) return {};
    const ranges = widened(element, curves);
    if (Object.keys(ranges).length) return ranges;

    const groups = [...element.querySelectorAll(".scatterlayer > .trace")];
    const moves = curves.map((trace) => {
      const group = groups.find((each) => each.__data__[0].trace.index === figure.data.indexOf(trace));
      return [trace, [...(group?.querySelectorAll(".js-line, .js-fill") ?? [])]];
    });
    if (moves.some(([, paths]) => !paths.length)) return {};
    for (const [trace, paths] of moves) {
      const [across, up] = [axes[`xaxis${trace.xaxis?.slice(1) ?? ""}`], axes[axisName(trace)]];
      const points = trace.x.map((x, at) => `${across.c2p(x)},${up.c2p(trace.y[at])}`);
      if (/NaN|undefined/.test(points)) return {};
      for (const path of paths) path.setAttribute("d", `M${points.join("L")}${trace.fill ? "Z" : ""}`);
    }
    return true;
  }

  /** True if `figure` is now on screen. Else, the ranges with which to draw it in full. */
  birddash.sketch = (element, figure) => {
    try {
      return sketch(element, figure);
    } catch {
      return {};
    }
  };
})();
