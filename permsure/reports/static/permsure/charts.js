/* Draws and exports the charts of permsure.reports.charts. Load plotly.min.js first. */
"use strict";

window.PermsureCharts = (() => {
  const CONFIG = {
    responsive: true,
    displaylogo: false,
    typesetMath: false,
    showTips: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
  };
  const EXPORT = { width: 720, height: 450 };
  const drawn = new WeakMap();

  /** Draw a chart, or redraw it with new data. `onRow` is told the row of a clicked point. */
  async function draw(element, chart, onRow) {
    const { data, layout } = structuredClone(chart.figure);
    // On a touch screen a drag must scroll the page.
    const touch = matchMedia("(pointer: coarse)").matches;
    if (touch) layout.dragmode = false;
    layout.uirevision = chart.name;
    drawn.set(element, chart);
    await Plotly.react(element, data, layout, { ...CONFIG, ...(touch && { displayModeBar: false }) });

    const rowOf = (event) => event.points.find((p) => Number.isInteger(p.customdata))?.customdata;
    const showCursor = (cursor) => {
      for (const area of element.querySelectorAll(".nsewdrag")) area.style.cursor = cursor;
    };
    for (const name of ["click", "hover", "unhover"]) element.removeAllListeners(`plotly_${name}`);
    if (!onRow) return;
    element.on("plotly_click", (event) => rowOf(event) === undefined || onRow(rowOf(event)));
    element.on("plotly_hover", (event) => showCursor(rowOf(event) === undefined ? "" : "pointer"));
    element.on("plotly_unhover", () => showCursor(""));
  }

  /** Download a drawn chart as "svg" or "png", at one size whatever the window's. */
  function save(element, format) {
    const scale = format === "png" ? 4 : 1;
    const filename = `permsure-${drawn.get(element).name}`;
    return Plotly.downloadImage(element, { ...EXPORT, format, scale, filename });
  }

  return { draw, save };
})();
