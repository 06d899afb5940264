"""The checks of a surplus-production fit that a review panel asks for (Carvalho et al. 2021)."""

import numpy as np

from fishsim.conditioning import diagnostics
from fishsim.conditioning.estimates import estimate, rounded
from fishsim.conditioning.production import Course, Problem, Solution
from fishsim.models.surplus_production import peak
from fishsim.scenario.fit_record import Deviations, Learned, Peel, Retrospective, Skill
from fishsim.spec import Array

_NARROWED, _MOVED = 0.8, 0.5  # of the prior's standard deviation: either shows that the data taught something


def ratios(problem: Problem, course: Course) -> tuple[Array, Array]:
    """B/BMSY as each year of the course opens, and F/FMSY in each of its years of catch, by lane."""
    p = problem.lanes(course.values)
    catch = problem.catch[: len(course.biomass) - 1, np.newaxis]
    return course.biomass / (p["K"] * peak(p["p"])), catch / course.biomass[:-1] * (1 + p["p"]) / p["r"]


def retrospective(problem: Problem, solution: Solution) -> Retrospective | None:
    """How the biomass and the two ratios would have been estimated without the last years of data."""
    if not solution.peels:
        return None
    courses = [solution.estimate, *solution.peels]
    stocks, pressures = zip(*(ratios(problem, course) for course in courses), strict=True)
    rhos, peels = [], []
    for full, *shorter in [course.biomass for course in courses], stocks, pressures:
        # A year without a catch has no pressure to compare.
        compared = [each[:, 0] for each in shorter if full[len(each) - 1, 0]]
        rhos.append(round(diagnostics.mohns_rho(full[:, 0], compared), 4) if compared else 0.0)
        peels.append([Peel(years=problem.years[: len(s)], values=rounded(s[:, 0])) for s in (full, *shorter)])
    return Retrospective(
        mohns_rho=rhos[0],
        peels=peels[0],
        stock_rho=rhos[1],
        relative_stock=peels[1],
        pressure_rho=rhos[2],
        relative_pressure=peels[2],
    )


def skill(problem: Problem, solution: Solution) -> list[Skill]:
    """How well each peel foresaw the next value of each index, against a forecast of no change.

    The score is the mean absolute scaled error of the logarithms (Kell et al. 2021). A value taken during a
    year is forecast from the biomass at that year's opening.
    """
    found = []
    for index in problem.indices:
        forecasts = {
            place: (peel.catchability(index) * peel.biomass)[-1, 0]
            for peel in solution.peels[::-1]
            for place in np.flatnonzero(index.rows == len(peel.biomass) - 1)
            if place and f"q{index.suffix}" in peel.values
        }
        places = np.array(list(forecasts), int)
        seen = index.logs[places]
        if naive := np.abs(seen - index.logs[places - 1]).sum():
            found.append(
                Skill(
                    name=index.name,
                    years=(problem.first_year + index.rows[places]).tolist(),
                    observed=rounded(np.exp(seen)),
                    forecast=rounded(forecasts.values()),
                    mase=round(np.abs(seen - np.log(list(forecasts.values()))).sum() / naive, 3),
                )
            )
    return found


def learned(meanings: dict[str, str], solution: Solution) -> list[Learned]:
    """Each estimated parameter's prior beside its posterior, before any allowance for the model's error."""
    found = []
    for name, meaning in meanings.items():
        if name not in solution.learned or not np.ptp(solution.learned[name][1]):
            continue
        draws = solution.learned[name]
        prior, posterior = (estimate(name, meaning, np.median(d, keepdims=True), d) for d in draws)
        before, after = (d if name in ("p", "autocorrelation") else np.log(d) for d in draws)
        taught = (
            after.std() < _NARROWED * before.std()
            or abs(after.mean() - before.mean()) > _MOVED * before.std()
        )
        found.append(Learned(prior=prior, posterior=posterior, taught=bool(taught)))
    return found


def process_errors(problem: Problem, solution: Solution) -> Deviations | None:
    """By how much the stock grew more than its production curve says, in each year of catch."""
    if (shocks := solution.draws.shocks) is None:
        return None
    low, middle, high = np.quantile(shocks, [0.025, 0.5, 0.975], axis=1).round(4).tolist()
    return Deviations(years=problem.years[:-1], values=middle, low=low, high=high)
