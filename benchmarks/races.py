"""Lets several servers take turns, repeats that on new servers, and prints the medians. Used by the benchmarks in this folder."""

import argparse
import contextlib
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Iterator

from loads import Load
from servers import STREUS, Server, serve

Round = dict[str, float]  # A figure for each server, by its name.
Run = dict[str, list[Round]]  # The rounds of each row of a table.

# Each has its mode, and the depth of its pipelines.
WORKLOADS = {"GET, pipelined": ("get", 32), "SET, pipelined": ("set", 32), "90% GET, unpipelined": ("mix", 1)}


def positive(kind: type) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not kind(text) > 0:
            raise argparse.ArgumentTypeError("it must be more than 0")
        return kind(text)

    return number


def parser(description: str, takes_turns: bool = True) -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    result.add_argument("--runs", type=positive(int), default=5, help="each on new servers (default %(default)s)")
    if takes_turns:
        result.add_argument("--rounds", type=positive(int), default=3, help="in each run (default %(default)s)")
        result.add_argument("--seconds", type=positive(float), default=1, help="of a server's turn in a round (default %(default)s)")
    return result


@contextlib.contextmanager
def serve_all(commands: dict[str, str], *options: object, **settings: object) -> Iterator[dict[str, Server]]:
    with contextlib.ExitStack() as stack:
        yield {name: stack.enter_context(serve(command, *options, **settings)) for name, command in commands.items()}


def settle(server: Server) -> None:
    """Waits for up to five seconds until it has stopped compiling or tidying, which would slow the next server's turn."""
    for _ in range(100):
        before = server.cpu_seconds()
        time.sleep(0.05)
        if server.cpu_seconds() - before < 0.005:
            return


def fill(servers: dict[str, Server], load: Load) -> dict[str, dict]:
    results = {}
    for name, server in servers.items():
        results[name] = load.fill(server)
        settle(server)
    return results


def warm(servers: dict[str, Server], load: Load, mode: str, seconds: float) -> None:
    """A peer has nothing to compile, and so gets a tenth of the time."""
    for name, server in servers.items():
        load.run(server, mode, seconds=seconds if name.startswith("Streu") else seconds / 10)
        settle(server)


def take_turns(servers: dict[str, Server], load: Load, mode: str, options: argparse.Namespace) -> list[dict[str, dict]]:
    """Turns are short and close together, so that a change in the machine's speed meets all the servers."""
    warm(servers, load, mode, 2 * options.seconds)
    return [{name: load.run(server, mode, seconds=options.seconds) for name, server in servers.items()} for _ in range(options.rounds)]


def field(results: list[dict[str, dict]], key: str) -> list[Round]:
    return [{name: result[key] for name, result in each.items()} for each in results]


def repeat(run: Callable[[], Run], times: int) -> list[Run]:
    runs = []
    for number in range(1, times + 1):
        began = time.monotonic()
        runs.append(run())
        print(f"Run {number} of {times} took {time.monotonic() - began:.0f} s.", file=sys.stderr, flush=True)
    return runs


def figure(runs: list[list[Round]], name: str) -> float:
    return statistics.median(statistics.median(each[name] for each in rounds) for rounds in runs)


def ratio(runs: list[list[Round]], ours: str, theirs: str) -> str:
    """A run's ratio is the median of its rounds. This is the median of the runs, with the lowest and the highest."""
    if not all(each[theirs] > 0 for rounds in runs for each in rounds):
        return ""
    ratios = [statistics.median(each[ours] / each[theirs] for each in rounds) for rounds in runs]
    return f"{statistics.median(ratios):.2f}" + (f" ({min(ratios):.2f} to {max(ratios):.2f})" if len(runs) > 1 else "")


def print_table(runs: list[Run], theirs: str, ours: Iterable[str] = STREUS) -> None:
    """In Markdown. It leaves out the rows in which `theirs` took no part."""
    heads = [*ours, theirs, *("Ratio" + name.removeprefix("Streu") if name in STREUS else "Ratio" for name in ours)]
    print(f"\n| | {' | '.join(heads)} |\n|---|{'--:|' * len(heads)}")
    for label in runs[0]:
        row = [run[label] for run in runs]
        if theirs in row[0][0]:
            figures = [f"{value:,.0f}" if value >= 100 else f"{value:.3g}" for value in (figure(row, name) for name in (*ours, theirs))]
            print(f"| {' | '.join([label, *figures, *(ratio(row, name, theirs) for name in ours)])} |", flush=True)
