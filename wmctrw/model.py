"""The parameters of the walk, and what follows from them for a single step."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ._inputs import Floats, levels, real, reals

ON_THE_LINE = 1e-15  # a ratio this close to 1 is 1, to within rounding


@dataclass(frozen=True)
class Model:
    r"""A Weierstrass-Mandelbrot continuous-time random walk (Eqs. 2–6).

    Each step draws a level :math:`j` with weight :math:`w_j \propto N^{-j}`, lasts
    an exponential time of mean :math:`\tau_0\tau^j`, and moves left or right at the
    speed :math:`v_0 v^j`. The defaults are the paper's, also known as ``wm.PAPER``.

    Parameters
    ----------
    N : float
        Each level is `N` times rarer than the one below. Any real number above 1.
    tau : float
        Each level lasts `tau` times longer. Above 1.
    v : float
        Each level is `v` times faster. Above 0.
    tau0, v0 : float
        Mean duration and speed in level 0.
    """

    N: float = 4
    tau: float = 2.52
    v: float = 0.992
    tau0: float = 1.0
    v0: float = 1.0

    def __post_init__(self) -> None:
        for name, above in {"N": 1, "tau": 1, "v": 0, "tau0": 0, "v0": 0}.items():
            object.__setattr__(self, name, real(name, getattr(self, name), above))

    @property
    def b(self) -> float:
        r"""Growth of the step length per level, :math:`b = v\tau`."""
        return self.v * self.tau

    @property
    def b0(self) -> float:
        r"""Mean step length in level 0, :math:`b_0 = v_0\tau_0`."""
        return self.v0 * self.tau0

    @property
    def alpha(self) -> float:
        r"""Tail exponent of the durations, :math:`\alpha = \ln N/\ln\tau`."""
        return math.log(self.N) / math.log(self.tau)

    @property
    def beta(self) -> float:
        r"""Tail exponent of the step lengths, :math:`\beta = \ln N/\ln b`.

        It is infinite at :math:`b = 1` and negative below, where steps shrink with
        their level and there is no heavy tail.
        """
        return math.log(self.N) / math.log(self.b) if self.b != 1 else math.inf

    @property
    def eta(self) -> float:
        r"""Exponent of the mean-square displacement, :math:`\sim t^\eta`.

        In the superdiffusion phase it is Eq. 13,
        :math:`\eta = 1 + 2\alpha(1/\beta - 1/2)`. It is 1 for normal diffusion and
        infinite where the stationary MSD is. Where there is no stationary state it
        is `eta_fresh`.
        """
        return math.inf if self.phase == "infinite MSD" else self.eta_fresh

    @property
    def eta_fresh(self) -> float:
        r"""Exponent of the MSD of walkers that all begin a step at time 0.

        For :math:`\alpha \le 1` it is :math:`\max(\alpha, 2\alpha/\beta)`. It is
        infinite if :math:`v^2 \ge N`, where the first step's speed has no variance.
        """
        if self.deficit(v=2) <= 0:
            return math.inf
        flight = 2 + 2 * math.log(self.v) / math.log(self.tau)  # 2α/β
        if self.is_stationary:
            return max(1.0, 1 + flight - self.alpha)
        return max(self.alpha, flight)

    @property
    def is_stationary(self) -> bool:
        r"""Whether a stationary state exists, :math:`\alpha > 1`."""
        return self.deficit(tau=1) > 0

    @property
    def phase(self) -> str:
        r"""Name of the diffusion phase.

        With :math:`\alpha > 1`, as :math:`1/\beta` grows: ``"normal diffusion"``,
        ``"marginal diffusion"`` (:math:`\beta = 2`, MSD :math:`\sim t\ln t`),
        ``"superdiffusion"`` (Eq. 10) and ``"infinite MSD"``.

        With :math:`\alpha \le 1` the walk ages, and by `eta_fresh` its phase is
        ``"non-stationary"`` followed by ``"subdiffusion"``, ``"diffusion"``,
        ``"enhanced diffusion"``, ``"ballistic"``, ``"hyperballistic"`` or
        ``"infinite MSD"``. Logarithmic factors on the borders go unnamed.
        """
        if self.is_stationary:
            if self.deficit(tau=1, v=2) <= 0:
                return "infinite MSD"
            spare = self.deficit(tau=2, v=2)
            if spare == 0:
                return "marginal diffusion"
            return "normal diffusion" if spare > 0 else "superdiffusion"
        eta = round(self.eta_fresh, 12)
        names = {
            "subdiffusion": eta < 1,
            "diffusion": eta == 1,
            "enhanced diffusion": eta < 2,
            "ballistic": eta == 2,
            "hyperballistic": eta < math.inf,
            "infinite MSD": True,
        }
        return "non-stationary " + next(name for name in names if names[name])

    @property
    def mean_duration(self) -> float:
        r"""Mean duration of a step (Eq. 7), infinite for :math:`\alpha \le 1`."""
        return self.tau0 * self._moment(tau=1)

    @property
    def mean_square_step(self) -> float:
        r"""Mean square of a step's length (Eq. 8), infinite if :math:`b^2 \ge N`."""
        return 2 * self.b0**2 * self._moment(tau=2, v=2)

    @property
    def D_st(self) -> float:
        r"""Fractional diffusion coefficient of the superdiffusion phase (Eq. 12).

        .. math:: D_{st} = v_0^2\tau_0^{2-\eta}\,\frac{1 - \tau/N}{\ln\tau}\,
                  \frac{\pi}{\sin\pi(\eta - 1)}
        """
        if self.phase != "superdiffusion":
            raise ValueError(
                f"This model's phase is '{self.phase}', but the power law holds only "
                "for stationary superdiffusion: choose tau < N and "
                "tau·v² < N < (tau·v)² (Eq. 10)."
            )
        # η − 1 and 2 − η have the same sine: take the smaller, which is the sharper.
        edges = self.log_ratio(tau=2, v=2), -self.log_ratio(tau=1, v=2)
        log_tau = math.log(self.tau)
        sine = math.sin(math.pi * min(edges) / log_tau)
        units = self.v0**2 * self.tau0 ** (2 - self.eta)
        return units * self.deficit(tau=1) / log_tau * math.pi / sine

    def weight(self, j: ArrayLike) -> Floats:
        r"""Share of the steps in level `j`, :math:`w_j = (1 - 1/N)N^{-j}` (Eq. 3)."""
        return self.deficit() * self.N ** -levels(j)

    def time_share(self, j: ArrayLike) -> Floats:
        r"""Share of the time in level `j`, :math:`p_j = (1 - \tau/N)(\tau/N)^j`."""
        self.require_stationary("the share of time in a level")
        return self.deficit(tau=1) * (self.tau / self.N) ** levels(j)

    def level_duration(self, j: ArrayLike) -> Floats:
        r"""Mean duration of a step in level `j`, :math:`\tau_j = \tau_0\tau^j`."""
        return self.tau0 * self.tau ** levels(j)

    def level_speed(self, j: ArrayLike) -> Floats:
        r"""Speed in level `j`, :math:`v_j = v_0 v^j`."""
        return self.v0 * self.v ** levels(j)

    def level_density(self, j: ArrayLike, t: ArrayLike) -> Floats:
        r"""Density :math:`e^{-t/\tau_j}/\tau_j` of durations in level `j`.

        This is Eqs. 4–6 integrated over the displacement, which given :math:`j` and
        :math:`t` is :math:`\pm v_j t`.
        """
        mean = self.level_duration(j)
        return np.exp(-reals("t", t, least=0) / mean) / mean

    def deficit(self, tau: int = 0, v: int = 0) -> float:
        r"""Return :math:`1 - \tau^m v^n/N` for the powers ``tau=m, v=n``.

        A sum over levels of :math:`w_j\tau_j^m v_j^n` converges where this is
        positive. It is computed in exact fractions, since it is small near the
        border of a phase.
        """
        ratio = Fraction(self.tau) ** tau * Fraction(self.v) ** v / Fraction(self.N)
        deficit = float(max(1 - ratio, Fraction(-1e300)))
        return 0.0 if (tau or v) and abs(deficit) < ON_THE_LINE else deficit

    def log_ratio(self, tau: int = 0, v: int = 0) -> float:
        r"""Return :math:`\ln(\tau^m v^n/N)`, to full precision also near 0."""
        if abs(deficit := self.deficit(tau, v)) < 0.5:
            return math.log1p(-deficit)
        return tau * math.log(self.tau) + v * math.log(self.v) - math.log(self.N)

    def require_stationary(self, what: str) -> None:
        """Raise a ValueError about `what` unless a stationary state exists."""
        if not self.is_stationary:
            raise ValueError(
                f"There is no stationary state for alpha = {self.alpha:.4g} ≤ 1, so "
                f"{what} does not exist. Choose tau < N, or simulate with "
                "start='fresh'."
            )

    def _moment(self, tau: int = 0, v: int = 0) -> float:
        deficit = self.deficit(tau, v)
        return self.deficit() / deficit if deficit > 0 else math.inf


#: The parameters of the paper's simulations.
PAPER = Model()


def require_start(model: Model, start: str) -> None:
    """Refuse what is no model, and a start that is unknown or that it cannot have."""
    require_model(model)
    if start not in ("fresh", "stationary"):
        raise ValueError(f"start must be 'fresh' or 'stationary': {start!r}.")
    if start == "stationary":
        model.require_stationary("a stationary start")


def require_model(model: Model) -> None:
    """Raise a TypeError unless `model` is a `Model`."""
    if not isinstance(model, Model):
        raise TypeError(f"model must be a wm.Model, such as wm.PAPER, not {model!r}.")
