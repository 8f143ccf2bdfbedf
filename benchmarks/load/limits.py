"""How soon requests past each limit are refused, by a server whose memory is capped (Linux)."""

from collections.abc import Iterator

from app.to_json import encode
from app.work.limits import BATCH_BODY, MIB, SINGLE_BODY
from benchmarks.load.traffic import conclude
from benchmarks.server import Connection, Server
from cbpricer.schemas import BENCHMARK_REQUEST

HEADROOM = 512 * MIB


def batch_of(item: bytes, count: int) -> bytes:
    return b'{"requests":[%b]}' % b",".join([item] * count)


def on_grid(elements: int, steps: int) -> bytes:
    return encode(BENCHMARK_REQUEST | {"numerics": {"elements": elements, "steps": steps}})


def excesses() -> Iterator[tuple[str, str, bytes]]:
    yield "body size", "/price", b" " * (SINGLE_BODY.size + 1)
    yield "body size", "/batch", b" " * (BATCH_BODY.size + 1)
    yield "objects and lists", "/batch", batch_of(b"[]", BATCH_BODY.size // 4)
    yield "values", "/batch", batch_of(b"1", BATCH_BODY.size // 3)
    yield (
        "batch length",
        "/batch",
        batch_of(b'{"ab":"cd","ef":"gh","ij":1.5}', BATCH_BODY.containers - 9),
    )
    yield "nesting", "/price", b"[" * 90_000
    calls = {"bond": BENCHMARK_REQUEST["bond"] | {"calls": [{"date": 1, "price": 110}] * 90_000}}
    yield "list length", "/price", encode(BENCHMARK_REQUEST | calls)
    yield "work per solve", "/price", on_grid(20_000, 200_000)
    yield "work per request", "/batch", batch_of(on_grid(1000, 1000), 10_000)


def measure(server: Server) -> dict[str, bool]:
    server.cap_memory(HEADROOM)
    replies = []
    with Connection(server.port) as connection:
        for limit, path, body in excesses():
            replies.append(reply := connection.post(path, body))
            print(f"{limit:18} {path} {reply.status} in {1000 * reply.seconds:4.0f} ms")
        afterwards = connection.post("/price", encode(BENCHMARK_REQUEST))
    return {
        "each was refused within a second": all(
            reply.status in (413, 422) and reply.seconds < 1 for reply in replies
        ),
        "the service still prices": afterwards.status == 200,
    }


if __name__ == "__main__":
    with Server() as pricer:
        claims = measure(pricer)
    conclude(claims)
