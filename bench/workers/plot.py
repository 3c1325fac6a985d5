"""Test error against training time, from the figures that the other parts have kept."""

import json
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter


def draw(folder: str, data: str) -> dict[str, str]:
    figure = Figure(figsize=(8, 4.6), layout="constrained")
    axes = figure.subplots()
    points = [json.loads(record.read_text()) for record in Path(folder).glob(f"{data}, *.json")]
    most_threads = {point["name"]: point for point in sorted(points, key=lambda p: p["threads"])}
    for point in most_threads.values():
        place = point["seconds"], 100 - point["accuracy"]
        colour = "tab:blue" if point["name"].startswith("psbc") else "tab:orange"
        axes.scatter(*place, color=colour)
        label = (
            f"{point['name'].removeprefix('psbc ')} ({point['threads']})\n{point['accuracy']:.2f}%"
        )
        axes.annotate(label, place, (0, 6), textcoords="offset points", ha="center", fontsize=8)
    axes.set(xscale="log", yscale="log", xlabel="training time, s", ylabel="test error, %")
    axes.set_title(f"{data}: psbc in blue, threads in brackets; lower left is better")
    axes.margins(0.15)
    axes.set_yticks([0.5, 1, 2, 5, 10, 20])
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_formatter(ScalarFormatter())
        axis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    path = Path(folder) / "accuracy-time.png"
    figure.savefig(path, dpi=100)
    return {"path": str(path)}
