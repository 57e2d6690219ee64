"""Measure `wm.fit` on records whose answer is known.

    python tests/benchmarks/fitting.py errors drift

With no name, all the parts run. Each takes some minutes. `--count` sets the number of
records, `--size` their length and `--seed` which they are. Times are CPU times.
"""

from __future__ import annotations

import argparse
import itertools
import math
import os
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import wmctrw as wm

NOISES = (0.0, 0.3, 1.0)  # in units of v0·dt
NAMES = ("alpha", "eta", "v", "N", "tau", "tau0", "v0", "noise", "drift")


def walks(
    count: int, size: int, seed: int
) -> Iterator[tuple[wm.Model, float, np.ndarray]]:
    """Yield noisy records from all over the phase, a quarter of them the paper's."""
    for i in range(count):
        rng = np.random.default_rng([seed, i])
        alpha, eta, tau = rng.uniform([1.1, 1.1, 1.7], [2.3, 1.9, 4.0])
        model = wm.Model(tau**alpha, tau, tau ** ((eta + alpha - 3) / 2))
        model, noise = model if i % 4 else wm.PAPER, NOISES[i % 3]
        x = wm.simulate(model, size, rng).positions()
        yield model, noise, x + noise * rng.normal(size=len(x))


def fractional_brownian(size: int, eta: float, rng: np.random.Generator) -> np.ndarray:
    """Return a Gaussian path whose MSD is t^eta, by circulant embedding."""
    k = np.arange(size + 1.0)
    covariance = ((k + 1) ** eta - 2 * k**eta + abs(k - 1) ** eta) / 2
    power = np.fft.rfft(np.r_[covariance, covariance[-2:0:-1]]).real
    white = np.fft.rfft(rng.normal(size=2 * size))
    return np.fft.irfft(np.sqrt(power) * white)[:size].cumsum()


def garch(size: int, rng: np.random.Generator) -> np.ndarray:
    moves, variance = rng.normal(size=size), 1.0
    for i in range(size):
        moves[i] *= math.sqrt(variance)
        variance = 0.02 + 0.1 * moves[i] ** 2 + 0.88 * variance
    return moves.cumsum()


def projected(size: int, rng: np.random.Generator) -> np.ndarray:
    """Return one noisy coordinate of a run-and-tumble walk in a plane."""
    speeds = np.cos(rng.uniform(0, 2 * np.pi, size))
    x = np.repeat(speeds, rng.geometric(0.1, size))[:size].cumsum()
    return x + 0.3 * rng.normal(size=size)


def errors(count: int = 36, size: int = 100_000, seed: int = 0) -> None:
    """Errors, coverage and adequacy on the walk's own records, with nothing known."""
    score((model, noise, 0.0, x) for model, noise, x in walks(count, size, seed))


def drift(count: int = 30, size: int = 3000, seed: int = 0) -> None:
    """The same with a drift of 0.02, 0.1, 0.3, 1 or 5 times v0."""
    drifts = itertools.cycle([0.02, -0.1, 0.3, -1, 5])
    score(
        (model, noise, c, x + c * np.arange(len(x)))
        for (model, noise, x), c in zip(walks(count, size, seed), drifts, strict=False)
    )


def tracks(count: int = 24, size: int = 30, seed: int = 0) -> None:
    """The same for 100 short tracks whose start is stationary, without saying so."""
    rng = np.random.default_rng(seed)

    def track(model: wm.Model, noise: float) -> np.ndarray:
        x = wm.simulate(model, size, rng, start="stationary").positions()
        return x + noise * rng.normal(size=len(x))

    score(
        (model, noise, 0.0, [track(model, noise) for _ in range(100)])
        for model, noise, _ in walks(count, size, seed)
    )


def close(count: int = 24, size: int = 10_000, seed: int = 0) -> None:
    """The same for noisy records whose v is within 1.5% of 1."""
    rng, cases = np.random.default_rng(seed), []
    for i, (model, _, _) in enumerate(walks(count, 1, seed)):
        model = wm.Model(model.N, model.tau, rng.uniform(0.985, 1.015))
        x, noise = wm.simulate(model, size, rng).positions(), (0.1, 0.3, 1.0)[i % 3]
        cases.append((model, noise, 0.0, x + noise * rng.normal(size=len(x))))
    score(cases)


