"""Compiled code is kept between runs, and never outlives a change to what it was made from."""

import gc
import os
import pickle
import subprocess
import sys

import numba
import pytest

from mgenv.plant.arithmetic import clip
from mgenv.support.compiling import compiled

CALLEE = """
from mgenv.support.compiling import compiled

GAIN = {gain}

@compiled
def scaled(x):
    return GAIN * x
"""
CALLER = """
from mgenv.support.compiling import compiled
from . import callee
from .callee import scaled
from toy import callee as by_package
import toy.callee

@compiled
def by_module(x):
    return callee.scaled(x)

@compiled
def by_relative_name(x):
    return scaled(x)

@compiled
def by_constant(x):
    return by_package.GAIN * x

@compiled
def by_dotted_path(x):
    return toy.callee.scaled(x)

callers = by_module, by_relative_name, by_constant, by_dotted_path
print(*{caller(1) for caller in callers}, sum(len(c.stats.cache_hits) for c in callers))
"""


@pytest.fixture
def run(tmp_path):
    """Gives the callers' one answer and how many came from the cache, and the warnings."""
    (package := tmp_path / "toy").mkdir()
    (package / "__init__.py").touch()
    (package / "caller.py").write_text(CALLER)

    def with_gain(gain, cache):
        (package / "callee.py").write_text(CALLEE.format(gain=gain))
        done = subprocess.run(
            [sys.executable, "-B", "-m", "toy.caller"],
            cwd=tmp_path,
            env=os.environ | {"NUMBA_CACHE_DIR": str(cache), "NUMBA_DISABLE_JIT": "0"},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.split(), done.stderr

    return with_gain


def test_a_change_is_seen_through_every_kind_of_import(run, tmp_path):
    assert run(2, tmp_path / "cache")[0] == ["2", "0"]
    assert run(2, tmp_path / "cache")[0] == ["2", "4"]
    assert run(3, tmp_path / "cache")[0] == ["3", "0"]


def test_a_file_that_was_cut_short_is_compiled_again(run, tmp_path):
    run(2, tmp_path / "cache")
    for path in (tmp_path / "cache").rglob("*.nbc"):
        path.write_bytes(path.read_bytes()[:100])
    assert run(2, tmp_path / "cache")[0] == ["2", "0"]


def test_without_a_writable_folder_nothing_is_kept_and_the_user_is_told(run, tmp_path):
    (blocked := tmp_path / "a file").touch()  # stops root too
    answer, warnings = run(2, blocked)
    assert answer == ["2", "0"]
    assert warnings.count("NUMBA_CACHE_DIR") == 1
    assert not list(tmp_path.rglob("*.nb*"))


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")
def test_the_collector_runs_again_after_a_compilation_that_fails():
    @compiled
    def wrong(x):
        return x.no_such_field

    with pytest.raises(numba.TypingError):
        wrong(1)
    assert gc.isenabled()


def test_a_compiled_function_is_pickled_by_its_name():
    assert pickle.loads(pickle.dumps(clip)) is clip
