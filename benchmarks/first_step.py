"""The first step after a fresh install, against 0.1.0's: `python -m benchmarks.first_step`.

Each version is copied to an empty folder and byte-compiled, as pip leaves it. A new process with an
empty compile cache then imports it, makes an environment and takes a step. All run at once, and
take turns on one core, because a core's speed can drift by more than they differ. It needs a git
clone, and Linux.
"""

import compileall
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures import show

_ROOT = Path(__file__).parent.parent
_FIRST_RELEASE = "754c19d"
_FOLDERS = "mgenv", "configs"
_SCRIPT = """
import os, time
os.sched_setaffinity(0, {{min(os.sched_getaffinity(0))}})
import gymnasium, mgenv
assert os.path.samefile(mgenv.__path__[0], "mgenv")
env = gymnasium.make("mgenv/MineMicrogrid-{version}")
env.reset(seed=0)
env.step(env.action_space.sample())
print(time.process_time())
"""


def _cpu_seconds(folder: Path, version: str) -> float:
    with TemporaryDirectory() as cache:
        settings = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(folder)}
        command = [sys.executable, "-c", _SCRIPT.format(version=version)]
        done = subprocess.run(command, cwd=folder, env=settings, capture_output=True, check=True)
    return float(done.stdout)


def main() -> None:
    """Print today's processor time over the release's."""
    print("first_step: With nothing compiled, against the first release's v0.", flush=True)
    with TemporaryDirectory() as home, ThreadPoolExecutor(3) as pool:
        released, today, archive = Path(home, "released"), Path(home, "today"), Path(home, "a.tar")
        export = ["git", "archive", "--output", str(archive), _FIRST_RELEASE, *_FOLDERS]
        if subprocess.run(export, cwd=_ROOT, capture_output=True, check=False).returncode:
            print(f"  left out: this is no git clone with the commit {_FIRST_RELEASE}")
            return
        shutil.unpack_archive(archive, released)
        for folder in _FOLDERS:
            shutil.copytree(_ROOT / folder, today / folder)
        compileall.compile_dir(home, quiet=2)
        theirs, *times = pool.map(_cpu_seconds, (released, today, today), ("v0", "v0", "v1"))
    for version, ours in zip(("v0", "v1"), times, strict=True):
        label = f"{version} ({ours:.1f} s of CPU against {theirs:.1f} s)"
        show(label, f"{ours / theirs:.2f} ×", "≤ 1 ×", ours <= theirs)


if __name__ == "__main__":
    main()
