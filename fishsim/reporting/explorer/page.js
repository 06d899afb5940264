// Builds the page, and again whenever a choice changes. Text only ever enters as text nodes.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const { words, metrics } = data;
const form = document.getElementById("choices");
const FIRST = { scenarios: 4, policies: 12 }; // how many are ticked at the start, beside the advised
let charts = [];

// Words that run from right to left are closed by a left-to-right mark, or they would draw in a number that follows.
const LEFTWARD = String.raw`\p{sc=Arabic}\p{sc=Hebrew}\p{sc=Syriac}\p{sc=Thaana}`;
const LEFTWARD_WORDS = new RegExp(String.raw`[${LEFTWARD}]( ?[${LEFTWARD}\p{M}\d\u200b-\u200d]|[.,/-]\d)*`, "gu");
const marked = (child) => (typeof child === "string" ? child.replace(LEFTWARD_WORDS, "$&\u200e") : child);

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat().filter(Boolean).map(marked));
  return element;
}

const filled = (text, values) => text.replace(/{(\w+)}/g, (_, name) => values[name]);
const say = (key, values) => filled(words[key], values);
const note = (text) => text && make("p", { className: "note" }, text);
const swatch = (policy) => make("span", { className: "swatch", style: `background: ${policy.colour}` });
const named = (policy) => [swatch(policy), `(${policy.number}) ${policy.name}`];
const list = (items) => make("ul", {}, items.map((item) => make("li", {}, item)));
const defined = ([name, meaning]) => [make("strong", {}, `${name}. `), `${meaning} `];
const warnings = (items) => items.length > 0 && make("div", { className: "warning" }, make("strong", {}, words.warnings), list(items));

/** A cell is its content, or { content, className }. */
function table(headers, rows, caption, wordColumns = [0]) {
  const cells = (tag, row) => make("tr", {}, row.map((cell, place) =>
    make(tag, { className: cell.className ?? (wordColumns.includes(place) ? "words" : "") }, cell.content ?? cell)));
  return make("div", { className: "sheet" }, make("table", {}, make("caption", {}, caption),
    make("thead", {}, cells("th", headers)), make("tbody", {}, rows.map((row) => cells("td", row)))));
}

function block({ type, text, lead, items, headers, rows, words: wordColumns, file }) {
  const bold = lead && make("strong", {}, `${lead} `);
  if (type === "heading") return make("h2", {}, text);
  if (type === "advice") return make("div", { className: "advice" }, bold, text && make("p", {}, text));
  if (type === "warning") return warnings(items);
  if (type === "list") return list(items);
  if (type === "table") return table(headers, rows, text, wordColumns);
  if (type === "figure") return make("div", {}, make("img", { src: `data:image/svg+xml;base64,${data.pictures[file]}`, alt: text }), note(text));
  return type === "note" ? note(text) : make("p", {}, bold, text);
}

// The choices

const everyPolicy = data.scenarios.flatMap((scenario) => scenario.policies);
const policies = [...new Map(everyPolicy.map((each) => [each.name, each])).values()];
for (const policy of everyPolicy) {
  policy.number = policies.findIndex((each) => each.name === policy.name) + 1;
}

const option = (type, name, value, checked, ...label) =>
  make("label", {}, make("input", { type, name, value, checked }), make("span", {}, ...label));
const inputs = (name) => [...form.querySelectorAll(`input[name=${name}]`)];
const ticked = (name) => inputs(name).filter((input) => input.checked).map((input) => input.value);

function tickBoxes(name, labels, always = () => false) {
  const setAll = (checked) => () => {
    inputs(name).forEach((input) => (input.checked = checked));
    show();
  };
  return make("fieldset", { hidden: labels.length < 2 }, make("legend", {}, words[name]),
    labels.map((label, place) => option("checkbox", name, place, place < FIRST[name] || always(place), label)),
    make("button", { type: "button", onclick: setAll(true) }, words.all),
    make("button", { type: "button", onclick: setAll(false) }, words.none));
}

