// The charts, as Chart.js configurations.
"use strict";

const LEVELS = {
  "MSY level": { borderColor: "#1b7837", borderDash: [6, 4] },
  limit: { borderColor: "#b2182b", borderDash: [8, 3, 2, 3] },
  collapse: { borderColor: "#222222", borderDash: [2, 3] },
};
const FURTHEST = 5; // of a ratio in the Kobe plot

Object.assign(Chart.defaults, { animation: false, maintainAspectRatio: false, locale: "en-US", color: "#333" });
Chart.defaults.plugins.legend.display = false;

const axis = (text, more) => ({ type: "linear", min: 0, title: { display: Boolean(text), text }, ...more });
const asShares = { callback: (share) => `${Number((100 * share).toPrecision(4))}%` };
const rule = (data, style) => ({ type: "line", data, pointRadius: 0, pointHitRadius: 0, borderWidth: 1.2, ...style });

/** Writes each dot's number beside it, at the first place that is clear of the others. */
const numbering = {
  id: "numbering",
  afterDatasetsDraw(chart) {
    const dots = chart.data.datasets.flatMap((set, place) =>
      set.number ? [{ text: set.number, at: chart.getDatasetMeta(place).data[0] }] : []);
    const taken = dots.map(({ at }) => [at.x, at.y]);
    const { ctx, chartArea: area } = chart;
    ctx.save();
    Object.assign(ctx, { font: "12px sans-serif", fillStyle: "#222", strokeStyle: "#777", textAlign: "center", textBaseline: "middle" });
    for (const { text, at } of dots) {
      const around = Array.from({ length: 96 }, (_, step) => {
        const [far, turn] = [15 * (1 + Math.floor(step / 12)), ((step % 12) / 6 - 0.25) * Math.PI];
        return [at.x + far * Math.cos(turn), at.y + far * Math.sin(turn)];
      });
      const [x, y] = around.find(([x, y]) => x > area.left + 6 && x < area.right - 6 && y > area.top + 6 &&
        y < area.bottom - 6 && taken.every(([u, v]) => Math.hypot(x - u, y - v) > 14)) ?? around[0];
      const along = (far) => [x, y].map((end, i) => [at.x, at.y][i] + ((end - [at.x, at.y][i]) * far) / Math.hypot(x - at.x, y - at.y));
      taken.push([x, y]);
      ctx.beginPath();
      ctx.moveTo(...along(5));
      ctx.lineTo(...along(Math.hypot(x - at.x, y - at.y) - 7));
      ctx.stroke();
      ctx.fillText(text, x, y);
    }
    ctx.restore();
  },
};

const quadrants = {
  id: "quadrants",
  beforeDraw({ ctx, chartArea: { left, right, top, bottom }, scales }) {
    const [x, y] = [scales.x.getPixelForValue(1), scales.y.getPixelForValue(1)];
    ctx.save();
    for (const [colour, across, up] of [["#f0b9b0", left, top], ["#fbe3b8", right, top], ["#fdf6c3", left, bottom], ["#c5e5cf", right, bottom]]) {
      ctx.fillStyle = colour;
      ctx.fillRect(x, y, across - x, up - y);
    }
    ctx.restore();
  },
};

/** `dots` are { policy, x, y, told }, where `told` is what its tooltip adds to the policy's name. */
function dotChart(dots, scales, rules = [], plugins = []) {
  const datasets = dots.map(({ policy, x, y, told }) => ({
    label: `${policy.name}: ${told}`, number: policy.number, data: [{ x, y }], clip: false,
    backgroundColor: policy.colour, borderColor: "white", pointRadius: 6, pointHoverRadius: 8,
  }));
  const tooltip = { filter: (item) => item.dataset.number, callbacks: { title: () => "", label: (item) => item.dataset.label } };
  return {
    type: "scatter",
    data: { datasets: [...datasets, ...rules] },
    options: { scales, layout: { padding: 8 }, plugins: { tooltip } },
    plugins: [...plugins, numbering],
  };
}

function tradeOff(scenario, rows, catchTitle, riskTitle) {
  const dots = rows.map(({ policy, figures: { prob3: x, mean_catch: y } }) =>
    ({ policy, x, y, told: `${number(y)}, ${percent(x)}` }));
  const top = 1.12 * Math.max(...dots.map((dot) => dot.y)) || 1;
  const limit = rule([0, 10 * top].map((y) => ({ x: scenario.acceptable, y })), LEVELS.limit);
  return dotChart(dots, {
    x: axis(riskTitle, { suggestedMax: Math.min(2 * scenario.acceptable, 1) || 0.01, ticks: asShares }),
    y: axis(catchTitle, { max: top, ticks: { includeBounds: false } }),
  }, [limit]);
}

function kobe(rows, [stockTitle, pressureTitle]) {
  const dots = rows.map(({ policy, figures: { kobe: [x, y] } }) =>
    ({ policy, x: Math.min(x, FURTHEST), y: Math.min(y, FURTHEST), told: `${fixed(x, 2)}, ${fixed(y, 2)}` }));
  const room = { suggestedMax: 2 };
  return dotChart(dots, { x: axis(stockTitle, room), y: axis(pressureTitle, room) }, [], [quadrants]);
}

/** `rows` are five quantiles by year, or one line. `top` is shared by the charts of all policies. */
function fan(years, rows, colour, { levels, top, shares, names }) {
  const alone = years.length === 1;
  const ends = alone ? [years[0] - 0.5, years[0] + 0.5] : [years[0], years.at(-1)];
  const points = (row) => (alone ? ends.map((x) => ({ x, y: row[0] })) : row.map((y, place) => ({ x: years[place], y })));
  const middle = (rows.length - 1) / 2;
  const datasets = rows.map((row, place) => ({
    label: names[place], data: points(row), pointRadius: 0, borderColor: colour, borderWidth: place === middle ? 2 : 0,
    backgroundColor: `${colour}33`, fill: place < middle ? rows.length - 1 - place : false,
  }));
  const rules = Object.entries(levels).map(([name, y]) => rule(ends.map((x) => ({ x, y })), LEVELS[name]));
  const tooltip = {
    displayColors: false,
    filter: (item) => item.dataset.label,
    itemSort: (a, b) => b.datasetIndex - a.datasetIndex,
    callbacks: {
      title: ([item]) => item && String(alone ? years[0] : item.parsed.x),
      label: (item) => `${item.dataset.label}: ${(shares ? percent : number)(item.parsed.y)}`,
    },
  };
  const yearly = { precision: 0, maxRotation: 0, maxTicksLimit: 6, includeBounds: false, callback: (year) => (year % 1 ? "" : String(year)) };
  return {
    type: "line",
    data: { datasets: [...datasets, ...rules] },
    options: {
      interaction: { mode: "nearest", axis: "x", intersect: false },
      plugins: { tooltip },
      scales: {
        x: { type: "linear", min: ends[0], max: ends[1], grid: { display: false }, ticks: yearly },
        y: axis("", { max: top, ticks: { maxTicksLimit: 6, includeBounds: false, ...(shares ? asShares : {}) } }),
      },
    },
  };
}
