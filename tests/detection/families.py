"""Dragon-free series, ``make(rng, n)``, for the detector's tests and its benchmark."""

import numpy as np
from scipy.fft import irfft, rfft
from scipy.signal import lfilter

import wmctrw as wm


def walk(N, tau, v, **options):
    model = wm.Model(N, tau, v)
    assert model.phase == "superdiffusion"
    return lambda rng, n: wm.simulate(model, n, rng, **options).positions()


def blurred(rng, x, position=0.0, velocity=0.0, tick=0.0):
    """Add noise to the positions or the velocities, or round the positions."""
    if position:
        x = x + position * rng.normal(size=len(x))
    if velocity:
        x = x + velocity * rng.normal(size=len(x)).cumsum()
    return tick * np.round(x / tick) if tick else x


def noisy(make, **noise):
    return lambda rng, n: blurred(rng, make(rng, n), **noise)


def trending(make, drift):
    def with_trend(rng, n):
        x = make(rng, n)
        return x + drift * np.arange(len(x))

    return with_trend


def gaussian(rng, n):
    return rng.normal(size=n).cumsum()


def garch(rng, n):
    moves, variance = [], 1.0
    for z in rng.normal(size=n).tolist():
        moves.append(z * variance**0.5)
        variance = 0.02 + 0.1 * moves[-1] ** 2 + 0.88 * variance
    return np.cumsum(moves)


def student(rng, n, freedom=3):
    return rng.standard_t(freedom, n).cumsum()


def stable(alpha):
    """A Lévy flight, by the formula of Chambers, Mallows and Stuck."""

    def make(rng, n):
        angle, wait = rng.uniform(-np.pi / 2, np.pi / 2, n), rng.exponential(size=n)
        factor = (np.cos((1 - alpha) * angle) / wait) ** (1 / alpha - 1)
        return np.cumsum(factor * np.sin(alpha * angle) / np.cos(angle) ** (1 / alpha))

    return make


paper = walk(4, 2.52, 0.992)

FAMILIES = {
    "the paper's walk": paper,
    "slow levels": walk(4, 3.5, 0.7, start="stationary"),
    "fast levels": walk(4, 2, 1.2),
    "short fast levels": walk(4, 1.4, 1.6),
    "close levels": walk(2, 1.5, 1.1),
    "distant levels": walk(10, 3, 1.4),
    "Gaussian": gaussian,
    "Student, 3": student,
    "Student, 2": lambda rng, n: student(rng, n, 2),
    "GARCH": garch,
    "fine tick": lambda rng, n: student(rng, n).round(),
    "coarse tick": lambda rng, n: (student(rng, n) / 4).round(),
    "log of ticks": lambda rng, n: np.log((20 + student(rng, n) / 300).round(2)),
    "mostly zero": lambda rng, n: np.cumsum(
        rng.standard_t(3, n) * (rng.random(n) < 0.1)
    ),
    "walk, position noise 1": noisy(paper, position=1),
    "walk, position noise 10": noisy(paper, position=10),
    "walk, velocity noise 0.3": noisy(paper, velocity=0.3),
    "walk, velocity noise 1": noisy(paper, velocity=1),
    "walk, rounded to 5": noisy(paper, tick=5),
    "fast levels, position noise 3": noisy(walk(4, 2, 1.2), position=3),
    "noisy walk, trend 0.3": trending(noisy(paper, position=1), 0.3),
    "Pareto, one-sided": lambda rng, n: (rng.pareto(1.5, n) - 1).cumsum(),
}

# A light bulk hides their heavy tail, which a short record may not reach.
FLIGHTS = {
    "stable 1.5": stable(1.5),
    "stable 1.8": stable(1.8),
    "stable 1.9": stable(1.9),
    "stable 1.95": stable(1.95),
    "Cauchy": stable(1),
    "Cauchy, position noise 3": noisy(stable(1), position=3),
    "Cauchy, position noise 30": noisy(stable(1), position=30),
    "stable 1.5, position noise 5": noisy(stable(1.5), position=5),
}

# The noise hides all of the heavy tail but a few events, even in 10,000 samples.
HIDDEN = {
    "Cauchy, position noise 1000": noisy(stable(1), position=1000),
    "short fast, position noise 10": noisy(walk(4, 1.4, 1.6), position=10),
    "short fast, velocity noise 5": noisy(walk(4, 1.4, 1.6), velocity=5),
}


def autoregressive(rng, n, memory):
    return lfilter([1], [1, -memory], rng.normal(size=n))


def fractional(rng, n, hurst):
    """A walk whose moves have a power-law spectrum, like fractional Brownian motion."""
    spectrum = rfft(rng.normal(size=4 * n))
    spectrum[1:] *= np.arange(1, len(spectrum)) ** (0.5 - hurst)
    return irfft(spectrum)[:n].cumsum()


def switching(rng, n, values, mean_duration):
    """Hold one of the values for an exponential time, then draw again."""
    return values[np.cumsum(rng.random(n) < 1 / mean_duration) % len(values)]


# No constant of the detector was chosen on these. Only the benchmark runs them.
UNSEEN = {
    "Gaussian, trend 0.05": trending(gaussian, 0.05),
    "Student 2.5, trend -1": trending(lambda rng, n: student(rng, n, 2.5), -1),
    "close levels, trend 0.6": trending(walk(2, 1.5, 1.1), 0.6),
    "another walk, trend, rounded": noisy(trending(walk(3, 2.2, 0.9), 0.2), tick=2),
    "another walk, both noises": noisy(walk(6, 3, 1.1), position=2, velocity=0.5),
    "persistent moves": lambda rng, n: autoregressive(rng, n, 0.9).cumsum(),
    "trapped particle": lambda rng, n: autoregressive(rng, n, 0.99),
    "fractional, H = 0.3": lambda rng, n: fractional(rng, n, 0.3),
    "fractional, H = 0.8": lambda rng, n: fractional(rng, n, 0.8),
    "run and tumble, noise 1": noisy(
        lambda rng, n: switching(rng, n, np.cos(7 * rng.random(n)), 20).cumsum(),
        position=1,
    ),
    "two diffusivities": lambda rng, n: np.cumsum(
        switching(rng, n, np.array([1, 3]), 100) * rng.normal(size=n)
    ),
    "stochastic volatility": lambda rng, n: np.cumsum(
        np.exp(0.1 * autoregressive(rng, n, 0.98)) * rng.normal(size=n)
    ),
    "gamma moves": lambda rng, n: rng.gamma(0.5, size=n).cumsum(),
    "skewed, heavy moves": lambda rng, n: np.cumsum(0.5 - rng.standard_t(4, n) ** 2),
    "waits between jumps": lambda rng, n: np.cumsum(
        np.isin(np.arange(n), np.ceil(rng.pareto(1.3, n)).cumsum())
        * rng.normal(0.3, 1, n)
    ),
    "stepping motor, noise 0.3": noisy(
        lambda rng, n: rng.poisson(0.1, n).cumsum(), position=0.3
    ),
}