function choices() {
  const years = [...new Set(data.scenarios.flatMap((scenario) => scenario.years))].sort((a, b) => a - b);
  const year = (name, chosen) => make("select", { name, ariaLabel: words[name], onchange: () => (form.period.value = "own") },
    years.map((value) => make("option", { value, selected: value === chosen }, String(value))));
  const radios = (name, labels) => Object.entries(labels).map(([value, label], place) => option("radio", name, value, !place, label));
  form.append(
    tickBoxes("scenarios", data.scenarios.map((scenario) => scenario.name)),
    tickBoxes("policies", policies.map(named), (place) => everyPolicy.some((each) => each.followed && each.number === place + 1)),
    make("fieldset", {}, make("legend", {}, words.period), radios("period", words.periods), year("from", years[0]), year("to", years.at(-1))),
    make("fieldset", {}, make("legend", {}, words.measures), radios("measures", words.tables)),
    make("fieldset", {}, make("legend", {}, words.fans), radios("quantity", words.quantities)),
  );
  form.onchange = show;
}

// The results

function chart(title, configuration, caption) {
  const canvas = make("canvas", { role: "img", ariaLabel: [title].flat().filter((part) => typeof part === "string").join("") });
  charts.push(() => new Chart(canvas, configuration));
  return make("figure", {}, make("figcaption", {}, title), make("div", { className: "chart" }, canvas), note(caption));
}

const known = (value, format) => (value === null ? "–" : format(value));
const risk = (value, safe) => (value === null ? "–" : { content: percent(value), className: safe ? "safe" : "unsafe" });

function policyTable(scenario, rows, period) {
  if (form.measures.value === "further") {
    return table([words.policy, ...scenario.further],
      rows.map(({ policy }) => [named(policy), ...policy.further]), `${words.further} ${scenario.legend}`);
  }
  const cell = (key, value) => (metrics.risks.includes(key) ? risk(value, value <= scenario.acceptable) : known(value, FORMATS[key] ?? percent));
  const heading = (key) => (words.spans[key] ? metrics.headings[key].replace("\n", " ") + filled(words.spans[key], { riskFrom: Math.max(period.from, scenario.riskFrom), ...period }) : metrics.headings[key]);
  const inWords = (content) => ({ content, className: "words" });
  const cells = rows.map(({ policy, figures }) => [named(policy), ...metrics.main.map((key) => cell(key, figures[key])), inWords(policy.missed)]);
  const caption = [say("table", { ...period, acceptable: percent(scenario.acceptable) }), period.catchTo && say("catchTo", period), scenario.note];
  return table([words.policy, ...metrics.main.map(heading), inWords(words.missed)], cells, caption.filter(Boolean).join(" "));
}

function fans(scenario, rows, { from, to }, quantity) {
  const years = within(scenario, scenario.years, from, to);
  const shares = quantity === "risk";
  const { title, levels } = shares ? { title: words.quantities.risk, levels: { limit: scenario.acceptable } } : scenario.fans[quantity];
  const risks = (policy) => [policy.below.map((share, place) => (scenario.years[place] < scenario.riskFrom ? null : share))];
  const all = rows.map(({ policy }) => (shares ? risks(policy) : policy.fans[quantity]).map((row) => within(scenario, row, from, to)));
  // A wide band must not press the medians onto the axis.
  const highest = (pick) => Math.max(...Object.values(levels), ...all.map((each) => Math.max(...pick(each))));
  const top = Math.min(1.05 * highest((each) => each.at(-1)), 2.5 * highest((each) => each[(each.length - 1) / 2])) || 1;
  const how = { levels, top, shares, names: shares ? [words.share] : words.quantiles };
  const key = shares ? [words.riskKey] : [words.fanKey, ...Object.keys(levels).map((name) => words.levels[name])];
  return [make("h3", {}, title), note(key.join(" ")),
    make("div", { className: "fans" }, rows.map(({ policy }, place) => chart(named(policy), fan(years, all[place], policy.colour, how))))];
}

