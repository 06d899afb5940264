"""The attractors at evenly spaced values of an axis, and what each becomes at the values beside it."""

import numpy as np

from fishsim.bounds import BRIEF
from fishsim.spec import Array
from fishsim.stability.regimes.basins import Box
from fishsim.stability.regimes.classify import classify
from fishsim.stability.regimes.long_run import Kind, LongRun, same
from fishsim.stability.tipping.axis import Axis

NONE = -1
_ROUNDS = 3


def settle(axis: Axis, values: Array, stock: Array) -> LongRun:
    return classify(axis.at(values), np.ascontiguousarray(stock), BRIEF, 1e-8)


class Scan:
    """The attractors along an axis.

    A node is one attractor at one value. `place` gives each node's index into `values`, and `nodes` holds its
    long run.
    """

    def __init__(self, axis: Axis, stock: Array, count: int) -> None:
        self.axis = axis
        # Off round numbers, which is where the bifurcations of round parameters lie.
        grid = axis.low + (axis.high - axis.low) * (np.arange(count) + 0.618) / count
        if axis.low <= axis.present <= axis.high:
            grid[np.abs(grid - axis.present).argmin()] = axis.present
        self.values = np.unique([axis.low, *grid, axis.high])
        self.place = np.zeros(0, dtype=int)
        self.nodes = LongRun.unresolved(stock[:, :0])
        self.next: dict[tuple[int, int], int] = {}
        """What (node, direction) becomes one value along; NONE if that is unresolved."""

        box = Box.around(axis.base)
        starts = np.hstack([stock, box.high[:, np.newaxis] / 2, box.spread(13 if len(stock) <= 4 else 4)])
        places = np.repeat(np.arange(len(self.values)), starts.shape[1])
        self.add(places, settle(axis, self.values[places], np.tile(starts, len(self.values))))
        for _ in range(_ROUNDS):
            self._carry()

    def add(self, places: np.ndarray, long_run: LongRun) -> np.ndarray:
        """The node of each fate, made if it is new."""
        found = np.full(len(places), NONE)
        resolved = long_run.kind != Kind.UNRESOLVED
        first_new = 0
        while True:
            lane, node = np.nonzero(
                (places[:, np.newaxis] == self.place[first_new:]) & (found == NONE)[:, None]
            )
            equal = same(long_run.take(lane), self.nodes.take(node + first_new)) & resolved[lane]
            found[lane[equal]] = node[equal] + first_new
            waiting = np.flatnonzero(resolved & (found == NONE))
            if not len(waiting):
                return found
            new = waiting[np.unique(places[waiting], return_index=True)[1]]
            first_new = len(self.place)
            found[new] = first_new + np.arange(len(new))
            self.place, self.nodes = (
                np.append(self.place, places[new]),
                LongRun.join([self.nodes, long_run.take(new)]),
            )

    def _carry(self) -> None:
        edges = [
            (node, way)
            for node, place in enumerate(self.place.tolist())
            for way in (-1, 1)
            if 0 <= place + way < len(self.values) and (node, way) not in self.next
        ]
        if edges:
            nodes, ways = np.array(edges).T
            places = self.place[nodes] + ways
            reached = self.add(places, settle(self.axis, self.values[places], self.nodes.stock[:, nodes]))
            self.next.update(zip(edges, reached.tolist(), strict=True))

    def walk(self, node: int, way: int) -> list[int]:
        """The nodes that a stock passes through as the value is changed slowly in one direction."""
        path = [node]
        for place in range(self.place[node] + way, len(self.values) if way > 0 else -1, way):
            node = self.next.get((path[-1], way), NONE) if self.place[path[-1]] == place - way else NONE
            there = np.flatnonzero(self.place == place)
            if node == NONE and len(there):
                node = int(there[np.abs(self.nodes.level[there] - self.nodes.level[path[-1]]).argmin()])
            if node != NONE:
                path.append(node)
        return path
