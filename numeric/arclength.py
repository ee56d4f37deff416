"""Pseudo-arclength continuation of the curve on which m equations in m + 1 unknowns vanish.

Each unknown is measured in a unit that follows its own size, so one step length serves from 1e-9 to 1e9.
pycont-lite has a single absolute step instead; docs/continuation.md says why it is not used.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from dynaudit.numeric.program import Floats

Ending = Literal["stopped", "closed", "stuck", "steps"]

_LONGEST, _SHORTEST = 0.12, 1e-9
_STRAIGHT = 0.99  # the least cosine between successive tangents; a sharper turn may be a jump to another curve
_MOST_STEPS = 3000


@dataclass(frozen=True)
class Station:
    point: Floats
    tangent: Floats


@dataclass(frozen=True)
class Curve:
    linearised: Callable[[Floats], tuple[Floats, Floats]]
    """The equations' values and Jacobian."""
    units: Callable[[Floats], Floats]

    def matrix(self, point: Floats, units: Floats) -> tuple[Floats, Floats]:
        """Values and Jacobian in those units, with each row of unit size."""
        with np.errstate(all="ignore"):
            values, jacobian = self.linearised(point)
            rows = abs(jacobian * units).max(axis=1) + 1e-300
            return values / rows, jacobian * units / rows[:, None]

    def corrected(self, guess: Floats, normal: Floats, units: Floats, iterations: int = 8) -> Floats | None:
        """Where the curve meets the plane through `guess`. `normal` is in `units`."""
        point, size = guess, np.inf
        for _ in range(iterations):
            values, matrix = self.matrix(point, units)
            if not (np.isfinite(values).all() and np.isfinite(matrix).all()):
                return None
            bordered, right = np.vstack([matrix, normal]), np.append(values, normal @ ((point - guess) / units))
            step = np.linalg.lstsq(bordered, right, rcond=1e-14)[0]
            point = point - step * units
            point[abs(point) < 1e-14 * units] = 0  # keeps a branch on its invariant face
            if (size := abs(step).max()) < 1e-10:
                break
        return point if size < 1e-7 and abs(values).max() < 1e-6 else None

    def station(self, point: Floats, towards: Floats) -> Station | None:
        """With a tangent of length 1 in its units, on the side of `towards`."""
        units = self.units(point)
        matrix = self.matrix(point, units)[1]
        if not np.isfinite(matrix).all():
            return None
        tangent = np.linalg.svd(matrix)[2][-1]
        return Station(point, (tangent if tangent @ (towards / units) >= 0 else -tangent) * units)

    def follow(self, start: Station, inside: Callable[[Floats], bool]) -> tuple[list[Station], Ending]:
        """Stations from `start`, up to and including the first that is not `inside`."""
        stations, length = [start], _LONGEST / 8
        while len(stations) < _MOST_STEPS:
            last = stations[-1]
            if (new := self._stepped(last, length)) is None:
                if (length := length / 3) < _SHORTEST:
                    return stations, "stuck"
                continue
            if len(stations) > 3 and self.passes(last, new, start.point):
                return [*stations, start], "closed"
            stations.append(new)
            if not inside(new.point):
                return stations, "stopped"
            length = min(1.5 * length, _LONGEST)
        return stations, "steps"

    def _stepped(self, last: Station, length: float) -> Station | None:
        units, guess = self.units(last.point), last.point + length * last.tangent
        point = self.corrected(guess, last.tangent / units, units)
        if point is None or np.linalg.norm((point - guess) / units) > 0.2 * length:
            return None
        if (new := self.station(point, last.tangent)) is None:
            return None
        turned = new.tangent / units
        return new if turned @ (last.tangent / units) > _STRAIGHT * np.linalg.norm(turned) else None

    def between(self, first: Station, second: Station, share: float) -> Floats:
        """The point of the curve over that share of the chord."""
        if share in (0, 1):
            return second.point if share else first.point
        units, chord = self.units(first.point), second.point - first.point
        guess = first.point + share * chord
        point = self.corrected(guess, chord / units / np.linalg.norm(chord / units), units, 30)
        return guess if point is None else point

    def locate(self, first: Station, second: Station, test: Callable[[Floats], float]) -> tuple[float, Floats] | None:
        """The share of the chord, and the point, where `test` changes sign; None if it is alike at both ends."""
        if not test(first.point) * test(second.point) <= 0:
            return None
        share = brentq(lambda s: np.nan_to_num(test(self.between(first, second, s))), 0, 1, xtol=1e-12, disp=False)
        return share, self.between(first, second, share)

    def passes(self, first: Station, second: Station, point: Floats) -> bool:
        units = self.units(first.point)
        chord, offset = (second.point - first.point) / units, (point - first.point) / units
        share = float(offset @ chord / (chord @ chord + 1e-300))
        if not -1e-3 <= share <= 1 + 1e-3 or np.linalg.norm(offset - share * chord) > 0.2 * np.linalg.norm(chord):
            return False
        return bool(abs((self.between(first, second, share) - point) / units).max() < 1e-6)

    def through(self, point: Floats, inside: Callable[[Floats], bool]) -> tuple[list[Station], list[Ending]]:
        """The whole curve through a point, in one direction of travel, and how each end came about."""
        if (start := self.station(point, np.eye(len(point))[-1])) is None:
            return [], []
        onwards, ending = self.follow(start, inside)
        if ending == "closed":
            return onwards, [ending]
        back, beginning = self.follow(Station(point, -start.tangent), inside)
        return [Station(each.point, -each.tangent) for each in back[:0:-1]] + onwards, [beginning, ending]

    def trimmed(self, stations: list[Station], inside: Callable[[Floats], bool]) -> list[Station]:
        """With an end that lies outside moved back to the edge."""
        stations = stations.copy()
        for end, neighbour in ((0, 1), (-1, -2)) if len(stations) > 1 else ():
            edge = self.locate(stations[neighbour], stations[end], lambda point: 1 if inside(point) else -1)
            if edge is not None:
                stations[end] = Station(edge[1], stations[end].tangent)
        return stations
