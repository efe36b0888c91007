"""Fit location-scale models with the Python package arch, as expected values for Go's tests.

Writes the percent log returns of series that arch ships, and arch's fit of each model that both
programs have. `make arch-fits` installs the package and runs this script.
"""

import argparse
import gzip
import importlib
import itertools
import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

# Loaded by name, so that checking this file's types does not need them installed.
np: Any = importlib.import_module("numpy")
univariate: Any = importlib.import_module("arch.univariate")
Array: TypeAlias = Any  # numpy.ndarray
Process: TypeAlias = Any  # arch.univariate.VolatilityProcess

PRICES = {"sp500": "Adj Close", "nasdaq": "Adj Close", "wti": "DCOILWTICO"}
MEANS = ("", "zero-", "ar1-", "arma-")
VOLATILITIES = {
    "ewma": ("EWMAVariance", (0.94,), ""),
    "garch": ("GARCH", (1, 0, 1), ""),
    "garch21": ("GARCH", (2, 0, 1), ":arch=2"),
    "garch12": ("GARCH", (1, 0, 2), ":garch=2"),
    "garch22": ("GARCH", (2, 0, 2), ":arch=2:garch=2"),
    "gjr": ("GARCH", (1, 1, 1), ""),
    "aparch": ("APARCH", (1, 1, 1), ""),
    "egarch": ("EGARCH", (1, 1, 1), ""),
}
TAILS = {"normal": "Normal", "t": "StudentsT", "skewt": "SkewStudent", "ged": "GeneralizedError"}


def load_returns(series: str) -> list[float]:
    """Return percent log returns, rounded as they are stored."""
    table = importlib.import_module(f"arch.data.{series}").load()
    prices = table[PRICES[series]].dropna()
    return [round(100 * math.log(b / a), 4) for a, b in itertools.pairwise(prices)]


def backcast(volatility: str, parameters: Array, residuals: Array) -> float:
    """Return the value that makes arch's first variance equal to Tailwatch's.

    Before the window Tailwatch has the mean squared residual as the variance, and the window's
    mean of each shock term. arch has one number for both.
    """
    variance = float(np.mean(residuals**2))
    if volatility == "aparch":
        _, alpha, gamma, beta, delta = parameters
        shock = np.mean((np.abs(residuals) - gamma * residuals) ** delta)
        level = (alpha * shock + beta * variance ** (delta / 2)) / max(alpha + beta, 1e-12)
        return float(level ** (2 / delta))
    if volatility == "egarch":
        _, alpha, gamma, beta = parameters
        z = residuals / math.sqrt(variance)
        news = alpha * (np.mean(np.abs(z)) - math.sqrt(2 / math.pi)) + gamma * np.mean(z)
        return math.log(variance) + float(news / max(beta, 1e-12))
    return variance


def build_volatility(volatility: str) -> Process:
    """Return arch's process, starting from Tailwatch's first variance at every trial."""
    name, orders, _ = VOLATILITIES[volatility]
    base = getattr(univariate, name)

    def compute_variance(
        self: Process, parameters: Array, resids: Array, sigma2: Array, _: float, bounds: Array
    ) -> Array:
        start = backcast(volatility, parameters, resids)
        return base.compute_variance(self, parameters, resids, sigma2, start, bounds)

    return type(name, (base,), {"compute_variance": compute_variance})(*orders)


def fit(returns: list[float], mean: str, volatility: str, tail: str) -> tuple[float, float]:
    """Return one model's log-likelihood, and its volatility on the last day."""
    # arch drops the days that lack a lag, so zeros go before them.
    lags = {"ar1-": 1, "arma-": 2}.get(mean, 0)
    data = np.array([0.0] * lags + returns)
    if mean == "zero-":
        model = univariate.ZeroMean(data, rescale=False)
    else:
        model = univariate.ARX(data, lags=lags or None, rescale=False)
    model.volatility = build_volatility(volatility)
    model.distribution = getattr(univariate, TAILS[tail])()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # from trials outside the bounds
        result = model.fit(disp="off", tol=1e-10, options={"maxiter": 1000})
    return result.loglikelihood, result.conditional_volatility[-1]


def fit_rows(series: str, returns: list[float]) -> Iterator[str]:
    """Yield a row for each model."""
    for mean, volatility, tail in itertools.product(MEANS, VOLATILITIES, TAILS):
        if volatility == "ewma" and (mean == "" or (mean, tail) == ("zero-", "normal")):
            continue  # the first has no name in Tailwatch, the second nothing to fit
        name = f"{mean}{volatility.rstrip('12')}-{tail}{VOLATILITIES[volatility][2]}"
        if mean == "arma-":
            name += ":ar=2:ma=0"
        log_likelihood, sigma = fit(returns, mean, volatility, tail)
        yield f"{series},{name},{log_likelihood:.6f},{sigma:.6f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where to write the files")
    folder: Path = parser.parse_args().folder
    rows = ["series,model,log_likelihood,last_sigma"]
    for series in PRICES:
        returns = load_returns(series)
        text = "".join(f"{r}\n" for r in returns)
        # With no timestamp inside, the same returns give the same file.
        (folder / f"{series}.txt.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
        rows.extend(fit_rows(series, returns))
    (folder / "fits.csv").write_text("".join(row + "\n" for row in rows))


if __name__ == "__main__":
    main()
