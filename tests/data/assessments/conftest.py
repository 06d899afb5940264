import numpy as np
import pytest

YEARS, AGES = range(2001, 2013), range(1, 6)


@pytest.fixture
def tables():
    """A small assessment that obeys the catch equation exactly, by TAF's names."""
    rng = np.random.default_rng(1)
    shape = (len(YEARS), len(AGES))
    f = np.outer(rng.uniform(0.2, 0.6, len(YEARS)), [0.2, 0.6, 1.0, 0.9, 0.7]) * rng.uniform(0.9, 1.1, shape)
    m = np.tile([0.4, 0.3, 0.2, 0.2, 0.2], (len(YEARS), 1))
    n = np.tile([9000.0, 5000, 2500, 1200, 1000], (len(YEARS), 1))
    for year in range(1, len(YEARS)):
        left = n[year - 1] * np.exp(-f[year - 1] - m[year - 1])
        n[year] = [rng.uniform(6000, 12000), *left[:3], left[3:].sum()]
    weight = np.array([0.2, 0.6, 1.2, 2.0, 3.1]) * rng.uniform(0.9, 1.1, shape)
    return {
        "natage": n,
        "fatage": f,
        "natmort": m,
        "maturity": np.tile([0, 0.4, 0.9, 1, 1], (len(YEARS), 1)),
        "wstock": weight,
        "wcatch": 1.1 * weight,
        "catage": n * f / (f + m) * (1 - np.exp(-f - m)),
    }


@pytest.fixture
def taf(tmp_path):
    def write(tables, ages=AGES):
        for name, values in tables.items():
            header = ["SSB", "Fbar"] if name == "summary" else ages
            rows = [["Year", *header], *([year, *row] for year, row in enumerate(values.tolist(), YEARS[0]))]
            text = "".join(",".join(map(str, row)) + "\n" for row in rows)
            (tmp_path / f"{name}.csv").write_text(text.replace("nan", "NA"))
        return tmp_path

    return write
