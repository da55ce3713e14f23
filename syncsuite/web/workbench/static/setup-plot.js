// Signals one above the other, on one time axis that can be zoomed.

const LANE_PX = 135;
const AXIS_PX = 26;
/** People who are colour-blind can tell these apart. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#1c2630"];
const CONFIG = { displayModeBar: false, responsive: true, doubleClick: "autosize", showTips: false };

/** Plotly reads some HTML in its texts. */
const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** Draw plots in an element. `closer(window_s)` gives the finer plots of a stretch of time. */
export async function draw(element, plots, closer, range) {
  element.hidden = !plots.length;
  if (!plots.length) return Plotly.purge(element);
  const layout = layoutOf(plots, range);
  element.style.height = `${layout.height}px`;
  await Plotly.react(element, plots.flatMap(tracesOf), layout, CONFIG);
  element.removeAllListeners("plotly_relayout");
  element.on("plotly_relayout", async (change) => {
    const window_s = "xaxis.range[0]" in change ? [change["xaxis.range[0]"], change["xaxis.range[1]"]] : null;
    const answer = closer && (window_s || change["xaxis.autorange"]) && (await closer(window_s));
    if (answer?.plots) draw(element, answer.plots.slice(0, plots.length), closer, window_s);
  });
}

function tracesOf(plot, lane) {
  const number = lane ? lane + 1 : "";
  return plot.curves.map(({ name, x, y }, k) => ({
    x, y, name: escaped(name), mode: "lines", hoverinfo: "skip", yaxis: `y${number}`, legend: `legend${number}`,
    line: { width: 1, color: COLOURS[k] },
  }));
}

function layoutOf(plots, range) {
  const share = 1 / plots.length;
  const layout = {
    height: plots.length * LANE_PX + AXIS_PX,
    margin: { l: 44, r: 8, t: 4, b: AXIS_PX, autoexpand: false },
    font: { family: '"Segoe UI", "Helvetica Neue", Arial, sans-serif', size: 11, color: "#1c2630" },
    showlegend: true,
    annotations: [],
    xaxis: { ticksuffix: " s", zeroline: false, anchor: "free", position: 0, ...(range ? { range } : { autorange: true }) },
  };
  plots.forEach(({ title }, lane) => {
    const number = lane ? lane + 1 : "";
    const top = 1 - (lane + 0.18) * share;
    const above = { y: top, yanchor: "bottom" };
    layout[`yaxis${number}`] = { domain: [Math.max(1 - (lane + 1) * share, 0), top], fixedrange: true, zeroline: false, nticks: 5 };
    layout[`legend${number}`] = { ...above, x: 1, xanchor: "right", orientation: "h", bgcolor: "rgba(0,0,0,0)" };
    layout.annotations.push({ ...above, text: `<b>${escaped(title)}</b>`, x: 0, xref: "paper", yref: "paper", xanchor: "left", showarrow: false });
  });
  return layout;
}
