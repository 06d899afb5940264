"""The base of everything that users write in a file."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field

from fishsim.bounds import MAX_STOCK

Array = NDArray[np.float64]

Positive = Annotated[float, Field(gt=0, le=MAX_STOCK)]
NonNegative = Annotated[float, Field(ge=0, le=MAX_STOCK)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Year = Annotated[int, Field(ge=-100_000, le=100_000)]


class Spec(BaseModel):
    """Immutable and strict: no unknown keys, no NaN or infinity, no text or booleans taken for numbers."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        strict=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )
