"""Keeps gRPC usable in a forked child.

A child would share gRPC's sockets and its epoll set with the parent, and have none of its threads.
But gRPC shuts down when its last channel closes, and starts afresh with the next. So all channels
are closed before a fork, and each side connects again when it needs to. That is impossible while
a call is in progress, and then the child is told so.
"""

import os
import threading
import weakref
from typing import Protocol

from ._errors import Error


class Closable(Protocol):
    def close(self) -> None: ...


channels: "weakref.WeakSet[Closable]" = weakref.WeakSet()
lock = threading.RLock()
_users = 0
_spoiled = False


def begin_using_grpc() -> None:
    global _users
    if _spoiled:
        raise Error("this process was forked while its parent was in a call to an agent, was "
                    "reading `answers()` or had a CostService, and gRPC does not survive that; "
                    "use multiprocessing.get_context('spawn')")
    with lock:
        _users += 1


def end_using_grpc() -> None:
    global _users
    with lock:
        _users -= 1


def _before() -> None:
    lock.acquire()
    if _users == 0 and not _spoiled:
        for channel in list(channels):
            channel.close()


def _in_child() -> None:
    global _spoiled
    _spoiled = _spoiled or _users > 0
    lock.release()


os.register_at_fork(before=_before, after_in_parent=lock.release, after_in_child=_in_child)
