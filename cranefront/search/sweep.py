"""A sweep: all labels that may reach an open zone, layer by layer, shared out among threads."""

import threading
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from cranefront.plumbing.arrays import Floats, Indices
from cranefront.plumbing.watch import Watch
from cranefront.problem.tables import PICK, Records
from cranefront.search.expansion import NEEDS_SLOTS, OK, Layer, expand, new_buffers
from cranefront.search.label_bounds import Bounding, rate_labels
from cranefront.search.labels import Labels, new_labels, root_label
from cranefront.search.moves import NONE, Problem
from cranefront.search.parts import Part
from cranefront.search.quay import with_own_room

LABELS_PER_SLICE = 4_000  # of the layer before: some hundredths of a second
TRACE = np.dtype([("parent", "i4"), ("move", "i2"), ("truck", "i2")])
Result = TypeVar("Result")


class Stopped(Exception):
    """The time is up, or Ctrl-C was pressed."""


class TooLarge(Exception):
    """A layer has outgrown its room. The part's halves hold fewer labels each."""

    def __init__(self, *halves: Part) -> None:
        super().__init__(*halves)
        self.halves = halves


class _TooFewSlots(Exception):
    pass


class SweepResult(NamedTuple):
    values: Floats  # of the whole orders that lie in a zone
    steps: Records  # [order, step] of TRACE, padded with move NONE
    is_exhaustive: bool
    labels: int


class Sweeper:
    """Keeps threads and memory from one sweep to the next."""

    def __init__(self, workers: int, watch: Watch) -> None:
        self.watch, self.spare_slots = watch, 1
        self._pool = ThreadPoolExecutor(workers) if workers > 1 else None
        self._local = threading.local()
        self._stores: list[Labels | None] = [None, None]

    def close(self) -> None:
        self._stores = [None, None]
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)

    def share_out(
        self, job: Callable[[Indices], Result], sets: Indices, slices: int
    ) -> Generator[Result, None, None]:
        """The job's results for slices of the sets, in order."""

        def unless_stopped(some: Indices) -> Result:
            if self.watch.should_stop():
                raise Stopped
            return job(some)

        pieces = np.array_split(sets, max(min(slices, len(sets)), 1))
        if self._pool is None or len(pieces) == 1:
            yield from map(unless_stopped, pieces)
            return
        futures = deque(self._pool.submit(unless_stopped, some) for some in pieces)
        try:
            while futures:
                yield futures.popleft().result()
        finally:  # a job that is left running would read a layer that is being overwritten
            wait([future for future in futures if not future.cancel()])

    def sweep(
        self,
        bounding: Bounding,
        part: Part,
        room: int,
        *,
        width: int | None = None,
        skipped: int = 0,
    ) -> SweepResult:
        """Raises TooLarge if a layer would pass `room` labels.

        width: keep only about this many labels of each layer, the most promising.
        skipped: a set of containers to leave out.
        """
        while True:
            try:
                return self._sweep(bounding, part, room, width, skipped)
            except _TooFewSlots:
                self.spare_slots += 1

    def _sweep(
        self, bounding: Bounding, part: Part, room: int, width: int | None, skipped: int
    ) -> SweepResult:
        problem, root = bounding.problem, root_label(bounding.problem, self.spare_slots)
        root.heads["groups"] = (1 << len(bounding.open_zones.latest)) - 1
        layer = Layer(root, np.array([skipped], np.int64), np.arange(2, dtype=np.int64))
        history, is_exhaustive = [_traces(layer)], True
        for rank in range(skipped.bit_count() + 1, len(problem.needs) + 1):
            if not len(layer.sets):
                break
            layer = self._next_layer(bounding, layer, part, rank, room)
            history.append(_traces(layer))
            if width is not None and layer.first[-1] > width and rank < len(problem.needs):
                is_exhaustive = False
                layer = _beam(bounding, layer, width)
        ends, values = _complete_lists(bounding, layer)
        return SweepResult(values, _retrace(history, ends), is_exhaustive, sum(map(len, history)))

    def _next_layer(
        self, bounding: Bounding, layer: Layer, part: Part, rank: int, room: int
    ) -> Layer:
        sets = _successors(bounding.problem, layer)
        sets = sets[part.admits(sets, rank)]
        parents = np.count_nonzero(layer.labels.heads["groups"][: layer.first[-1]])
        slices = 1 + int(parents) // LABELS_PER_SLICE
        store, count, sizes = self._store(bounding.problem, rank, 0, 0), 0, []
        results = self.share_out(lambda some: self._expand(bounding, layer, some), sets, slices)
        with closing(results):
            for made, piece_sizes in chain.from_iterable(results):
                if count + len(made.heads) > room and part.undecided(rank):
                    raise TooLarge(*part.halves(rank, layer.sets, np.diff(layer.first)))
                store = self._store(bounding.problem, rank, count + len(made.heads), count)
                for target, source in zip(store, made, strict=True):
                    _bytes(target)[count : count + len(source)] = _bytes(source)
                count += len(made.heads)
                sizes.append(piece_sizes)
        all_sizes = np.concatenate([np.zeros(1, np.int64), *sizes])
        is_used = all_sizes[1:] > 0
        return Layer(store, sets[is_used], np.cumsum(all_sizes)[np.append(True, is_used)])

    def _store(self, problem: Problem, rank: int, needed: int, kept: int) -> Labels:
        """Layers take turns in two stores, because fresh memory costs more than writing it."""
        store = self._stores[rank % 2]
        slots = problem.move_at.shape[2] + self.spare_slots
        if store is None or len(store.heads) < needed or store.active.shape[1] != slots:
            old, store = store, new_labels(problem, max(8 * needed, 256), self.spare_slots)
            for target, source in zip(store, old if kept and old else (), strict=False):
                _bytes(target)[:kept] = _bytes(source)[:kept]
            self._stores[rank % 2] = store
        return store

    def _expand(
        self, bounding: Bounding, layer: Layer, sets: Indices
    ) -> list[tuple[Labels, Indices]]:
        bounding, pieces = _with_own_room(bounding), []
        buffers = getattr(self._local, "buffers", None)
        if buffers is None or buffers.made.active.shape[1] != layer.labels.active.shape[1]:
            buffers = new_buffers(bounding.problem, 2**12, self.spare_slots)
        while len(sets):
            sizes = np.zeros(len(sets), np.int64)
            done = expand(bounding, buffers, layer, sets, sizes)
            status, count = buffers.counters[0]["status"], sizes.sum()
            if status == NEEDS_SLOTS:
                raise _TooFewSlots
            pieces.append(
                (Labels._make(_copy(array[:count]) for array in buffers.made), sizes[:done])
            )
            sets = sets[done:]
            if status != OK and done < 8:
                buffers = new_buffers(bounding.problem, 4 * len(buffers.entries), self.spare_slots)
        self._local.buffers = buffers
        return pieces


