"""Maps the threads of a launch to the items of a batch."""

BLOCK = 128
RESIDENT_TEAMS = 12  # that a multiprocessor holds at least, which leaves a thread 168 registers


def blocks_for(count: int, threads_per_item: int) -> int:
    return -(-count * threads_per_item // BLOCK)
