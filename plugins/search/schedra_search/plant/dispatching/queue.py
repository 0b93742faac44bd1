"""The parallel scheme, and all between it and the serial one."""

import numpy as np

from schedra.plugin import Floats, Ints, Native, floats, native
from schedra.toolkit import Heap
from schedra_search.plant.dispatching.builder import Builder
from schedra_search.plant.ledger import Weights
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.record import Record


@native
class Queue(Native):
    """Of the operations whose predecessors are placed, the next is the one with the least start plus `handicap`.

    With small handicaps no resource waits while there is work for it. With large ones they alone decide.
    """

    builder: Builder
    last: Record
    handicap: Floats
    heap: Heap
    predecessors: Ints
    waiting: Ints

    _entries = ("reset", "serial", "parallel")

    def __init__(self, plant: Plant, weights: Weights) -> None:
        self.builder, self.last, self.heap = Builder(plant, weights), Record(plant), Heap(plant.count)
        self.handicap, self.predecessors = floats(plant.count), np.diff(plant.forward.first_into)
        self.waiting = self.predecessors.copy()

    def reset(self) -> None:
        self.builder.reset()

    def serial(self) -> None:
        """In the builder's order. Call `reset` before that is set."""
        self.builder.run()
        self.finish()

    def parallel(self) -> None:
        builder, heap, arcs = self.builder, self.heap, self.builder.plant.forward
        for operation in range(len(self.waiting)):
            self.waiting[operation] = self.predecessors[operation]
            if self.waiting[operation] == 0:
                self.enter(operation, builder.head[2 * operation])
        while heap.size:
            operation = heap.top()
            mode, start, end, fault = builder.choose(operation)
            due = start if fault >= 0 else builder.horizon[builder.placed] + 1  # its stock may yet be filled
            if -(due + self.handicap[operation]) < heap.key[operation]:
                heap.set_key(operation, -(due + self.handicap[operation]))
                if heap.top() != operation:
                    continue
            builder.order[builder.placed] = heap.pop()
            builder.settle(operation, mode, start, end, fault)
            for other in arcs.successor[arcs.first_out[operation] : arcs.first_out[operation + 1]]:
                self.waiting[other] -= 1
                if self.waiting[other] == 0:
                    self.enter(other, builder.head[2 * other] if mode == builder.plant.absence[operation] else start)
        self.finish()

    def enter(self, operation: int, start: int) -> None:
        self.heap.set_key(operation, -(start + self.handicap[operation]))
        self.heap.insert(operation)

    def finish(self) -> None:
        self.last.forget()
        self.last.offer(self.builder.ledger, self.builder.place)
