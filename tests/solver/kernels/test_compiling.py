"""The cache of machine code."""

from solver.kernels import compiling


def test_an_edit_to_any_kernel_source_changes_the_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CBPRICER_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(compiling, "_SOURCES", tmp_path)
    (tmp_path / "caller.py").write_text("caller")
    (tmp_path / "callee.py").write_text("before")
    before = compiling.cache_folder.__wrapped__()
    assert compiling.cache_folder.__wrapped__() == before

    (tmp_path / "callee.py").write_text("after")
    assert compiling.cache_folder.__wrapped__() != before
    assert before.parent == tmp_path / "cache"


def test_with_nowhere_to_write_a_kernel_still_compiles(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(compiling, "_cache_roots", lambda: [tmp_path / "file" / "cache"])
    monkeypatch.setattr(compiling, "cache_folder", compiling.cache_folder.__wrapped__)

    assert compiling.cache_folder() is None
    assert compiling.entry_point(lambda x: 2 * x)(21) == 42
