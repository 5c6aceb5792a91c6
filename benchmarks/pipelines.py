"""Races Streu against a peer with pipelines of any commands. Used by the benchmarks in this folder."""

import contextlib
import itertools
import random
import select
import statistics
import time
from collections.abc import Callable, Iterable, Iterator

from servers import PEER, STREU, Client, Server, encode, serve

CONNECTIONS = 16
PIPELINE = 32
END = b"+PONG\r\n"
ROUNDS = 5
WARM_SECONDS = 12

Commands = Callable[[int], list[tuple]]


def send_all(servers: list[Server], commands: Iterable[tuple]) -> None:
    clients, rest = [Client(server.port) for server in servers], iter(commands)
    while batch := b"".join(map(encode, itertools.islice(rest, 200))):
        for client in clients:
            client.socket.sendall(batch + b"PING\r\n")
        for client in clients:
            replies = b""
            while not replies.endswith(END):
                if not (more := client.socket.recv(1 << 16)):
                    raise SystemExit("a server closed the connection")
                replies += more
            require_no_error(replies)


def require_no_error(replies: bytes) -> None:
    if replies.startswith(b"-") or b"\n-" in replies:
        raise SystemExit(f"an error among the replies: {replies[-200:]!r}")


@contextlib.contextmanager
def rivals(rival: str = PEER) -> Iterator[list[Server]]:
    with serve(STREU, core=0) as streu, serve(rival, core=0) as peer:
        yield [streu, peer]


def pipelines(commands: Commands, count: int = 8000) -> list[bytes]:
    """Each ends with a PING, so that the load finds the end of its replies without parsing them."""
    draw = random.Random(1)
    each = PIPELINE // len(commands(0))
    return [b"".join(encode(c) for _ in range(each) for c in commands(draw.randrange(1 << 40))) + b"PING\r\n" for _ in range(count)]


def rate(server: Server, batches: list[bytes], seconds: float, most: float = float("inf")) -> tuple[float, float]:
    """Returns the commands for each second, and for each second of the server's processor time."""
    sockets = {client.socket.fileno(): client.socket for client in (Client(server.port) for _ in range(CONNECTIONS))}
    tails, poller, room = dict.fromkeys(sockets, b""), select.epoll(), bytearray(1 << 20)
    upcoming = itertools.cycle(random.sample(batches, len(batches)))
    began, cpu, done = time.monotonic(), server.cpu_seconds(), 0
    for number, each in sockets.items():
        poller.register(number, select.EPOLLIN)
        each.sendall(next(upcoming))
    while tails:
        for number, _ in poller.poll():
            size = sockets[number].recv_into(room)
            if done < CONNECTIONS or size == 0:
                require_no_error(bytes(room[:size]) or b"-the connection closed")
            tails[number] = (tails[number] + room[max(0, size - len(END)) : size])[-len(END) :]
            if tails[number] == END:
                done += 1
                if time.monotonic() - began < seconds and (done + CONNECTIONS) * PIPELINE <= most:
                    tails[number] = b""
                    sockets[number].sendall(next(upcoming))
                else:
                    del tails[number]
    return done * PIPELINE / (time.monotonic() - began), done * PIPELINE / (server.cpu_seconds() - cpu)


def race(label: str, servers: list[Server], commands: Commands, before: Iterable[tuple] = (), most: float = float("inf")) -> None:
    """Compares the first server with the fastest of the others. The commands in `before` precede each round."""
    batches = pipelines(commands)

    def one_round(server: Server) -> tuple[float, float]:
        with server.turn():
            send_all([server], before)
            return rate(server, batches, 0.6, most)

    warm_at = time.monotonic() + WARM_SECONDS
    while time.monotonic() < warm_at:  # Only Streu compiles, and on the core that also serves.
        one_round(servers[0])
    rounds = [[one_round(server) for server in servers] for _ in range(ROUNDS)]
    ours, *others = zip(*rounds)
    theirs = max(others, key=lambda rates: statistics.median(each[0] for each in rates))
    by_clock, by_cpu = (statistics.median(a[i] / b[i] for a, b in zip(ours, theirs)) for i in (0, 1))
    print(f"{label:22}{statistics.median(each[0] for each in ours):11,.0f}/s {by_clock:5.2f}x, by processor time {by_cpu:5.2f}x", flush=True)
