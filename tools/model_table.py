"""Print the table in docs/models.md from the forecasts that `backtest` writes.

monitor backtest --forecasts - ... | python3 tools/model_table.py
"""

import csv
import statistics
import sys
from collections import defaultdict, deque
from dataclasses import dataclass, field

WINDOW = 250
MOST_GREEN = 4


@dataclass
class Track:
    """One model's record on one series and side."""

    days: int = 0
    violations: int = 0
    zoned: int = 0
    green: int = 0
    loss: float = 0.0
    recent: deque[int] = field(default_factory=lambda: deque(maxlen=WINDOW))

    def add(self, level: float, loss: float, var: float) -> None:
        """Take the next day."""
        hit = int(loss > var)
        self.days += 1
        self.violations += hit
        self.loss += (hit - (1 - level)) * (loss - var)
        self.recent.append(hit)
        if len(self.recent) == WINDOW:
            self.zoned += 1
            self.green += sum(self.recent) <= MOST_GREEN


def main() -> None:
    """Average each figure over the series and sides."""
    models: dict[str, dict[tuple[str, str], Track]] = defaultdict(lambda: defaultdict(Track))
    for _, series, model, level, side, loss, var, *_ in list(csv.reader(sys.stdin))[1:]:
        models[model][series, side].add(float(level), float(loss), float(var))
    rows = [
        (
            statistics.mean(t.loss / models["hs"][key].loss for key, t in tracks.items()),
            model,
            statistics.mean(t.violations / t.days for t in tracks.values()),
            statistics.mean(t.green / t.zoned for t in tracks.values()),
        )
        for model, tracks in models.items()
    ]
    print("| Model | Violations | Green days | Loss |\n|---|---|---|---|")
    for loss_ratio, model, rate, green in sorted(rows):
        print(f"| `{model}` | {rate:.2%} | {green:.0%} | {loss_ratio:.2f} |")


if __name__ == "__main__":
    main()
