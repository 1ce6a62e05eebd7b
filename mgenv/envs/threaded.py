"""The batch's step on several threads. No run reads another, so the split has no effect."""

import numpy as np

from mgenv.envs.kernel import advance
from mgenv.support.threads import FIRST_FLAG, begin, claim, compiled_for_threads, finish, leave

CHUNK_RUNS = 32


@compiled_for_threads
def advance_chunks(
    ledger: np.ndarray,
    begun: np.ndarray,
    first_chunk: int,
    workspaces: np.ndarray,
    plants: np.ndarray,
    inputs: np.ndarray,
    combinations: np.ndarray,
    outlook: np.ndarray,
    extents: np.ndarray,
    worlds: np.ndarray,
    states: np.ndarray,
    stacks: np.ndarray,
    actions: np.ndarray,
    observations: np.ndarray,
    results: np.ndarray,
) -> bool:
    """Step the chunks that no other thread has claimed. The actions must be valid."""
    chunks, is_caller = len(ledger) - FIRST_FLAG, first_chunk == 0
    begin(ledger, begun, is_caller)
    for turn in range(chunks):
        chunk = (first_chunk + turn) % chunks
        if claim(ledger, chunk):
            runs = slice(chunk * CHUNK_RUNS, (chunk + 1) * CHUNK_RUNS)
            advance(
                workspaces,
                plants,
                inputs,
                combinations,
                outlook,
                extents,
                worlds[runs],
                states[runs],
                stacks[:, runs],
                actions[runs],
                observations[runs],
                results[:, runs],
            )
            finish(ledger)
    return leave(ledger, begun, is_caller)
