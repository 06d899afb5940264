"""From users' tables to the series that models are fitted to."""

from fishsim.data.series.catch_index import read_catch_index
from fishsim.data.series.classes import read_spawner_recruit, read_two_class
from fishsim.data.series.options import ReadOptions
from fishsim.data.series.series import CatchIndex, SpawnerRecruit, TwoClass
from fishsim.data.series.stocks import stock_names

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