def _bytes(records: Records) -> Records:
    """NumPy copies records field by field, which is many times slower than this."""
    return records.view(np.void(bytes(records.itemsize)).dtype)


def _copy(records: Records) -> Records:
    return _bytes(records).copy().view(records.dtype)


def _with_own_room(bounding: Bounding) -> Bounding:
    return bounding._replace(
        quay=with_own_room(bounding.quay),
        waiting_cost=bounding.waiting_cost.copy(),
        block=bounding.block.copy(),
    )


def _traces(layer: Layer) -> Records:
    heads = layer.labels.heads[: layer.first[-1]]
    traces = np.empty(len(heads), TRACE)
    for name in TRACE.names or ():
        traces[name] = heads[name]
    return traces


def _successors(problem: Problem, layer: Layer) -> Indices:
    groups = layer.labels.heads["groups"][: layer.first[-1]]
    sets = layer.sets[np.bitwise_or.reduceat(groups, layer.first[:-1]) != 0]
    larger = [
        sets[(sets & (needs | 1 << container)) == needs] | 1 << container
        for container, needs in enumerate(problem.needs.tolist())
    ]
    return np.unique(np.concatenate(larger))


def _beam(bounding: Bounding, layer: Layer, width: int) -> Layer:
    """Each group of zones keeps its share of the labels. The others lose their groups."""
    count, groups = layer.first[-1], layer.labels.heads["groups"]
    margins = np.full((len(bounding.open_zones.latest), count), -np.inf, np.float32)
    rate_labels(bounding, layer.labels, layer.sets, layer.first, margins)
    contenders = [np.flatnonzero(row > -np.inf) for row in margins]
    share = max(width // sum(len(some) > 0 for some in contenders), 1)
    is_kept = np.zeros(count, np.bool_)
    for row, some in zip(margins, contenders, strict=True):
        is_kept[
            some if len(some) <= share else some[np.argpartition(-row[some], share)[:share]]
        ] = True
    groups[:count][~is_kept] = 0
    return layer


def _complete_lists(bounding: Bounding, layer: Layer) -> tuple[Indices, Floats]:
    """The last layer's labels that have delivered everything and lie in a zone."""
    moves = bounding.problem.moves
    count, labels = layer.first[-1], layer.labels
    heads, active, trucks = labels.heads[:count], labels.active[:count], labels.trucks[:count]
    ends = np.flatnonzero((moves["kind"][trucks["move"]] != PICK).all(axis=1))
    lasts = active[ends, : bounding.problem.move_at.shape[2]]
    makespans = (lasts["start"] + moves["duration"][lasts["move"]]).max(axis=1)
    values = np.column_stack([makespans, heads["empty_travel"][ends], heads["energy"][ends]])
    is_open = np.zeros(len(ends), np.bool_)
    for some in np.array_split(np.arange(len(ends)), 1 + len(ends) // 2_000):
        is_open[some] = np.any(
            np.all(values[some, None] < bounding.open_zones.zones, axis=2), axis=1
        )
    return ends[is_open], values[is_open]


def _retrace(history: list[Records], ends: Indices) -> Records:
    steps = np.zeros((len(ends), 2 * len(history)), TRACE)
    steps["move"] = NONE
    index, written = ends.copy(), np.zeros(len(ends), np.int64)
    for traces in history[:0:-1]:
        orders = np.arange(len(ends))
        while len(orders):
            trace = traces[index[orders]]
            steps[orders, written[orders]] = trace
            written[orders] += 1
            is_release = trace["parent"] < 0
            index[orders] = np.where(is_release, index[orders], 0) + trace["parent"]
            orders = orders[is_release]
    forwards = (written[:, None] - 1 - np.arange(steps.shape[1])) % steps.shape[1]
    return np.take_along_axis(steps, forwards, axis=1)