def rounded(count: int = 30, size: int = 2000, seed: int = 0) -> None:
    """The same for positions that are rounded to 0.5, 1, 2, 3 or 5 times v0·dt."""
    cases = zip(walks(count, size, seed), itertools.cycle([0.5, 1, 2, 3, 5]))
    score(
        (model, math.hypot(noise, tick / math.sqrt(12)), 0.0, tick * np.round(x / tick))
        for (model, noise, x), tick in cases
    )


def score(cases: Iterable[tuple[wm.Model, float, float, Any]]) -> None:
    """Fit each case, which is a model, its noise, its drift and its positions."""
    rows, seconds, passed = [], [], []
    for model, noise, c, x in cases:
        began = time.process_time()
        fit = wm.fit(x)
        seconds.append(time.process_time() - began)
        passed.append(fit.p_value > 0.05)
        row = []
        for name in NAMES:
            true = getattr(model, name, noise if name == "noise" else c)
            low, high = fit.interval(name)
            error = fit.estimate(name) - true
            row.append([abs(error), low - 1e-9 <= true <= high, fit.determined(name)])
        rows.append(row)
        missed = [name for name, r in zip(NAMES, row, strict=True) if not r[1]]
        print(
            f"  α {model.alpha:.2f} → {fit.model.alpha:.2f}, τ {model.tau:.2f} → "
            f"{fit.model.tau:.2f}, v {model.v:.3f} → {fit.model.v:.3f}, "
            f"noise {noise:.2g}, drift {c} → {fit.estimate('drift'):.3f}, "
            f"p {fit.p_value:.2f}, {seconds[-1]:.0f} s, missed:", *missed,
            [note[:32] for note in fit.notes], flush=True,
        )  # fmt: skip
    table = np.array(rows, dtype=float)
    print(f"{len(rows)} records")
    print(f"  a fit: median {np.median(seconds):.1f} s, at most {max(seconds):.1f} s")
    print(f"  adequate: {sum(passed)}")
    print("  median error at each noise; number covered; number called determined")
    for name, column in zip(NAMES, table.transpose(1, 2, 0), strict=True):
        medians = "".join(f"{np.median(column[0, i::3]):9.2g}" for i in range(3))
        print(f"  {name:6}{medians}{column[1].sum():5.0f}{column[2].sum():5.0f}")


def adequacy(count: int = 8, size: int = 5000, seed: int = 0) -> None:
    """How often other processes are rejected."""
    rng = np.random.default_rng(seed)
    for name, make in {
        "fractional Brownian": lambda: fractional_brownian(size, wm.PAPER.eta, rng),
        "GARCH": lambda: garch(size, rng),
    }.items():
        p = np.array([wm.fit(make()).p_value for _ in range(count)])
        print(f"  {name}, {size:,} samples: {np.sum(p <= 0.05)} of {count} rejected")
        print("   ", *np.sort(p), flush=True)


