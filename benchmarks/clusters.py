"""Grows a cluster of Streu nodes, and waits until it is at rest. Used by the benchmarks in this folder."""

import contextlib
import time
from collections.abc import Callable

from servers import STREU, Client, Server, serve

FOUND = ["--cluster-enabled", "yes"]


def until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 600
    while not condition():
        assert time.monotonic() < deadline, "it takes too long"
        time.sleep(0.02)


def says(server: Server, *lines: str) -> bool:
    reply = Client(server.port)("CLUSTER", "INFO")
    return isinstance(reply, bytes) and all(f"cluster_{line}\r" in reply.decode() for line in lines)


def await_balance(nodes: list[Server]) -> None:
    until(lambda: all(says(node, "state:ok", "rebalancing:0", f"known_nodes:{len(nodes)}") for node in nodes))


def grow(stack: contextlib.ExitStack, nodes: list[Server], *options: object, core: int | None = None) -> None:
    role = ["--join", f"127.0.0.1:{nodes[0].port}"] if nodes else FOUND
    nodes.append(stack.enter_context(serve(STREU, *role, *options, core=core)))
    await_balance(nodes)
