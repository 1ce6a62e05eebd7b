"""`make bench`: every speed target, each beside a yardstick measured in the same run."""

import subprocess
import sys

_PARTS = (
    "speed",
    "first_step",
    "field_speed",
    "validation",
    "recommendation gold_mine",
    "sizing",
    "reading",
)

if __name__ == "__main__":
    for part in _PARTS:  # each in a new process, or its peak memory would include the others'
        subprocess.run([sys.executable, "-m", *f"benchmarks.{part}".split()], check=True)
