"use strict";

const options = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["toImage", "resetScale2d"]],
  toImageButtonOptions: { format: "svg", filename: "unravel" },
};

// A hidden plot has no width, so each is drawn when its setting is first shown.
async function drawShown() {
  document.body.dataset.state = "drawing";
  for (const plot of document.querySelectorAll(".plot")) {
    if (plot.closest("[hidden], details:not([open])")) continue;
    if (plot.data) {
      Plotly.Plots.resize(plot);
    } else {
      const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
      await Plotly.newPlot(plot, data, layout, options);
    }
  }
  document.body.dataset.state = "drawn";
}

function showSetting(number) {
  for (const part of document.querySelectorAll("[data-setting]")) {
    part.hidden = Number(part.dataset.setting) !== number;
  }
  drawShown();
}

for (const button of document.querySelectorAll(".legend button")) {
  button.addEventListener("click", () => {
    const visible = button.getAttribute("aria-pressed") !== "true";
    button.setAttribute("aria-pressed", visible);
    const group = button.textContent.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
    for (const plot of button.closest("figure").querySelectorAll(".plot")) {
      const traces = plot.data.flatMap((trace, index) => (trace.legendgroup === group ? [index] : []));
      if (traces.length) Plotly.restyle(plot, { visible }, traces);
    }
  });
}

for (const details of document.querySelectorAll("details")) details.addEventListener("toggle", drawShown);

// A plot does not follow the paper's width by itself. These are the widths of page.css for print, in pixels.
const PAPER = 680;
const BETWEEN = 22;
const drawn = () => [...document.querySelectorAll(".plot")].filter((plot) => plot.data);

window.addEventListener("beforeprint", () => {
  for (const plot of drawn()) {
    const columns = Math.min(Number(plot.closest(".panels").style.getPropertyValue("--columns")), 2);
    const width = (PAPER - BETWEEN * (columns - 1)) / columns;
    Plotly.relayout(plot, { width, height: parseInt(plot.style.height), autosize: false, "font.size": 10 });
  }
});
window.addEventListener("afterprint", () => {
  for (const plot of drawn()) Plotly.relayout(plot, { width: null, height: null, autosize: true, "font.size": 12 });
});

const choice = document.getElementById("setting");
choice?.addEventListener("change", () => showSetting(choice.selectedIndex));
showSetting(choice?.selectedIndex ?? 0);
