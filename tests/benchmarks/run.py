"""Time the module beside its peers. Each target is a ratio within this one run.

Run it with `make bench` on an idle machine. The peers need about 7 GB.
With `--long` it also runs a hundred times the paper's size, for a few minutes.
"""

from __future__ import annotations

import argparse
import cProfile
import math
import platform
import pstats
import subprocess
import sys
import time
import warnings
from collections.abc import Callable

import numpy as np
from scipy import fft

import wmctrw as wm
from wmctrw._engine import spectra
from wmctrw._engine.machine import cores
from wmctrw.paper import MAX_LAG, T_TOT

WALK = wm.simulate(wm.PAPER, T_TOT, seed=1)


def timed(jobs: dict[str, Callable[[], object]], rounds: int) -> list[float]:
    """Print and return each job's best time. Jobs alternate, so noise hits all."""
    best = dict.fromkeys(jobs, math.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            began = time.perf_counter()
            job()
            best[name] = min(best[name], time.perf_counter() - began)
    for name, seconds in best.items():
        print(f"  {name:44}{seconds:8.2f} s", flush=True)
    return list(best.values())


def target(name: str, value: float, low: float = 0, high: float = math.inf) -> None:
    """Print a result beside its target."""
    goal = f"≥ {low:g}" if low else f"≤ {high:g}"
    verdict = "met" if low <= value <= high else "MISSED"
    print(f"  {name:44}{value:8.2f}   target {goal}: {verdict}", flush=True)


def draw_numbers() -> None:
    """The yardstick: merely draw an exponential and a uniform number per sample."""
    rng, block = np.random.default_rng(0), np.empty(10**5)
    for _ in range(int(T_TOT) // block.size):
        rng.standard_exponential(out=block)
        rng.random(out=block)


def fresh_process(code: str) -> float:
    """Run code in a new interpreter, and return its peak memory in MB."""
    peak = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    if sys.platform != "linux":
        peak = "print('nan')"
    command = [sys.executable, "-c", f"import wmctrw as wm; {code}; {peak}"]
    return float(subprocess.check_output(command)) * 1024 / 1e6


def peers() -> None:
    import multipletau
    import tidynamics
    from statsmodels.tsa.stattools import acovf

    print("An array of 3e7 samples, lags to 1e5")
    u = wm.simulate(wm.PAPER, 3e7, seed=1).velocities(progress=False)
    jobs = {
        "wm.vaf": lambda: wm.vaf(u, MAX_LAG, progress=False),
        "statsmodels acovf": lambda: acovf(u, adjusted=True, fft=True, nlag=MAX_LAG),
        "tidynamics.acf": lambda: tidynamics.acf(u),
        "multipletau (few lags, approximate)": lambda: multipletau.autocorrelate(u),
    }
    ours, statsmodels, tidy, _ = timed(jobs, 4)
    target("statsmodels / wm.vaf", statsmodels / ours, low=15)
    target("tidynamics / wm.vaf", tidy / ours, low=40)


def gaps() -> None:
    import pandas as pd
    import trackpy

    print("A track in a plane: 1e5 frames, a tenth of them lost, 1,000 lags")
    rng = np.random.default_rng(0)
    track = pd.DataFrame(rng.normal(size=(10**5, 2)).cumsum(axis=0), columns=["x", "y"])
    track = track[rng.random(len(track)) > 0.1]
    theirs = track.assign(frame=track.index)
    jobs = {
        "wm.msd": lambda: wm.msd(track, 1000, progress=False),
        "trackpy.msd": lambda: trackpy.msd(theirs, 1, 1, max_lagtime=1000),
    }
    with warnings.catch_warnings(action="ignore"):  # trackpy's, about pandas
        ours, peer = timed(jobs, 4)
    target("trackpy / wm.msd", peer / ours, low=20)


def stages() -> None:
    print("Shares of the four stages, in wm.replicate on one thread")
    profile = cProfile.Profile()
    profile.runcall(wm.replicate, 1, threads=1, progress=False)
    calls = pstats.Stats(profile).get_stats_profile().func_profiles
    names = {
        "Drawing steps": "draw",
        "Turning steps into samples": "_render",
        "Transforming blocks": "transform",
        "Multiplying spectra": "add_products",
    }
    total = sum(calls[function].cumtime for function in names.values())
    for stage, function in names.items():
        print(f"  {stage:44}{calls[function].cumtime / total:8.0%}")

    block = 2**17
    x, plan, out = np.ones(block), spectra.plan(block), spectra.planes(1, block)
    jobs = {
        "200 blocks, our transform": lambda: spectra.transform(x[None], 0.0, plan, out),
        "the same padded, SciPy's rfft": lambda: fft.rfft(x, 2 * block).size,
    }
    ours, scipy = timed(
        {k: lambda j=j: [j() for _ in range(200)] for k, j in jobs.items()}, 5
    )
    print(f"  {'SciPy / ours':44}{scipy / ours:8.2f}")


def paper_size() -> None:
    print("The paper's size, 1.4e8 samples, simulation included")
    jobs = {
        "NumPy draws 2.8e8 numbers": draw_numbers,
        "walk.vaf": lambda: WALK.vaf(MAX_LAG, progress=False),
        "walk.vaf, one thread": lambda: WALK.vaf(MAX_LAG, threads=1, progress=False),
        "walk.vaf, two threads": lambda: WALK.vaf(MAX_LAG, threads=2, progress=False),
        "wm.replicate": lambda: wm.replicate(1, progress=False),
    }
    drawing, default, one, two, replicate = timed(jobs, 7)
    longer = wm.simulate(wm.PAPER, 10 * T_TOT, seed=1)
    equally_long = {  # a short job's best time would profit from the quiet moments
        "walk.vaf, ten times over": lambda: [jobs["walk.vaf"]() for _ in range(10)],
        "walk.vaf, 1.4e9 samples": lambda: longer.vaf(MAX_LAG, progress=False),
    }
    repeated, tenfold = timed(equally_long, 3)
    target("walk.vaf / drawing", default / drawing, high=1.5)
    target("wm.replicate / walk.vaf", replicate / default, high=1.5)
    target("one thread / two threads", one / two, low=1.6)
    target("ten times the duration / walk.vaf", 10 * tenfold / repeated, high=11)


def footprint() -> None:
    print("In a new process")
    small = "wm.simulate(wm.PAPER, 1e4, 0).vaf(100)"
    (start,) = timed({"import and a small walk": lambda: fresh_process(small)}, 3)
    target("seconds to start", start, high=2)
    target("wm.replicate, MB", fresh_process("wm.replicate()"), high=500)
    once, tenfold = (
        fresh_process(f"wm.simulate(wm.PAPER, {duration}, 1).vaf({MAX_LAG})")
        for duration in (T_TOT, 10 * T_TOT)
    )
    target("walk.vaf, MB", once, high=500)
    target("memory at ten times the duration / once", tenfold / once, high=1.05)


def long_run() -> None:
    print("A hundred times the paper's size, 1.4e10 samples")
    walk, results = wm.simulate(wm.PAPER, 100 * T_TOT, seed=0), []
    timed({"walk.lag_sums": lambda: results.append(walk.lag_sums(MAX_LAG))}, 1)

    # The same path from its steps: the clock and the position summed exactly, and
    # the VAF from the pairs that lie within one step, which is right at long lags.
    lags = np.array([100, 10_000, MAX_LAG])
    times, moves, within = [-walk.duration], [], np.zeros(lags.size)
    for batch in walk._batches():
        left, span = -math.fsum(times), batch.duration.sum()
        steps = batch.between(0, left) if left < span else batch
        moves.append(steps.displacement.sum())
        long = steps.duration > lags[0]
        overlaps = np.maximum(steps.duration[long] - lags[:, None], 0)
        within += overlaps @ steps.velocity[long] ** 2
        if left < span:
            break
        times = [-left, math.fsum([*times, left]), span]

    C, own = results[0].vaf(), dict(zip(lags, within / walk.duration, strict=True))
    for lag in (0, 1, *lags):
        exact = wm.theory.vaf(wm.PAPER, lag, dt=1)
        note = f", from the steps {own[lag]:.6f}" if lag in own else ""
        print(f"  C({lag}) = {C[lag]:.6f}, exact {exact:.6f}{note}")
    end = results[0].mean * walk.duration
    print(f"  final position {end:.6f}, from the steps {math.fsum(moves):.6f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long", action="store_true", help="also run 1.4e10 samples")
    sections = [paper_size, footprint, stages, peers, gaps]
    sections += [long_run] * parser.parse_args().long
    print(f"{platform.machine()}, {cores()} cores, NumPy {np.__version__}")
    wm.replicate(progress=False)  # compile, or load the cache
    for section in sections:
        section()
