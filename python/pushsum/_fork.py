"""gRPC does not work in a child that was forked after its parent began to use it."""

import os

from ._errors import Error

_user: int | None = None


def begin_using_grpc() -> None:
    global _user
    if _user not in (None, os.getpid()):
        raise Error("this process was forked after its parent had talked to an agent, and gRPC "
                    "does not survive that; use multiprocessing.get_context('spawn')")
    _user = os.getpid()
