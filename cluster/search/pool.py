"""The pool topology: islands leave their latest elites with the coordinator, and each takes what it has not had."""

from collections.abc import Sequence
from typing import NamedTuple

from problems.problem import Cost

REACH = 24  # The most postings that an island takes at a time,
MOST_BYTES = 16 * 2**20  # and their greatest size beyond the first.


class Posting(NamedTuple):
    """The elites that an island sent last."""

    cost: Cost  # Of the best of them.
    source: int
    turn: int  # When they came: the round of a replay, or else the number of postings before.
    packed: bytes


def news_for(island: int, since: int, postings: Sequence[Posting], count: int, epoch: int) -> list[bytes]:
    """Return what others have posted from the turn `since` on.

    Where that is too much, half are the best, which so reach everyone at once. The other half come from a stretch of
    the `count` islands that moves on with each epoch, so that the variety of the whole run reaches everyone in time.
    """
    unread = sorted(posting for posting in postings if posting.turn >= since and posting.source != island)
    leaders, others = unread[: REACH // 2], unread[REACH // 2 :]
    others.sort(key=lambda posting: (posting.source - island - epoch * REACH // 2) % count)
    taken: list[bytes] = []
    for posting in (leaders + others)[:REACH]:
        if taken and sum(map(len, taken)) + len(posting.packed) > MOST_BYTES:
            break
        taken.append(posting.packed)
    return taken
