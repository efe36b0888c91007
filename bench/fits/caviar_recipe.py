"""Engle and Manganelli's search for the asymmetric slope CAViaR, compiled with numba.

It draws 100,000 vectors of parameters from the unit cube, and refines the best 15 by Nelder and
Mead's simplex, which starts again until it gains nothing.
"""

import importlib
import math
import time
from collections.abc import Callable
from typing import Any, ParamSpec, TypeAlias, TypeVar, cast

# Loaded by name, so that checking this file's types does not need them installed.
np: Any = importlib.import_module("numpy")
numba: Any = importlib.import_module("numba")
Array: TypeAlias = Any  # numpy.ndarray
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

DRAWS, REFINED, RESTARTS, ITERATIONS, TOLERANCE = 100_000, 15, 20, 500, 1e-10
START_DAYS = 300


def compiled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    return cast(Callable[Arguments, Result], numba.njit(function, fastmath={"contract"}))


@compiled
def objective(b: Array, returns: Array, first: float, p: float) -> float:
    b1, b2, b3, b4 = b
    if not 0 <= b2 < 1:  # the recursion would swing or explode
        return math.inf
    v, total = first, 0.0
    for r in returns:
        total += max(p * (r + v), (p - 1) * (r + v))
        v = b1 + b3 * max(r, 0.0) + b4 * max(-r, 0.0) + b2 * v
    return total


@compiled
def simplex(start: Array, returns: Array, first: float, p: float) -> tuple[Array, float]:
    n = len(start)
    points, values = np.empty((n + 1, n)), np.empty(n + 1)
    for i in range(n + 1):
        points[i] = start
        if i < n:
            points[i, i] *= 0.95
        values[i] = objective(points[i], returns, first, p)
    for _ in range(ITERATIONS):
        order = np.argsort(values)
        points, values = points[order], values[order]
        if values[n] - values[0] < TOLERANCE:
            break
        centre = points[:n].sum(axis=0) / n
        trial = 2 * centre - points[n]
        value = objective(trial, returns, first, p)
        if value < values[0]:
            further = 2 * trial - centre
            lower = objective(further, returns, first, p)
            if lower < value:
                trial, value = further, lower
        elif value >= values[n - 1]:
            bar = value
            if value >= values[n]:
                trial, bar = points[n], values[n]
            trial = (centre + trial) / 2
            value = objective(trial, returns, first, p)
            if value >= bar:
                for i in range(1, n + 1):
                    points[i] = (points[0] + points[i]) / 2
                    values[i] = objective(points[i], returns, first, p)
                continue
        points[n], values[n] = trial, value
    best = np.argmin(values)
    return points[best], values[best]


@compiled
def search(draws: Array, returns: Array, first: float, p: float) -> float:
    values = np.array([objective(b, returns, first, p) for b in draws])
    least = math.inf
    for i in np.argpartition(values, REFINED)[:REFINED]:
        b, value = draws[i], values[i]
        for _ in range(RESTARTS):
            before = value
            b, value = simplex(b, returns, first, p)
            if before - value < TOLERANCE:
                break
        least = min(least, value)
    return least


def warm_up() -> None:
    random = np.random.default_rng(1)
    search(random.random((100, 4)), random.standard_normal(100), 2.0, 0.01)


def contest(returns: Array, level: float, ours: Array) -> list[list[float]]:
    """Return the time of one search, and the objective at our parameters and at its best."""
    p = 1 - level
    first = -np.sort(returns[:START_DAYS])[math.ceil(round(START_DAYS * p, 9)) - 1]
    began = time.process_time()
    least = search(np.random.default_rng(1).random((DRAWS, 4)), returns, first, p)
    return [[time.process_time() - began], [objective(ours, returns, first, p), least]]
