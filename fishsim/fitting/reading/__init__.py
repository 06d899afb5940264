"""From users' tables to the series that models are fitted to."""

from fishsim.fitting.reading.catch_index import read_catch_index
from fishsim.fitting.reading.classes import read_spawner_recruit, read_two_class
from fishsim.fitting.reading.options import ReadOptions
from fishsim.fitting.reading.series import CatchIndex, SpawnerRecruit, TwoClass
from fishsim.fitting.reading.sources import stock_names

__all__ = [
    "CatchIndex",
    "ReadOptions",
    "SpawnerRecruit",
    "TwoClass",
    "read_catch_index",
    "read_spawner_recruit",
    "read_two_class",
    "stock_names",
]
