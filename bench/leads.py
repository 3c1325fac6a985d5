"""By how much psbc is ahead of a peer, and whether that is more than chance."""

import math
import statistics
from collections.abc import Sequence

from .harness import Result


def standard_error(values: Sequence[float]) -> float:
    return statistics.stdev(values) / len(values) ** 0.5 if len(values) > 1 else math.nan


def lead_row(name: str, peer: str, lead: float, error: float) -> Result:
    """A lead within its standard error is a tie."""
    result = "win" if lead > error else "loss" if lead < -error else "tie"
    return {
        "classifier": name,
        "beside": peer,
        "lead": f"{lead:+.2f} ± {error:.2f}",
        "result": result,
    }


def lead_over_sets(name: str, peer: str, sets: Sequence[dict[str, Result]]) -> Result:
    """Each set has the `accuracy` of both."""
    leads = [round(100 * (own[name]["accuracy"] - own[peer]["accuracy"]), 6) for own in sets]
    return lead_row(name, peer, statistics.mean(leads), standard_error(leads)) | {
        "behind on": f"{sum(lead < 0 for lead in leads)} of {len(leads)}",
        "least lead": f"{min(leads):+.1f}",
    }
