"""Speed, each time as a ratio to a peer in the same run."""

import json
import statistics

from .accuracy import classifier_row
from .harness import Bench, Result, median, show, show_figure, spread

FEATURES = 784

Run = tuple[str, int, str, Result]  # function, threads, kernel set, arguments


def kernel_rates(bench: Bench, *only: str) -> dict[str, dict[str, Result]]:
    rates: dict[str, dict[str, Result]] = {}
    program = bench.build / "bench" / "bench_kernels"
    for line in bench.run([program, *only], 1)["output"].splitlines():
        rate = json.loads(line)
        rates.setdefault(rate["set"], {})[rate["kernel"]] = rate
    return rates


def rate_of(kernel: Result, key: str) -> float:
    return float(kernel["values"] * kernel[key])


def kernels(bench: Bench) -> None:
    rates = kernel_rates(bench)
    rows: dict[str, Result] = {}
    for isa, own in rates.items():
        for name, rate in own.items():
            shares = [
                rate_of(rate, key) / rate_of(own["peak"], key)
                for key in ("operations", "instructions")
            ]
            rows.setdefault(name, {"kernel": name}).update(
                {
                    f"{isa} GFLOP/s": f"{rate_of(rate, 'operations') / 1e9:.0f}",
                    f"{isa}, of the peak": f"{shares[0]:.0%}",
                    f"{isa}, of the vector slots": f"{shares[1]:.0%}",
                }
            )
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
                "": name,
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
    for isa, own in rates.items():
        for key, title in ("operations", "FLOP/s"), ("instructions", "instructions"):
            # A row goes forward to train, backward, and forward again to be scored.
            forward, backward = (own[f"pointwise_{way}"][key] for way in ("forward", "backward"))
            done = speeds[f"psbc {isa}, ε = 0"] * FEATURES * (2 * forward + backward)
            show_figure(f"{isa} share of the peak {title}", done / rate_of(own["peak"], key))


def protocol(bench: Bench) -> None:
    name, folder = bench.first_images
    flags = "--model paper --tune --committee 5"
    results = [bench.train(folder, flags, bench.threads, seed) for seed in range(bench.repeats)]
    show([classifier_row(bench, name, "psbc paper, published protocol", bench.threads, results)])
    show_figure("seconds", median(results, "seconds"))


def additive(bench: Bench) -> None:
    """From the file to the model. LIBLINEAR has one thread, so psbc is timed on one too."""
    name, folder = bench.first_images
    counts = sorted({1, bench.threads})
    ours: dict[int, list[Result]] = {threads: [] for threads in counts}
    theirs = []
    for seed in range(bench.repeats):
        for threads in counts:
            ours[threads].append(bench.train(folder, "--model additive", threads, seed))
        theirs.append(bench.call("classic.images", 1, peer="liblinear", folder=folder, seed=seed))
    rows = [classifier_row(bench, name, "psbc additive", n, ours[n]) for n in counts]
    show([*rows, classifier_row(bench, name, "LIBLINEAR", 1, theirs)])
    alone = median(ours[1], "seconds")
    show_figure("speed over LIBLINEAR's", median(theirs, "seconds") / alone)
    show_figure("points above it", 100 * (median(ours[1], "accuracy") - median(theirs, "accuracy")))
    show_figure("speed-up from threads", alone / median(ours[bench.threads], "seconds"))


def mixture(bench: Bench) -> None:
    """The default network, for one epoch over the first rows."""
    sets = list(kernel_rates(bench))
    work = {"rows": 3200}
    runs = {f"psbc {isa}": ("ours.mixture", bench.threads, isa, work) for isa in sets}
    peers = peer_runs("mixture", bench.threads, work)
    speeds = race(bench, {"psbc, one thread": ("ours.mixture", 1, "", work)} | runs, peers)
    ours = speeds[f"psbc {sets[0]}"]
    show_figure("speed over the fastest peer's", ours / max(speeds[name] for name in peers))
    show_figure("speed-up from threads", ours / speeds["psbc, one thread"])
