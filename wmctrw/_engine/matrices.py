"""Exponentials of small matrices."""

from threading import Lock

from scipy import linalg
from threadpoolctl import ThreadpoolController

from .._inputs import Floats

_BLAS, _TURN = ThreadpoolController().select(user_api="blas"), Lock()


def expm(matrices: Floats) -> Floats:
    """Return SciPy's `expm`, computed on one thread.

    More gain nothing at this size. Where the cores are shared, as on Binder, they
    spin while they wait for each other, and a fit takes many times as long.
    """
    with _TURN, _BLAS.limit(limits=1):
        return linalg.expm(matrices)
