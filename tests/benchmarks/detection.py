"""Measure the detector: false alarms, the cost of its search, power, a peer, and time.

Every run takes fresh seeds, and prints the one that repeats it. It takes about ten
minutes of one core. The peer is CAPA, from the package skchange.
"""

from __future__ import annotations

import argparse
import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import wmctrw as wm
from wmctrw.detection import fitted
from wmctrw.detection.record import Trajectory

sys.path.insert(0, str(Path(__file__).parents[1] / "detection"))
from families import (
    FAMILIES,
    FLIGHTS,
    HIDDEN,
    UNSEEN,
    blurred,
    gaussian,
    paper,
    student,
)

N = 10_000
Rng = np.random.Generator


def row(name: str, *cells: float | str) -> None:
    """Print a line of a table; a float is a share."""
    texts = (f"{c:.1%}" if isinstance(c, float) else c for c in cells)
    print(f"  {name:34}" + "".join(f"{text:>12}" for text in texts), flush=True)


def fires(x: np.ndarray, **options: object) -> tuple[bool, bool]:
    """Say whether the shock and the sustained event are called dragon-kings."""
    report = wm.detect(x, **options)
    return report.shock.p_value <= 0.05, report.sustained.p_value <= 0.05


def planted(rng: Rng, size: float, duration: int, trend: float = 0) -> np.ndarray:
    """A Gaussian walk with a displacement spread over some samples."""
    moves, start = rng.normal(trend, size=N), rng.integers(N - duration)
    moves[start : start + duration] += size / duration
    return moves.cumsum()


def calibration(rng: Rng, runs: int) -> None:
    """False alarms of the default null."""
    print(f"False alarms in {runs} series. Target 7.5%; for flights, at 10⁴ only.")
    print(
        f"The last {len(HIDDEN)} families are known to miss it, and the report warns."
    )
    row("", "shock 10³", "sust. 10³", "shock 10⁴", "sust. 10⁴")
    for name, make in (FAMILIES | FLIGHTS | UNSEEN | HIDDEN).items():
        found = [[fires(make(rng, n)) for _ in range(runs)] for n in (1000, N)]
        row(name, *np.mean(found, axis=1).ravel())


def search(rng: Rng, runs: int) -> None:
    """Find `SEARCH`: the fewest tries that keep every family within the target."""
    tries = [1, 1.25, 1.5, 2, 3]
    print(f"Sustained false alarms in {runs} series of 10⁴, by the number of tries")
    row("", *map(str, tries))
    worst = np.zeros(len(tries))
    for name, make in (FAMILIES | FLIGHTS).items():
        alarms = []
        for _ in range(runs):
            record = Trajectory.of(make(rng, N))
            tails = fitted.stretch_tails(record, True, None, None)
            p = np.array([replace(tail, tries=1).cautious().p_value for tail in tails])
            paying = np.array([tail.tries > 1 for tail in tails])
            alarms.append([any(1 - (1 - p) ** (k**paying) <= 0.05) for k in tries])
        row(name, *np.mean(alarms, axis=0))
        worst = np.maximum(worst, np.mean(alarms, axis=0))
    row("the worst family", *worst)
    enough = [k for k, rate in zip(tries, worst, strict=True) if rate <= 0.075]
    print(f"  Within 7.5% from {min(enough, default='none')}. In use: {fitted.SEARCH}.")


