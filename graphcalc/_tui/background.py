"""Run work in a thread. It gives way to keys, and stops when nobody waits for it any more."""

import asyncio
import sys
import time
from collections.abc import Callable
from threading import Event
from typing import TypeVar

from graphcalc._tools.studies.progress import Listener

Found = TypeVar("Found")

_TELL_EVERY, _KEYS_PAUSE = 0.2, 0.3
_resume_at = 0.0


class _Abandoned(Exception):
    pass


def give_way() -> None:
    """Hold all work at its next report of progress, until the keys pause."""
    global _resume_at
    _resume_at = time.monotonic() + _KEYS_PAUSE
    # Until then a key waits for the interpreter some ten times, by default for 5 ms each.
    sys.setswitchinterval(0.0005)


async def in_background(work: Callable[[Listener], Found], tell: Listener | None = None) -> Found:
    """Run `work` in a thread. `tell` is given the share done, on the screen's own thread."""
    abandoned, shares = Event(), [0.0]

    def listener(done: float) -> None:
        while not abandoned.is_set() and (wait := _resume_at - time.monotonic()) > 0:
            abandoned.wait(wait)
        if abandoned.is_set():
            raise _Abandoned
        shares[0] = max(shares[0], done)

    task = asyncio.ensure_future(asyncio.to_thread(work, listener))
    try:
        while not (await asyncio.wait([task], timeout=_TELL_EVERY))[0]:
            if tell:
                tell(shares[0])
        return task.result()
    finally:
        abandoned.set()
        task.cancel()
