"""The cache of machine code."""

import runpy

import pytest

from solver.kernels.compiler import cache

CALLER = """
from solver.callee import FACTOR
from solver.kernels.compiler.compiling import entry_point

@entry_point
def scale(x):
    return FACTOR * x
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Compiles or loads a small kernel as a new process would; gives its result and its hits."""
    (tmp_path / "solver").mkdir()
    (tmp_path / "caller.py").write_text(CALLER)
    monkeypatch.setattr(cache, "_ROOT", tmp_path)
    monkeypatch.setattr(cache, "cache_roots", lambda: [tmp_path / "cache"])

    def load(factor=2):
        callee = tmp_path / "solver" / "callee.py"
        callee.write_text(f"FACTOR = {factor}")
        module = type(cache)("solver.callee")
        module.FACTOR = factor
        monkeypatch.setitem(cache.sys.modules, "solver.callee", module)
        cache._with_imports.cache_clear()
        scale = runpy.run_path(str(tmp_path / "caller.py"), run_name="__main__")["scale"]
        return scale(21), sum(scale.stats.cache_hits.values())

    yield load
    cache._with_imports.cache_clear()


def test_a_second_start_loads_what_the_first_compiled(load):
    assert [load(), load()] == [(42, 0), (42, 1)]


def test_an_edit_to_an_imported_module_recompiles(load):
    assert [load(2), load(3)] == [(42, 0), (63, 0)]


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:999] + bytes(64) + b[1063:]],
    ids=["empty", "truncated", "overwritten"],
)
def test_a_damaged_file_is_recompiled_and_replaced(load, tmp_path, damage):
    load()
    (file,) = (tmp_path / "cache").iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert [load(), load()] == [(42, 0), (42, 1)]


def test_with_nowhere_to_write_a_kernel_still_compiles(load, tmp_path):
    (tmp_path / "cache").touch()
    assert [load(), load()] == [(42, 0), (42, 0)]


def test_a_write_that_fails_midway_leaves_nothing_behind(load, tmp_path, monkeypatch):
    def fill_the_disk(path, content):
        path.write_text("half")
        raise OSError("No space left on device")

    monkeypatch.setattr(cache.Path, "write_bytes", fill_the_disk)
    assert load() == (42, 0)
    assert list((tmp_path / "cache").iterdir()) == []
