"""Describes loads in the protocols of Redis and memcached, and runs them with load.c."""

import functools
import json
import os
import pathlib
import subprocess
from dataclasses import dataclass, replace

from servers import ROOT, Server, encode

READ_PERCENT = {"fill": 0, "set": 0, "mix": 90, "get": 100}


@dataclass(frozen=True)
class Load:
    """Keys have 16 bytes, and a value starts with its key's digits, so that a reply shows whose it is."""

    keys: int
    first_key: int = 0
    value_bytes: int = 32
    connections: int = 50
    pipeline: int = 32
    zipf: bool = False
    ttl_seconds: int = 0
    keys_per_read: int = 1
    hashes: bool = False  # Ten neighbouring keys become the fields of one hash.

    def run(self, server: Server, mode: str, ops: int = 1 << 60, seconds: float = 3600) -> dict:
        """On core 1. The mode `fill` writes each key once, in order."""
        order = "ordered" if mode == "fill" else "zipf" if self.zipf else "uniform"
        options = [server.tls_port or server.port, "tls" if server.tls_port else "plain", self.connections, self.pipeline]
        options += [self.keys if mode == "fill" else ops, seconds, order, self.first_key, self.keys, READ_PERCENT[mode]]
        command = ["taskset", "-c", "1", generator(), *map(str, options), *(self.memcache() if server.is_memcached else self.resp())]
        before = server.cpu_seconds()
        with server.turn():
            run = subprocess.run(command, stdout=subprocess.PIPE)
        if run.returncode:
            raise SystemExit(f"the {mode} load failed")
        result = json.loads(run.stdout)
        return result | {"cpu_ns": (server.cpu_seconds() - before) * 1e9 / result["ops"]}

    def fill(self, server: Server) -> dict:
        return replace(self, connections=50, pipeline=max(1, min(32, 32_768 // self.value_bytes))).run(server, "fill")

    def pairs(self) -> list[tuple[bytes, bytes]]:
        digits = [bytes(range(128 + 12 * k, 140 + 12 * k)) for k in range(self.keys_per_read)]
        return [(b"key:" + each, each.ljust(self.value_bytes, b"x")) for each in digits]

    def resp(self) -> list[bytes]:
        keys, values = zip(*self.pairs())
        found = encode(values) if len(keys) > 1 else encode(values).removeprefix(b"*1\r\n")
        if self.hashes:
            place = keys[0][:-1], b"field" + keys[0][-1:]
            # A new field answers 1 and an old one 0, so HMSET stands in for HSET.
            read, write = ("HGET", *place), ("HMSET", *place, values[0])
        else:
            read = "MGET" if len(keys) > 1 else "GET", *keys
            write = "SET", keys[0], values[0], *(["EX", self.ttl_seconds] if self.ttl_seconds else [])
        return [b"PING\r\n", b"+PONG\r\n", encode(read), found, encode(write), b"+OK\r\n"]

    def memcache(self) -> list[bytes]:
        (key, value), *_ = pairs = self.pairs()
        read = b"get %s\r\n" % b" ".join(key for key, _ in pairs)
        found = b"".join(b"VALUE %s 0 %d\r\n%s\r\n" % (key, len(value), value) for key, value in pairs) + b"END\r\n"
        write = b"set %s 0 %d %d\r\n%s\r\n" % (key, self.ttl_seconds, len(value), value)
        return [b"mn\r\n", b"MN\r\n", read, found, write, b"STORED\r\n"]


@functools.cache
def generator() -> pathlib.Path:
    program = ROOT / "benchmarks/target/load"
    program.parent.mkdir(exist_ok=True)
    draft = program.with_suffix(f".{os.getpid()}")  # Another benchmark may be running the program.
    subprocess.run(["cc", "-O2", "-o", draft, ROOT / "benchmarks/load.c", "-lssl", "-lm"], check=True)
    return draft.replace(program)


def load(server: Server, mode: str, keys: int, ops: int, pipeline: int) -> dict:
    """The race's load: 50 connections, and values of 32 bytes."""
    return Load(keys, pipeline=pipeline).run(server, mode, ops)
