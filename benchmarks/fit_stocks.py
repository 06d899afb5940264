"""Fits every stock of a long file through to its scenario, and counts how the fits end.

python benchmarks/fit_stocks.py ram_stocks.csv [--state-space]
"""

import json
import sys
import time
from collections import Counter

import numpy as np

from fishsim.conditioning.fit import fit
from fishsim.data.series import stock_names
from fishsim.errors import FishsimError


def main(path, state_space):
    endings, seconds = Counter(), []
    for name in stock_names(path):
        started = time.process_time()
        try:
            found = fit(path, state_space=state_space, stock=name)
            json.dumps(found.to_dict(), allow_nan=False)
            found.scenario()
        except FishsimError as error:
            print(f"{name}: {error}")
            endings["refused"] += 1
            continue
        endings["determined" if found.determined else "not identifiable"] += 1
        seconds.append(time.process_time() - started)
    print(f"{dict(endings)}; seconds: median {np.median(seconds):.1f}, longest {max(seconds):.1f}")


if __name__ == "__main__":
    main(sys.argv[1], "--state-space" in sys.argv)
