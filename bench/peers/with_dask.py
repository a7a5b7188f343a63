"""One empty task a point, on one worker process with one thread."""

from dask.distributed import Client
from timing import report

POINTS = 20_000

if __name__ == "__main__":
    with Client(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        report(lambda _name: [len(client.gather(client.map(abs, range(POINTS), pure=False)))], "dask")
