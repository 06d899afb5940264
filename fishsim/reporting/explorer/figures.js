// The figures of a period, from results by season, and numbers written as fishsim/words.py writes them.
"use strict";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const mean = (values) => sum(values) / values.length;

/** From the exact value, with ties to even, as Python rounds. */
const written = (value, options) =>
  new Intl.NumberFormat("en-US", { roundingMode: "halfEven", ...options }).format(value.toPrecision(60));
const fixed = (value, places) => written(value, { minimumFractionDigits: places, maximumFractionDigits: places });

function number(value) {
  if (value < 1e-150) return "0";
  if (value < 1e-4 || value >= 1e12) return value.toExponential(2).replace(/e([+-])(\d)$/, "e$10$2");
  return written(value, { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });
}

function percent(share) {
  if (share > 0 && share < 0.001) return "<0.1%";
  if (share > 0.999 && share < 1) return ">99.9%";
  const fine = (share > 0 && share < 0.1) || (share > 0.99 && share < 1);
  return `${fixed(100 * share, fine ? 1 : 0)}%`.replace(".0%", "%");
}

const FORMATS = { mean_catch: number, closed_years: (years) => fixed(years, 1) }; // the others are shares

/** The part of a chosen period that a scenario has, or null. */
function periodIn(scenario, choice) {
  if (choice.name !== "own") return scenario.periods[choice.name];
  const from = Math.max(choice.from, scenario.years[0]);
  const to = Math.min(choice.to, scenario.years.at(-1));
  return from <= to ? { from, to } : null;
}

const within = (scenario, values, from, to) => values.slice(from - scenario.years[0], to - scenario.years[0] + 1);

/** The main metrics of a period, by key. Null stands for what the results cannot give. Means are over all futures, never of medians. */
function figuresOf(scenario, policy, { from, to, catchTo, riskFrom }) {
  const part = (values) => within(scenario, values, from, to);
  const { yearly, whole, ratios } = policy;
  const stored = (value) => (to - from + 1 === scenario.years.length && !catchTo ? value : null);
  const risks = within(scenario, policy.below, riskFrom ?? Math.max(from, scenario.riskFrom), to);
  return {
    mean_catch: stored(whole.mean_catch) ?? (yearly && mean(within(scenario, yearly.catch, from, catchTo ?? to))),
    kobe_green: stored(whole.kobe_green) ?? (yearly && mean(part(yearly.kobe_green))),
    closed_years: stored(whole.closed_years) ?? (yearly && sum(part(yearly.closed))),
    prob3: risks.length ? Math.max(...risks) : null,
    prob1: risks.length ? mean(risks) : null,
    collapse_risk: part(policy.collapsed).at(-1),
    catch_variability: whole.catch_variability,
    kobe: ratios && ratios.map((medians) => mean(part(medians))),
  };
}
