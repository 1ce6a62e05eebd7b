"""The first step after a fresh install, against 0.1.0's: `python -m benchmarks.first_step`.

Each version is copied to an empty folder and byte-compiled, as pip leaves it. A new process with an
empty compile cache then imports it, makes an environment and takes a step. It needs a git clone.
"""

import compileall
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures import show, timed

_ROOT = Path(__file__).parent.parent
_FIRST_RELEASE = "754c19d"
_FOLDERS = "mgenv", "configs"
_SCRIPT = """
import os, gymnasium, mgenv
assert os.path.samefile(mgenv.__path__[0], "mgenv")
env = gymnasium.make("mgenv/MineMicrogrid-{version}")
env.reset(seed=0)
env.step(env.action_space.sample())
"""


def _seconds(folder: Path, version: str) -> tuple[float, float]:
    """Of the first process, and of the next."""
    compileall.compile_dir(folder, quiet=2)
    with TemporaryDirectory() as cache:
        settings = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(folder)}

        def step() -> None:
            command = [sys.executable, "-c", _SCRIPT.format(version=version)]
            subprocess.run(command, cwd=folder, env=settings, capture_output=True, check=True)

        return timed(step).seconds, timed(step).seconds


def main() -> None:
    """Print the time of each version, and today's over the release's."""
    print(f"first_step: {__doc__.splitlines()[0].split(':')[0]}.", flush=True)
    with TemporaryDirectory() as home:
        released, today, archive = Path(home, "released"), Path(home, "today"), Path(home, "a.tar")
        export = ["git", "archive", "--output", str(archive), _FIRST_RELEASE, *_FOLDERS]
        if subprocess.run(export, cwd=_ROOT, capture_output=True, check=False).returncode:
            sys.exit(f"this is no git clone with the commit {_FIRST_RELEASE}")
        shutil.unpack_archive(archive, released)
        for folder in _FOLDERS:
            shutil.copytree(_ROOT / folder, today / folder)
        theirs, warm = _seconds(released, "v0")
        show(f"0.1.0, v0 (the next process takes {warm:.1f} s)", f"{theirs:.1f} s")
        for version in ("v0", "v1"):
            ours, warm = _seconds(today, version)
            label = f"today, {version} ({ours:.1f} s, and the next {warm:.1f} s)"
            show(label, f"{ours / theirs:.2f} ×", "≤ 1 ×", ours <= theirs)


if __name__ == "__main__":
    main()
