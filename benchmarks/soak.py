"""Many times more results than the cache can hold. Disk and memory must level off."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.measuring import MB, table, watching_memory
from tests.harness import serving

ROUNDS, REQUESTS, CACHE_MB = 6, 120, 32
KINDS = ["api/run?problem=blur", "api/run?problem=shaw", "image/restored.png?problem=blur&n=128", "api/theory?n=300"]

if __name__ == "__main__":
    rows = []
    with tempfile.TemporaryDirectory() as folder, serving(folder, CACHE_MB=CACHE_MB) as server:
        for done in range(REQUESTS, (ROUNDS + 1) * REQUESTS, REQUESTS):
            paths = [f"{KINDS[seed % len(KINDS)]}&seed={seed}" for seed in range(done - REQUESTS, done)]
            with watching_memory(server) as memory, ThreadPoolExecutor(8) as pool:
                assert {status for status, _ in pool.map(server.fetch, paths)} == {200}
            disk = sum(path.stat().st_size for path in Path(folder).glob("cache/results/*")) / MB
            assert disk <= CACHE_MB
            rows.append([done, f"{disk:.0f} MB", f"{max(memory):.0f} MB"])
    table(f"Soak, with SEMICONV_CACHE_MB={CACHE_MB}", ["requests", "on disk", "peak memory"], rows)
