// Gives each chart a card, with its caption and export buttons.

const holder = document.getElementById("charts");
const plots = new Map();
const template = document.getElementById("figure");
let shown, plotly;

// Plotly is large, so the page does not wait for it, and a page without charts never asks for it.
function loadPlotly() {
  return new Promise((onload, onerror) => {
    const src = template.dataset.plotly;
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
}

// The page gives the address of row 0.
const openRegion = (row) => location.assign(holder.dataset.region.replace(/0$/, row));

function addFigure(chart) {
  const figure = template.content.firstElementChild.cloneNode(true);
  const plot = figure.querySelector(".plot");
  plot.style.height = `${chart.figure.layout.height}px`;
  figure.dataset.chart = chart.name;
  figure.querySelector("h3").textContent = chart.title;
  for (const button of figure.querySelectorAll("button")) {
    button.setAttribute("aria-label", `${button.textContent}: ${chart.title}`);
    button.addEventListener("click", () => PermsureCharts.save(plot, button.value));
  }
  holder.append(figure);
  plots.set(chart.name, plot);
}

async function show(charts) {
  if (JSON.stringify(charts) === shown) return;
  shown = JSON.stringify(charts);
  // Every card is in place before the first chart measures its width.
  for (const chart of charts) {
    if (!plots.has(chart.name)) addFigure(chart);
    plots.get(chart.name).nextElementSibling.textContent = chart.caption;
  }
  for (const chart of charts) {
    const plot = plots.get(chart.name);
    await (plotly ??= loadPlotly());
    await PermsureCharts.draw(plot, chart, holder.dataset.region && openRegion);
    for (const button of plot.parentElement.querySelectorAll(".actions button")) button.disabled = false;
    await new Promise((resume) => setTimeout(resume));
  }
}

document.addEventListener("charts", (event) => show(event.detail));
const stored = document.getElementById("chart-data");
if (stored) show([JSON.parse(stored.textContent)].flat());
