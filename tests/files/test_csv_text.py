import io

import numpy as np
import pandas as pd

from fishsim.files.csv_text import csv_text


def test_numbers_read_back_to_the_last_bit():
    values = np.concatenate([np.random.default_rng(0).lognormal(0, 60, 1000), [0, -1.5, 1e16, np.nan]])
    table = pd.DataFrame({"x": values, "n": np.arange(len(values)) - 5})
    pd.testing.assert_frame_equal(
        pd.read_csv(io.BytesIO(csv_text(table)), converters={"x": lambda cell: float(cell or "nan")}),
        table,
        check_exact=True,
    )


def test_text_is_quoted_formulas_are_disarmed_and_what_is_missing_is_empty():
    table = pd.DataFrame(
        {
            "=name": ['a,"b"', "=1+1", None],
            "mixed": [1, True, None],
            "period": pd.array([3, None, -1], dtype="Int32"),
            "small": np.array([0.1, np.nan, -2], dtype=np.float32),
            "far": [np.inf, -1.0, np.nan],
            "safe": [True, False, True],
        }
    )
    assert csv_text(table).decode().splitlines() == [
        "'=name,mixed,period,small,far,safe",
        '"a,""b""",1,3,0.1,inf,True',
        "'=1+1,True,,,-1.0,False",
        ",,-1,-2.0,,True",
    ]
    assert csv_text(table[:0], header=False) == b""
