"""From steps in continuous time to velocities averaged over dt."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Lock

import numpy as np

from .._inputs import Floats
from .draws import Batch
from .machine import kernel
from .running import Run

AHEAD = 16  # samples written at each step, needed or not
STOCK = 4  # batches that idle threads may draw in advance
#: The velocity of the current step; its end, in samples from the start of the current
#: sample; and that sample's value, up to that end.
State = tuple[float, float, float]


class Sampler:
    """Replays a stream of steps as samples, into one array after another.

    No clock counts the total time. The sampler keeps only how far it is into the
    current sample, so it is as precise after 10¹² samples as at the start.
    """

    def __init__(self, stream: Iterator[Batch], dt: float, run: Run) -> None:
        self.stream, self.rate, self.run = stream, 1 / dt, run
        self.duration = self.velocity = np.empty(0)  # the steps still to come
        self.state: State = 0.0, 0.0, 0.0
        self.drawn: SimpleQueue[Batch] = SimpleQueue()
        self.drawing = Lock()
        if run.threads > 1:
            run.meanwhile = self.draw_ahead

    def draw_ahead(self, most: int = STOCK) -> bool:
        """Draw one more batch, unless `most` are waiting. Return whether it did."""
        with self.drawing:
            if wanted := self.drawn.qsize() < most:
                self.drawn.put(next(self.stream))
            return wanted

    def fill(self, out: Floats) -> None:
        """Write the next ``len(out)`` samples."""
        while out.size:
            if not self.duration.size:
                _, self.duration, self.velocity = self._next_batch()
            used, written, self.state = _render(
                self.duration, self.velocity, self.rate, self.state, out
            )
            self.duration, self.velocity = self.duration[used:], self.velocity[used:]
            out = out[written:]
            self.run.advance(written)

    def _next_batch(self) -> Batch:
        """Take a batch. If another thread is drawing, wait for that batch alone.

        Waiting for the lock would last until the other had drawn its whole stock.
        """
        while True:
            if not self.drawing.locked():
                self.draw_ahead(most=1)
            with suppress(Empty):
                return self.drawn.get(timeout=0.01)
            self.run.advance(0)


def with_dragons(
    sampler: Sampler,
    dragons: Sequence[tuple[int, int, float, int]],
    inspect: Callable[[Floats], None],
) -> Callable[[Floats], None]:
    """Return a `fill` that puts in the dragons, each given as a `dragons.Place`.

    `inspect` sees every array once it is filled.
    """
    done = 0

    def fill(out: Floats) -> None:
        nonlocal done
        written = 0
        for first, length, velocity, replaces in dragons:
            begin, end = max(first - done, 0), min(first + length - done, out.size)
            if begin < end:
                sampler.fill(out[written : begin + replaces])
                out[begin:end] = velocity
                sampler.run.advance(end - begin - replaces)
                written = end
        sampler.fill(out[written:])
        inspect(out)
        done += out.size

    return fill


@kernel()
def _render(
    duration: Floats, velocity: Floats, rate: float, state: State, out: Floats
) -> tuple[int, int, State]:
    """Write samples until `out` is full or the steps run out.

    Whether a step ends in this sample or the next is a coin toss, which a processor
    cannot predict. So each step writes more samples than it is likely to need, and
    the following steps overwrite the surplus.
    """
    speed, end, moved = state
    i = step = 0
    while True:
        if not end < out.size - i:  # the current step lasts to the end of `out`
            out[i] = moved
            out[i + 1 :] = speed
            end -= out.size - i
            return step, out.size, (speed, end, speed * min(end, 1.0))
        if step == duration.size and end < 1:
            return step, i, (speed, end, moved)
        whole = int(end)  # samples that the current step completes
        out[np.uint64(i)] = moved
        if whole <= AHEAD and i + AHEAD < out.size:
            for k in range(AHEAD):
                out[np.uint64(i + 1 + k)] = speed
        else:
            out[i + 1 : i + whole] = speed
        i += whole
        end -= np.floor(end)
        moved = speed * end if whole else moved
        if step < duration.size:
            speed, length = velocity[np.uint64(step)], duration[np.uint64(step)] * rate
            moved += speed * min(length, 1 - end)
            end += length
            step += 1
