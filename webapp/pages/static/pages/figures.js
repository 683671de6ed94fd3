// Gives each chart a card, with its caption and export buttons.

const holder = document.getElementById("charts");
const plots = new Map();
let shown;

// The page gives the address of row 0.
const openRegion = (row) => location.assign(holder.dataset.region.replace(/0$/, row));

function addFigure(chart) {
  const figure = document.getElementById("figure").content.firstElementChild.cloneNode(true);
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
  for (const chart of charts) if (!plots.has(chart.name)) addFigure(chart);
  for (const chart of charts) {
    const plot = plots.get(chart.name);
    plot.parentElement.querySelector("figcaption").textContent = chart.caption;
    await PermsureCharts.draw(plot, chart, holder.dataset.region && openRegion);
    await new Promise((resume) => setTimeout(resume));
  }
}

document.addEventListener("charts", (event) => show(event.detail));
const stored = document.getElementById("chart-data");
if (stored) show([JSON.parse(stored.textContent)].flat());
