"""Fit the quantile and expectile models the slow way, as expected values for Go's tests.

Quantile regressions are linear programmes for SciPy's HiGHS, and recursions are searched by
Nelder-Mead from many starts. `make quantile-fits` installs SciPy and runs this script.
"""

import importlib
import json
import math
import random
from collections.abc import Callable
from pathlib import Path
from typing import Any

# Loaded by name, so that checking this file's types does not need them installed.
np: Any = importlib.import_module("numpy")
optimize: Any = importlib.import_module("scipy.optimize")
signal: Any = importlib.import_module("scipy.signal")
sparse: Any = importlib.import_module("scipy.sparse")

Array = Any
Fit = dict[str, Any]

DAYS = 1000
TARGETS = (("long", 0.99), ("short", 0.95))
QUANTILES = [i / 20 for i in range(1, 20)]


def simulate() -> Array:
    """Return percent returns of an AR(1)-GJR with t(6) shocks."""
    source, returns, r, variance = random.Random(4), [], 0.0, 1.0
    for _ in range(DAYS):
        shock = source.gauss(0, 1) * math.sqrt(variance * 4 / source.gammavariate(3, 2))
        r = 0.03 + 0.1 * r + shock
        variance = 0.05 + (0.16 if shock < 0 else 0.08) * shock**2 + 0.83 * variance
        returns.append(round(r, 4))
    return np.array(returns)


def regress(x: Array, y: Array, tau: float) -> tuple[Array, float]:
    """Minimise tau u + (1 - tau) v subject to xb + u - v = y and u, v >= 0."""
    n, k = x.shape
    result = optimize.linprog(
        np.r_[np.zeros(k), np.full(n, tau), np.full(n, 1 - tau)],
        A_eq=sparse.hstack([x, sparse.eye(n), -sparse.eye(n)]),
        b_eq=y,
        bounds=[(None, None)] * k + [(0, None)] * (2 * n),
        method="highs-ds",
    )
    assert result.success, result.message
    return result.x[:k], result.fun


def lagged(x: Array, lags: int, before: float) -> Array:
    """Return 1 and the lags of x, with a row for each day and one for the day after."""
    days = range(len(x) + 1)
    return np.array(
        [[1] + [x[t - j] if t >= j else before for j in range(1, lags + 1)] for t in days]
    )


def empirical_tail(losses: Array, level: float) -> tuple[float, float]:
    m = round(len(losses) * (1 - level), 9)
    k, worst = math.ceil(m), np.sort(losses)[::-1]
    return worst[k - 1], (worst[: k - 1].sum() + (m - k + 1) * worst[k - 1]) / m


def empirical_expectile(losses: Array, level: float) -> float:
    def balance(e: float) -> float:
        return float(np.where(losses > e, level, 1 - level) @ (losses - e))

    return float(optimize.brentq(balance, losses.min(), losses.max(), xtol=1e-14))


def quantile_loss(u: Array, level: float) -> float:
    return float(np.where(u > 0, level, level - 1) @ u)


def expectile_loss(u: Array, level: float) -> float:
    return float(np.where(u > 0, level, 1 - level) @ u**2)


def quantile_fit(parameters: Array, path: Array, losses: Array, level: float) -> Fit:
    floored = np.maximum(path, empirical_tail(losses, level)[0] / 10)
    var, es = empirical_tail(losses / floored[:-1], level)
    return {
        "parameters": list(parameters),
        "objective": quantile_loss(losses - path[:-1], level),
        "var": floored[-1],
        "es": floored[-1] * es / var,
    }


def rq_arch(r: Array, sign: int, level: float, ar: int, arch: int) -> Fit:
    past = lagged(r, ar, 0)
    mean = np.linalg.lstsq(past[:-1], r)[0]
    e = r - past[:-1] @ mean
    x = lagged(abs(e), arch, abs(e).mean())
    beta, _ = regress(x[:-1], sign * e, level)
    return quantile_fit(np.r_[mean, beta], sign * past @ mean + x @ beta, sign * r, level)


def rq_garch(r: Array, sign: int, level: float) -> Fit:
    m, z = math.ceil(3 * len(r) ** 0.25), r / math.sqrt((r**2).mean())
    sizes = lagged(abs(z), m + 1, abs(z).mean())
    process = np.array([regress(sizes[:-1, :-1], -sign * z, tau)[0] for tau in QUANTILES])
    a = np.linalg.svd(process)[2][0]
    sigma = 1 + sizes[:, 2:] @ a[1:] / a[0]
    x = np.c_[sizes[:, 0], sigma, np.r_[abs(r).mean(), abs(r)]]
    beta, _ = regress(x[:-1], sign * r, level)
    return quantile_fit(beta, x @ beta, sign * r, level)


