"""Thirty users on one server."""

from concurrent.futures import ThreadPoolExecutor
from statistics import median

from benchmarks.measuring import duration, median_seconds, new_server, seconds, table

USERS = 30
PROBLEMS = ["shaw", "foxgood", "gravity", "phillips", "deriv2", "blur"]


def timed_class(paths: list[str], at_once: int, warm: bool) -> tuple[float, list[bytes]]:
    with new_server() as server, ThreadPoolExecutor(at_once) as pool:
        for problem in PROBLEMS if warm else []:
            server.json(f"api/run?problem={problem}&seed=999")
        answers: list[tuple[int, bytes]] = []
        taken = seconds(lambda: answers.extend(pool.map(server.fetch, paths)))
    assert {status for status, _ in answers} == {200}
    return taken, [body for _, body in answers]


def compare(name: str, together: list[str], in_turn: list[str], warm: bool) -> list[str]:
    rounds = [(timed_class(together, USERS, warm), timed_class(in_turn, 1, warm)) for _ in range(3)]
    assert all(set(ours[1]) == set(peer[1]) for ours, peer in rounds), "the answers differ"
    ours, peer = (median(taken for taken, _ in side) for side in zip(*rounds, strict=True))
    return [name, duration(ours), duration(peer), f"{ours / peer:.2f}"]


def beside_heavy_work(name: str, heavy: str) -> list[str]:
    with new_server() as server, ThreadPoolExecutor(1) as pool:
        alone = median_seconds(lambda seed: server.json(f"api/run?seed={seed}"), 9)
        running, waits = pool.submit(server.json, heavy), list[float]()
        while not running.done() and len(waits) < 500:
            waits.append(seconds(server.json, f"api/run?seed={1000 + len(waits)}"))
        running.result()
    return [name, duration(alone), duration(median(waits)), duration(max(waits))]


if __name__ == "__main__":
    different = [f"api/run?problem={PROBLEMS[user % 6]}&seed={user}" for user in range(USERS)]
    cases = [
        ("30 experiments, empty cache; peer: one after another", different, different, False),
        ("30 experiments, each A decomposed; peer: one after another", different, different, True),
        ("30 times one link; peer: that link once", ["api/run?n=2048"] * USERS, ["api/run?n=2048"], False),
    ]
    table("A class", ["requests", "at once", "peer", "ratio"], (compare(*case) for case in cases))
    heavy = {"a 1024² image": "api/run?problem=blur&n=1024", "50 draws of the claims": "api/claims?problem=deriv2"}
    rows = (beside_heavy_work(*case) for case in heavy.items())
    table("A new seed beside heavy work", ["beside", "alone", "median", "worst"], rows)