function section({ scenario, period, rows }, quantity) {
  const several = data.scenarios.length > 1;
  const head = [make("h2", {}, period ? say("heading", { name: scenario.name, ...period }) : scenario.name),
    several && make("p", {}, scenario.verdict), warnings(scenario.warnings),
    make("details", {}, make("summary", {}, words.assumed), make("p", {}, scenario.assumed[0]), list(scenario.assumed[1]))];
  if (!rows.length) return make("section", {}, head, make("p", {}, period ? words.noPolicy : words.noYears));
  const traded = rows.filter(({ figures }) => figures.mean_catch !== null && figures.prob3 !== null);
  const placed = rows.filter(({ figures }) => figures.kobe);
  const catchTitle = words.catchAxis + (scenario.units ? ` (${scenario.units})` : "");
  return make("section", {}, head, policyTable(scenario, rows, period),
    make("div", { className: "pair" },
      traded.length > 0 && chart(words.tradeOff, tradeOff(scenario, traded, catchTitle, words.riskAxis), words.tradeOffKey),
      placed.length > 0 && chart(words.kobe, kobe(placed, words.kobeAxes), words.kobeKey)),
    fans(scenario, rows, period, quantity));
}

/** For the chosen policies that every chosen scenario has. Catches are shares, since units may differ. */
function worstCases(shown) {
  const cells = policies.flatMap(({ name }) => {
    const cases = shown.map(({ scenario, rows }) => ({ scenario, rows, ...rows.find((row) => row.policy.name === name) }));
    if (cases.some(({ figures }) => !figures || figures.prob3 === null)) return [];
    const worst = cases.reduce((a, b) => (b.figures.prob3 > a.figures.prob3 ? b : a));
    const share = ({ figures, rows }) => figures.mean_catch / (Math.max(...rows.map((row) => row.figures.mean_catch)) || 1);
    const safe = (key) => cases.every(({ figures, scenario }) => figures[key] <= scenario.acceptable);
    return [[
      named(worst.policy), worst.figures.prob3 ? worst.scenario.name : "", risk(worst.figures.prob3, safe("prob3")),
      risk(Math.max(...cases.map(({ figures }) => figures.collapse_risk)), safe("collapse_risk")),
      cases.some(({ figures }) => figures.mean_catch === null) ? "–" : percent(Math.min(...cases.map(share))),
    ]];
  });
  const headings = [words.policy, words.riskiest, metrics.headings.prob3, metrics.headings.collapse_risk, words.catchShare];
  return cells.length > 0 && make("section", { id: "worst" }, make("h2", {}, words.worst), table(headings, cells, words.worstKey, [0, 1]));
}

function show() {
  const [from, to] = [form.from.value, form.to.value].map(Number).sort((a, b) => a - b);
  const numbers = ticked("policies").map((place) => Number(place) + 1);
  const shown = ticked("scenarios").map((place) => {
    const scenario = data.scenarios[place];
    const period = periodIn(scenario, { name: form.period.value, from, to });
    const chosen = period ? scenario.policies.filter((policy) => numbers.includes(policy.number)) : [];
    return { scenario, period, rows: chosen.map((policy) => ({ policy, figures: figuresOf(scenario, policy, period) })) };
  });
  if (form.period.value !== "own" && shown.length) {
    form.from.value = Math.min(...shown.map(({ period }) => period.from));
    form.to.value = Math.max(...shown.map(({ period }) => period.to));
  }
  Object.values(Chart.instances).forEach((each) => each.destroy());
  charts = [];
  const parts = [shown.length > 1 && worstCases(shown), ...shown.map((each) => section(each, form.quantity.value))];
  document.getElementById("results").replaceChildren(...(shown.length ? parts.filter(Boolean) : [make("p", {}, words.noScenario)]));
  charts.forEach((draw) => draw()); // only now, when each canvas has its size
}

/** The catch options and doubts of a scenario, folded away where there are several. */
const details = ({ title, blocks }) => (data.details.length > 1
  ? make("details", {}, make("summary", {}, say("details", { name: title })), blocks.map(block))
  : make("div", {}, blocks.map(block)));

document.getElementById("front").append(make("h1", {}, data.title), note(data.subtitle), ...data.blocks.map(block), ...data.details.map(details));
document.getElementById("terms").append(make("h2", {}, words.terms), ...data.terms.map((term) => make("p", {}, defined(term))));
if (data.scenarios.length) {
  choices();
  show();
} else {
  document.getElementById("explorer").remove();
}
