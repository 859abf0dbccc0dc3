"""Campaigns, on this machine's cores or on a Dask cluster."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import TYPE_CHECKING, cast

from . import _bridge, _native
from ._types import Listener, Options, Path, Rounding, Source, Standings

if TYPE_CHECKING:
    from distributed import Client
    from typing_extensions import Unpack


def bench(
    paths: Path | Iterable[Path],
    out: Path,
    *,
    configs: Mapping[str, Source] | None = None,
    seeds: int = 1,
    round: Rounding | None = None,
    client: Client | None = None,
    progress: Listener | None = None,
    **options: Unpack[Options],
) -> Standings:
    """Runs every problem with every named config and seed, as `cohaul bench` does and with the same files in `out`.

    Runs that have a result in `out` are not repeated. With a `dask.distributed` client they go to its workers, which
    need this package but no access to the files.
    """
    named = [(name, _bridge.settings(config, options)) for name, config in (configs or {"default": {}}).items()]
    listed = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    request = {
        "paths": listed,
        "reading": _bridge.reading(round, options),
        "configs": named,
        "seeds": seeds,
        "out": out,
    }
    campaign = _native.Campaign(_bridge.dumps(request))
    if client is None:
        campaign.run(_bridge.listener(progress))
    else:
        _distribute(campaign, client, progress)
    return cast(Standings, json.loads(campaign.finish()))


def _fulfil(order: str) -> str:
    return _native.fulfil(order)


def _distribute(campaign: _native.Campaign, client: Client, progress: Listener | None) -> None:
    """Keeps only a few orders for each thread in the cluster at a time, since each carries its problem."""
    from distributed import as_completed

    pending = campaign.pending()
    waiting, running = iter(pending), as_completed(loop=client.loop)

    def top_up() -> None:
        room = 3 * max(1, sum(client.nthreads().values())) - running.count()
        for number in islice(waiting, max(0, room)):
            running.add(client.submit(_fulfil, campaign.order(number), pure=False))

    top_up()
    try:
        for done, future in enumerate(running, 1):
            try:
                result = future.result()
            except Exception as error:  # One run's failure, whatever it is, must not cost the others.
                campaign.fail(f"{type(error).__name__}: {error}")
            else:
                campaign.accept(result)
            future.release()
            top_up()
            if progress:
                progress({"step": "running", "fraction": done / len(pending)})
    finally:
        client.cancel(list(running.futures))