def power(rng: Rng, runs: int) -> None:
    """The paper's dragon under noise, and events in a Gaussian walk."""
    runs //= 6
    print(f"The dragon of level 12 in {runs} walks of 2·10⁵ samples")
    row("", "power", "placed to")
    dragon = wm.Sustained.from_level(wm.PAPER, 12, start=6e4)
    kinds = 3 * ["position"] + 2 * ["velocity"] + ["tick"]
    for kind, size in zip(kinds, [0, 1, 10, 0.3, 1, 5], strict=True):
        hits, errors = [], []
        for _ in range(runs):
            x = wm.simulate(wm.PAPER, 2e5, rng).with_dragon(dragon).positions()
            found = wm.detect(blurred(rng, x, **{kind: size})).sustained
            hits.append(found.p_value <= 0.05)
            errors.append(
                abs(found.start - 6e4) + abs(found.duration - dragon.duration)
            )
        row(f"{kind} {size}", np.mean(hits), np.median(errors) / dragon.duration)

    print(f"Alarms in {3 * runs} walks of 10⁴ independent moves, by null")
    row("", "power: shock", "sustained", "exp.: shock", "sustained")
    cases = {
        "Gaussian": partial(gaussian, n=N),
        "Laplace": lambda rng: rng.laplace(size=N).cumsum(),
        "Student, 3": partial(student, n=N),
        "Gaussian, 10σ in one sample": partial(planted, size=10, duration=1),
        "Gaussian, 100σ in one sample": partial(planted, size=100, duration=1),
        "Gaussian, 20σ in five samples": partial(planted, size=20, duration=5),
        **{
            f"Gaussian, 50σ in {k} samples": partial(planted, size=50, duration=k)
            for k in (8, 13, 20, 30, 50)
        },
        "Gaussian, 200σ in 300 samples": partial(planted, size=200, duration=300),
        "Student, 100 in five samples": lambda rng: (
            student(rng, N) + 20 * (np.arange(N) - 3000).clip(0, 5)
        ),
        "−1σ for 2,000": partial(planted, size=-2000, duration=2000),
        "the same, trend 0.3σ": partial(planted, size=-2000, duration=2000, trend=0.3),
    }
    for name, make in cases.items():
        walks = (make(rng) for _ in range(3 * runs))
        found = [fires(x) + fires(x, null="exponential") for x in walks]
        row(name, *np.mean(found, axis=0))


def peer(rng: Rng, runs: int) -> None:
    """Sustained alarms of CAPA, beside ours with and without the true null."""
    from skchange.detectors import CAPA

    detector = CAPA(max_segment_length=1000)  # its time grows with this

    def capa(x: np.ndarray) -> bool:
        """CAPA with its default penalty, on moves of mean 0 and variance 1."""
        moves = np.diff(x)[:, None]
        moves = (moves - moves.mean()) / moves.std()
        return len(detector.fit(moves).predict_segment_anomalies(moves)) > 0

    def walk(rng: Rng, duration: int = 0) -> np.ndarray:
        if not duration:
            return blurred(rng, paper(rng, N), position=1)
        dragon = wm.Sustained(3000, duration, 0.9)
        x = wm.simulate(wm.PAPER, N, rng).with_dragon(dragon).positions()
        return blurred(rng, x, position=1)

    runs, coin = runs // 10, partial(gaussian, n=N)
    cases: dict[str, tuple[Callable[[Rng], np.ndarray], ...]] = {
        "Gaussian, no dragon": (coin, coin),
        "Gaussian, 0.25σ for 1,000": (partial(planted, size=250, duration=1000), coin),
        "noisy walk, no dragon": (walk, walk),
        "noisy walk, dragon of 3,000": (partial(walk, duration=3000), walk),
    }
    print(f"Sustained alarms in {runs} series of 10⁴ samples (39 simulations each)")
    row("", "default", "simulated", "CAPA")
    for name, (make, null) in cases.items():
        options = {"null": null, "simulations": 39, "seed": rng, "progress": False}
        walks = (make(rng) for _ in range(runs))
        found = [(fires(x)[1], fires(x, **options)[1], capa(x)) for x in walks]
        row(name, *np.mean(found, axis=0))


def speed(rng: Rng, runs: int) -> None:
    """Processor time and memory of the default null."""
    print("Cost of the default null. Target: about 5 s at 10⁷ samples.")
    row("", "10⁶ samples", "10⁷ samples", "memory")
    wm.detect(gaussian(rng, N))  # compile
    for name in "Gaussian", "walk, position noise 1":
        seconds = []
        for n in 10**6, 10**7:
            x, began = FAMILIES[name](rng, n), time.process_time()
            wm.detect(x)
            seconds.append(f"{time.process_time() - began:.2f} s")
        tracemalloc.start()
        wm.detect(x[: 10**6])
        row(name, *seconds, f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} B each")
        tracemalloc.stop()


PARTS = {part.__name__: part for part in (calibration, search, power, peer, speed)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, nargs="+", default=PARTS)
    parser.add_argument("--runs", type=int, default=300, help="series in a family")
    parser.add_argument("--seed", type=int, default=time.time_ns() % 10**9)
    arguments = parser.parse_args()
    print(f"Seed {arguments.seed}")
    for name in arguments.only:
        PARTS[name](np.random.default_rng(arguments.seed), arguments.runs)
