"""Time the Python peers for the benchmark in this folder; peer.go describes the requests."""

import importlib
import importlib.metadata
import platform
import sys
import warnings
from typing import Any

import arch_peer
import caviar_recipe

# Loaded by name, so that checking this file's types does not need it installed.
np: Any = importlib.import_module("numpy")


def answer(request: str) -> list[list[float]]:
    head, *texts = request.split("|")
    task, model = head.split()
    settings, returns, given = (np.array(text.split(), dtype=float) for text in texts)
    size = int(settings[0])
    windows = [returns[day : day + size] for day in range(len(returns) - size + 1)]
    if task == "backtest":
        return arch_peer.backtest(windows, given)
    if model == "caviar-as":
        return caviar_recipe.contest(windows[-1], settings[1], given)
    return arch_peer.contest(model, windows, settings[1], given, warm=task == "warm")


def main() -> None:
    warnings.simplefilter("ignore", RuntimeWarning)  # from trials outside the bounds
    arch_peer.warm_up()
    caviar_recipe.warm_up()
    versions = (f"{name} {importlib.metadata.version(name)}" for name in ("arch", "scipy", "numba"))
    print(f"Python {platform.python_version()}", *versions, sep=", ", flush=True)
    for request in sys.stdin:
        lists = (" ".join(repr(float(x)) for x in numbers) for numbers in answer(request))
        print(*lists, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
