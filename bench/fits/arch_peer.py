"""Fits by the package arch, alone and with SciPy's generalised Pareto."""

import importlib
import math
import time
from typing import Any, TypeAlias

import arch_fits

# Loaded by name, so that checking this file's types does not need them installed.
np: Any = importlib.import_module("numpy")
stats: Any = importlib.import_module("scipy.stats")
univariate: Any = importlib.import_module("arch.univariate")
Array: TypeAlias = Any  # numpy.ndarray
Model: TypeAlias = Any  # arch.univariate.ConstantMean

TAIL_SHARE = 0.1

# The backtest's parameters of the day before, which last from one request to the next.
yesterday: dict[str, Array] = {}


def build(name: str, returns: Array) -> Model:
    volatility, tail = name.split("-")
    process, orders, _ = arch_fits.VOLATILITIES[volatility]
    return univariate.ConstantMean(
        returns,
        volatility=getattr(univariate, process)(*orders),
        distribution=getattr(univariate, arch_fits.TAILS[tail])(),
        rescale=False,
    )


def warm_up() -> None:
    build("garch-t", np.random.default_rng(1).standard_t(6, 500)).fit(disp="off")


def feasible(model: Model, parameters: Array) -> Array:
    """Return a fit's parameters just inside arch's limits, where it accepts them as a start."""
    start = np.array(parameters)
    own = slice(model.num_params, model.num_params + model.volatility.num_params)
    weights, least = model.volatility.constraints()
    inside = model.volatility.starting_values(np.asarray(model.y))
    while np.any(weights @ start[own] < least):
        start[own] += 1e-6 * (inside - start[own])
    return start


def contest(
    name: str, windows: list[Array], level: float, ours: Array, *, warm: bool
) -> list[list[float]]:
    """Time the fit call alone, as arch sets it up, on each window but the first."""
    last = build(name, windows[0]).fit(disp="off") if warm else None
    seconds = 0.0
    for returns in windows[1:]:
        model = build(name, returns)
        start = feasible(model, last.params) if warm and last else None
        began = time.process_time()
        last = model.fit(disp="off", starting_values=start)
        seconds += time.process_time() - began
    return [[seconds / (len(windows) - 1)], judge(name, windows[-1], level, ours)]


def judge(name: str, returns: Array, level: float, ours: Array) -> list[float]:
    """Return the log-likelihoods of our fit and of arch's, and arch's VaR.

    This fit is not timed. It starts from Tailwatch's first variance, so that the two likelihoods
    are one function, and converges more tightly than by default.
    """
    model = build(name, returns)
    model.volatility = arch_fits.build_volatility(name.split("-")[0])
    if name.startswith("egarch"):
        ours = as_arch_egarch(model, ours)
    theirs = model.fit(disp="off", tol=1e-10, options={"maxiter": 1000}, show_warning=False)
    forecast = theirs.forecast(horizon=1)
    shape = theirs.params.to_numpy()[model.num_params + model.volatility.num_params :]
    z = model.distribution.ppf(1 - level, shape)
    value_at_risk = -forecast.mean.iloc[-1, 0] - z * math.sqrt(forecast.variance.iloc[-1, 0])
    return [model.fix(ours).loglikelihood, theirs.loglikelihood, value_at_risk]


def as_arch_egarch(model: Model, ours: Array) -> Array:
    """Move omega, since arch centres |z| on the normal's mean whatever the distribution."""
    mu, omega, alpha, *rest = ours
    size = -2 * model.distribution.partial_moment(1, 0.0, ours[5:])
    return np.array([mu, omega + alpha * (math.sqrt(2 / math.pi) - size), alpha, *rest])


def backtest(windows: list[Array], levels: Array) -> list[list[float]]:
    """Return the time of McNeil and Frey's method on each window, and each level's VaRs."""
    began = time.process_time()
    days = [forecast_evt(returns, levels) for returns in windows]
    return [[time.process_time() - began], *np.transpose(days)]


def forecast_evt(returns: Array, levels: Array) -> Array:
    # arch drops a day that lacks a lag, so a zero goes before the window.
    padded = np.r_[0.0, returns]
    model = univariate.ARX(padded, lags=1, volatility=univariate.GARCH(), rescale=False)
    start = feasible(model, yesterday["garch"]) if yesterday else None
    fit = model.fit(disp="off", starting_values=start, backcast=float(np.var(returns)))
    mu, phi, omega, alpha, beta = yesterday["garch"] = fit.params.to_numpy()
    residuals, sigmas = fit.resid[1:], fit.conditional_volatility[1:]
    sigma = math.sqrt(omega + alpha * residuals[-1] ** 2 + beta * sigmas[-1] ** 2)

    losses, peaks = np.sort(-residuals / sigmas), int(TAIL_SHARE * len(returns))
    threshold = losses[-peaks - 1]
    xi, scale = yesterday.get("tail", (0.1, 0.5))
    xi, _, scale = stats.genpareto.fit(losses[-peaks:] - threshold, xi, floc=0, scale=scale)
    yesterday["tail"] = xi, scale
    z = threshold + scale / xi * ((len(returns) * (1 - levels) / peaks) ** -xi - 1)
    return -mu - phi * returns[-1] + sigma * z
