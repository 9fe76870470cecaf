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
    if (plot.closest("[hidden]")) continue;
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

const choice = document.getElementById("setting");
choice?.addEventListener("change", () => showSetting(choice.selectedIndex));
showSetting(choice?.selectedIndex ?? 0);
