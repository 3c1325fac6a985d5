"""One classifier's fits to a set of images, with a seed each."""

import statistics
from dataclasses import dataclass

from .harness import Bench, Result, median, spread

LOSSES = {"log_loss": "log loss", "calibration_error": "calibration error"}


@dataclass
class Fits:
    data: str
    name: str
    results: list[Result]

    @property
    def accuracies(self) -> list[float]:
        return [100 * result["accuracy"] for result in self.results]

    @property
    def accuracy(self) -> float:
        return statistics.mean(self.accuracies)

    @property
    def seconds(self) -> float:
        return median(self.results, "seconds")

    def row(self) -> Result:
        each = ", ".join(f"{accuracy:.2f}" for accuracy in self.accuracies)
        keys = (key for key in LOSSES if self.results[0].get(key) is not None)
        losses = dict.fromkeys(LOSSES.values(), "")
        losses |= {LOSSES[key]: f"{median(self.results, key):.3f}" for key in keys}
        return {
            "data": self.data,
            "classifier": self.name,
            "weights": f"{self.results[0]['weights']:,}",
            "seconds": spread([result["seconds"] for result in self.results], ".1f"),
            "peak MB": f"{median(self.results, 'megabytes'):,.0f}",
            "accuracy, %": f"{self.accuracy:.2f} ({each})" if len(self.results) > 1 else each,
        } | losses


def our_fits(bench: Bench, data: str, flags: str, repeats: int | None = None) -> Fits:
    seeds = range(repeats or bench.repeats)
    results = [bench.train(bench.images[data], flags, bench.threads, seed) for seed in seeds]
    return Fits(data, f"psbc `{flags}`" if flags else "psbc", results)
