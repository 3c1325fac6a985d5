"""Speed, each time as a ratio to a peer in the same run."""

import json
import statistics
from dataclasses import replace

from .fits import Fits, our_fits
from .harness import Bench, Result, show, show_figure, spread

Run = tuple[str, int, str, Result]  # function, threads, kernel set, arguments


def kernel_rates(bench: Bench, *only: str) -> dict[str, dict[str, float]]:
    """FLOP/s, by the set of kernels and the kernel."""
    rates: dict[str, dict[str, float]] = {}
    program = bench.build / "bench" / "bench_kernels"
    for line in bench.run([program, *only], 1)["output"].splitlines():
        rate = json.loads(line)
        rates.setdefault(rate["set"], {})[rate["kernel"]] = rate["flops"]
    return rates


def kernels(bench: Bench) -> None:
    rows: dict[str, Result] = {}
    for isa, own in kernel_rates(bench).items():
        for name, rate in own.items():
            row = rows.setdefault(name, {"kernel": name})
            row[f"{isa}, GFLOP/s"] = f"{rate / 1e9:.0f}"
            row[f"{isa}, of the peak"] = f"{rate / own['peak']:.0%}"
    show(list(rows.values()))


def race(bench: Bench, ours: dict[str, Run], peers: dict[str, Run]) -> dict[str, float]:
    """Each one's median rows a second. Ours take turns, so that drift slows them all alike."""
    results: dict[str, list[Result]] = {}
    turns = [*ours.items()] * bench.repeats + [*peers.items()]
    for name, (function, threads, isa, arguments) in turns:
        result = bench.call(
            function, threads, isa, folder=bench.first_images[1], repeats=bench.repeats, **arguments
        )
        results.setdefault(name, []).append(result | {"threads": threads})
    speeds = {
        name: [s for result in own for s in result["speeds"]] for name, own in results.items()
    }
    show(
        [
            {
                "run by": name,
                "threads": result["threads"],
                "rows a second": spread(speeds[name], ",.0f"),
                "compiling, s": f"{result['compiling']:.0f}" if result.get("compiling") else "",
                "accuracy, %": f"{100 * result['accuracy']:.1f}",
                "peak MB": f"{result['megabytes']:.0f}",
            }
            for name, (result, *_) in results.items()
        ]
    )
    return {name: statistics.median(own) for name, own in speeds.items()}


def peer_runs(model: str, threads: int, arguments: Result) -> dict[str, Run]:
    return {
        "JAX": (f"jax_peer.{model}", threads, "", arguments),
        "PyTorch": (f"torch_peer.{model}", threads, "", arguments | {"compiled": False}),
        "PyTorch, compiled": (f"torch_peer.{model}", threads, "", arguments | {"compiled": True}),
    }


def paper(bench: Bench) -> None:
    """One pair, on one thread. All run 20 epochs, score each, and keep the best."""
    rates = kernel_rates(bench)
    widest = next(iter(rates))
    diffusions: dict[str, Result] = {
        "ε = 0": {"eps": 0},
        "ε = ½": {"eps": 0.5},
        "ε = ½, periodic": {"eps": 0.5, "boundary": "periodic"},
    }
    runs = {
        f"psbc {isa}, {name}": ("ours.paper", 1, isa, options)
        for isa in rates
        for name, options in diffusions.items()
    }
    peers = peer_runs("paper", 1, {})
    speeds = race(bench, runs, peers)
    ours = speeds[f"psbc {widest}, ε = 0"]
    show_figure("speed over the fastest peer's", ours / max(speeds[name] for name in peers))
    for name in list(diffusions)[1:]:
        slowdown = ours / speeds[f"psbc {widest}, {name}"]
        show_figure(f"time at {name} over that at ε = 0", slowdown)


def protocol(bench: Bench) -> None:
    """Its accuracy stands in docs/reproduction.md."""
    row = our_fits(bench, bench.first_images[0], "--model paper --tune --committee 5").row()
    show([{key: row[key] for key in ("data", "classifier", "weights", "seconds", "peak MB")}])


def additive(bench: Bench) -> None:
    """From the file to the model. LIBLINEAR has one thread, so psbc gets one too."""
    name, folder = bench.first_images
    ours = our_fits(replace(bench, threads=1), name, "--model additive")
    seeds = range(bench.repeats)
    theirs = [bench.call("classic.liblinear", 1, folder=folder, seed=seed) for seed in seeds]
    show([ours.row(), Fits(name, "LIBLINEAR, C = 0.01", theirs).row()])


def mixture(bench: Bench) -> None:
    """The network on one grid, for one epoch over the first rows."""
    sets = list(kernel_rates(bench))
    work = {"rows": 3200}
    runs = {f"psbc {isa}": ("ours.mixture", bench.threads, isa, work) for isa in sets}
    peers = peer_runs("mixture", bench.threads, work)
    speeds = race(bench, {"psbc, one thread": ("ours.mixture", 1, "", work)} | runs, peers)
    ours = speeds[f"psbc {sets[0]}"]
    show_figure("speed over the fastest peer's", ours / max(speeds[name] for name in peers))
    show_figure("speed-up from threads", ours / speeds["psbc, one thread"])