def recursion(shape: str, b: Array, r: Array, start: float) -> Array:
    """Return V for each day and the day after."""

    def accumulate(first: float, inputs: Array) -> Array:
        return signal.lfilter([1], [1, -b[1]], np.r_[first, b[0] + inputs])

    if shape == "sav":
        return accumulate(start, b[2] * abs(r))
    if shape == "as":
        return accumulate(start, b[2] * np.maximum(r, 0) + b[3] * np.maximum(-r, 0))
    mean = (b[3] if shape == "ar-ig" else 0) * np.r_[0, r]
    return np.sqrt(accumulate(start**2, b[2] * (r - mean[:-1]) ** 2)) - mean


def search(shape: str, losses: Array, start: float, loss: Callable[[Array], float]) -> Array:
    def objective(b: Array) -> float:
        return loss(losses - recursion(shape, b, -losses, start)[:-1])

    k, least = 4 if shape in ("as", "ar-ig") else 3, 0 if "ig" in shape else None
    bounds = [(least, None), (0, 0.9999), (least, None), (None, None)][:k]
    options = {"xatol": 1e-8, "fatol": 1e-10, "maxfev": 2000}

    def descend(b: Array) -> Array:
        return optimize.minimize(
            objective, b, method="Nelder-Mead", bounds=bounds, options=options
        ).x

    starts = [[1 - b2, b2, 1.5 * (1 - b2), 0.1][:k] for b2 in (0.1, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99)]
    best = min((descend(descend(descend(b))) for b in starts), key=objective)
    source = np.random.default_rng(1)
    for _ in range(20):  # a simplex can collapse on a kink
        best = min(best, descend(best * source.uniform(0.95, 1, k)), key=objective)
    return best


def caviar(shape: str, losses: Array, level: float) -> Fit:
    start = empirical_tail(losses[:300], level)[0]
    b = search(shape, losses, start, lambda u: quantile_loss(u, level))
    return quantile_fit(b, recursion(shape, b, -losses, start), losses, level)


def care(shape: str, losses: Array, level: float, start: float) -> Fit:
    b = search(shape, losses, start, lambda u: expectile_loss(u, level))
    path = recursion(shape, b, -losses, start)
    objective = expectile_loss(losses - path[:-1], level)
    return {"parameters": list(b), "objective": objective, "expectile": path[-1]}


def cares(shape: str, losses: Array, level: float) -> Fit:
    excess = losses - empirical_tail(losses, level)[0]
    tau = np.maximum(excess, 0).sum() / abs(excess).sum()
    fit = care(shape, losses, 1 - tau, empirical_tail(losses[:300], level)[0])
    e = fit.pop("expectile")
    fit["parameters"].append(tau)
    return fit | {"var": e, "es": e + (e - losses.mean()) * tau / ((1 - 2 * tau) * (1 - level))}


def fit_models(r: Array, side: str, level: float) -> list[Fit]:
    sign = -1 if side == "long" else 1
    losses = sign * r
    fits = {
        "rq-arch": rq_arch(r, sign, level, 1, 3),
        "rq-arch:ar=0:arch=1": rq_arch(r, sign, level, 0, 1),
        "rq-arch:ar=2:arch=10": rq_arch(r, sign, level, 2, 10),
        "rq-garch": rq_garch(r, sign, level),
    }
    for shape in ("sav", "as", "ig", "ar-ig"):
        fits[f"caviar-{shape}"] = caviar(shape, losses, level)
    for shape in ("sav", "as", "ig"):
        fits[f"care-{shape}"] = care(shape, losses, level, empirical_expectile(losses[:300], level))
        fits[f"cares-{shape}:tau=sample"] = cares(shape, losses, level)
    return [{"model": name, "side": side, "level": level} | fit for name, fit in fits.items()]


def solve_regressions(r: Array) -> list[Fit]:
    """Regress r on 1 and lags of |r|, which are 0 before the first day."""
    return [
        {"lags": lags, "tau": tau, "objective": regress(lagged(abs(r), lags, 0)[:-1], r, tau)[1]}
        for lags in (2, 17)
        for tau in (0.01, *QUANTILES, 0.99)
    ]


def write(path: Path, returns: Array, fits: list[Fit]) -> None:
    lines = ",\n".join(json.dumps(fit) for fit in fits)
    path.parent.mkdir(exist_ok=True)
    path.write_text(f'{{"returns": {json.dumps(list(returns))},\n"fits": [\n{lines}\n]}}\n')


def main() -> None:
    r = simulate()
    write(Path("internal/quantreg/testdata/highs.json"), r, solve_regressions(r))
    fits = [fit for side, level in TARGETS for fit in fit_models(r, side, level)]
    write(Path("estimators/testdata/quantile_fits.json"), r, fits)


if __name__ == "__main__":
    main()
