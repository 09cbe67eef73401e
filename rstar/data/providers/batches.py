"""One request for each dataflow, however many economies a run needs from it.

The OECD allows as few as 20 downloads an hour. So when a series is first needed, the request also
asks for every other series that the run may need from that dataflow, fallbacks included.

A request that is rejected as invalid, or only queued, is split in half and sent again while the
run has spare requests, so one unknown code fails only its own series. Requests to one provider go
one at a time, and stop when the provider reports that the quota is spent.
"""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from rstar.data.providers.failures import ProviderError
from rstar.data.providers.http import Spare
from rstar.data.providers.sdmx import Reply, joint_key
from rstar.data.recipes import Source

LONGEST_KEY = 250  # characters; web servers commonly refuse a path's segment of over 260


@dataclass
class _Batch:
    keys: list[str]
    answer: tuple[Reply, str] | ProviderError | None = None  # a reply comes with its address


@dataclass
class Batches:
    """The requests to one provider. They go one at a time, so that a pause applies to them all."""

    request: Callable[[Source], tuple[bytes, str]]  # gives a reply and its address
    spare: Spare
    _by_flow: dict[tuple[str | None, int], list[_Batch]] = field(default_factory=dict)
    _over_quota: ProviderError | None = None
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def expect(self, sources: Iterable[Source]) -> None:
        """Note series that may be asked for later."""
        with self._lock:
            for source in sources:
                self._batch_of(source)

    def __len__(self) -> int:
        """Return the number of requests that would get every series that is expected."""
        return sum(map(len, self._by_flow.values()))

    def reply(self, source: Source) -> tuple[Reply, str]:
        """Return the reply that would hold a series, and its address."""
        with self._lock:
            while (batch := self._batch_of(source)).answer is None:
                self._ask(batch, source)
        if isinstance(batch.answer, ProviderError):
            raise batch.answer
        return batch.answer

    def _flow_of(self, source: Source) -> list[_Batch]:
        """Return a dataflow's batches. Keys with another number of parts get separate batches."""
        return self._by_flow.setdefault((source.path, source.id.count(".")), [])

    def _batch_of(self, source: Source) -> _Batch:
        """Return the batch that has a series, first adding the series to a batch if necessary."""
        batches = self._flow_of(source)
        for batch in batches:
            if source.id in batch.keys:
                return batch
        is_open = batches and batches[-1].answer is None
        if not is_open or len(joint_key([*batches[-1].keys, source.id])) > LONGEST_KEY:
            batches.append(_Batch([]))
        batches[-1].keys.append(source.id)
        return batches[-1]

    def _ask(self, batch: _Batch, source: Source) -> None:
        """Request a batch and store the answer, or halve the batch if a smaller one may succeed."""
        if self._over_quota:
            batch.answer = self._over_quota
            return
        key = joint_key(batch.keys)
        try:
            content, address = self.request(source.model_copy(update={"id": key}))
            batch.answer = Reply(content, key), address
        except ProviderError as error:
            if error.kind == "too many requests":
                self._over_quota = error
            if _halves_may_succeed(batch, error) and self.spare.take(2):
                half = len(batch.keys) // 2
                self._flow_of(source).append(_Batch(batch.keys[half:]))
                del batch.keys[half:]
            else:
                batch.answer = error


def _halves_may_succeed(batch: _Batch, error: ProviderError) -> bool:
    if error.kind == "no data":  # a mirror may know no joint keys, and a pair is cheap to try
        return len(batch.keys) == 2
    return len(batch.keys) > 1 and error.kind in ("unknown code", "bad request", "queued")