def planar(count: int = 5, size: int = 2000, seed: int = 0) -> None:
    """What the fit says of one coordinate of a planar walk, which has no hierarchy."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        fit = wm.fit(projected(size, rng))
        print(f"  p = {fit.p_value:.2f}", *fit.notes, flush=True)


def null(count: int = 80, size: int = 3000, seed: int = 0) -> None:
    """False alarms and power of `null=fit`, beside the model-free test."""
    rows = []
    for i, (model, noise, x) in enumerate(walks(count, size, seed)):
        records = [x]
        if i % 5 < 2:  # one dragon of each kind, as well
            rng = np.random.default_rng([seed, i, 1])
            walk = wm.simulate(model, size, rng)
            speed = float(np.quantile(abs(walk.velocities()), 0.5))
            shock = 3 * abs(walk.velocities()).max() + 6 * noise
            walk = walk.with_dragon(wm.Sustained(0.1 * size, 0.3 * size, speed))
            y = walk.with_dragon(wm.Shock(0.7 * size, shock)).positions()
            records.append(y + noise * rng.normal(size=len(y)))
        for dragons, y in enumerate(records):
            fitted = wm.detect(y, null=wm.fit(y), simulations=59)
            p = [
                c.p_value
                for r in (fitted, wm.detect(y))
                for c in (r.shock, r.sustained)
            ]
            rows.append([dragons, *p])
            print(
                f"  α {model.alpha:.2f}, v {model.v:.2f}, noise {noise},",
                np.round(rows[-1], 3),
                flush=True,
            )
    table = np.array(rows)
    print(f"{size:,} samples; null=fit: shock, sustained; model-free: shock, sustained")
    for dragons, name in enumerate(["false alarms", "power"]):
        fired = table[table[:, 0] == dragons, 1:] <= 0.05
        print(f"  {name} of {len(fired)}:", *fired.sum(axis=0))


ANDI = """
import sys
import numpy as np
from andi_datasets.models_theory import models_theory
from andi_datasets.utils_trajectories import normalize

count, seed = int(sys.argv[1]), int(sys.argv[2])
np.random.seed(seed)
records = {"etas": np.random.choice(np.arange(21, 41) / 20, count)}
for i, eta in enumerate(records["etas"]):
    x = normalize(models_theory().lw(1000, eta)).ravel()
    x = x + np.random.choice([0.1, 0.5, 1]) * np.random.randn(1000)
    records[f"x{i}"] = abs(np.random.randn()) * x[: np.random.randint(10, 1001)]
np.savez(sys.argv[3], **records)
"""


def andi(count: int = 400, size: int = 0, seed: int = 0) -> None:
    """Mean error in the exponent of Lévy walks, prepared as in the AnDi challenge."""
    python = os.environ.get("WMCTRW_ANDI_PYTHON")
    if not python:
        print(
            "  Skipped. andi-datasets needs an environment of its own:\n"
            "    python -m venv andi && andi/bin/pip install andi-datasets ipython\n"
            "  Then set WMCTRW_ANDI_PYTHON=andi/bin/python."
        )
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "records.npz")
        subprocess.run([python, "-c", ANDI, str(count), str(seed), path], check=True)
        with np.load(path) as file:
            etas, records = file["etas"], [file[f"x{i}"] for i in range(count)]
    rows = []
    for x in records:
        lags = np.arange(1, max(len(x) // 10, 4) + 1)
        slope = np.polyfit(np.log(lags), np.log(wm.msd(x, lags[-1])[1:]), 1)[0]
        # A Lévy walk has one speed, and no ladder to decide tau. Its flights last 1
        # or more: tau0 = 1.37 gives their mean, ζ(1.5), in the middle of the range.
        fits = wm.fit(x, v=1, tau=3), wm.fit(x, v=1, tau=3, tau0=1.37)
        # The exponent is known to exceed 1, and a median minimises the mean error.
        draws = [fit.draws("eta") for fit in fits]
        medians = [np.median(d[d > 1]) if np.any(d > 1) else 1 for d in draws]
        rows.append([np.clip(slope, 1, 2), fits[0].model.eta, *medians])
    misses = abs(np.array(rows) - etas[:, None])
    names = (
        "slope of the MSD",
        "model.eta",
        "median of the draws",
        "also with tau0 held",
    )
    for name, miss in zip(names, misses.T, strict=True):
        print(f"  {name:30}{miss.mean():.3f} ± {miss.std() / math.sqrt(count):.3f}")


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (
            errors,
            drift,
            tracks,
            close,
            rounded,
            adequacy,
            planar,
            null,
            andi,
        )
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {list(parts)}; by default all")
    for option in ("--count", "--size", "--seed"):
        parser.add_argument(option, type=int, default=argparse.SUPPRESS)
    options = vars(parser.parse_args())
    for name in options.pop("parts") or parts:
        print(parts[name].__doc__)
        began = time.process_time()
        parts[name](**options)
        print(f"  This part took {time.process_time() - began:.0f} s.")
