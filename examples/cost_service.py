#!/usr/bin/env python3
"""A cost service: one agent's own convex cost, served over gRPC.

This one is the cost of a trip from a depot at x to a site: the distance along
a grid of streets, plus a surcharge that grows with its square. To serve your
own, change `trip_cost`. It needs pushsum's Python package.

    cost_service.py --listen 127.0.0.1:7501 --site 1 5
"""

import argparse
import contextlib
import signal
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

import pushsum


def trip_cost(site: Sequence[float]) -> Callable[[ArrayLike], tuple[float, ArrayLike]]:
    def cost(x: ArrayLike) -> tuple[float, ArrayLike]:
        """The value and a subgradient."""
        legs = np.subtract(x, site)
        return np.abs(legs).sum() + 0.05 * legs @ legs, np.sign(legs) + 0.1 * legs
    return cost


def main() -> None:
    parser = argparse.ArgumentParser(description="Serves the cost of a trip to one site.")
    parser.add_argument("--listen", required=True, metavar="HOST:PORT")
    parser.add_argument("--site", required=True, nargs="+", type=float, metavar="COORDINATE")
    parser.add_argument("--tls", metavar="DIR", help="in a cluster with TLS: its certificates")
    parser.add_argument("--id", help="with --tls: the agent that calls")
    arguments = parser.parse_args()
    with pushsum.CostService(trip_cost(arguments.site), listen=arguments.listen,
                             tls=arguments.tls, id=arguments.id):
        with contextlib.suppress(KeyboardInterrupt):
            signal.pause()


if __name__ == "__main__":
    main()
