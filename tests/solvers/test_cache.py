import pytest

from chped_gui.solvers import kernel


@pytest.fixture
def folders(monkeypatch, tmp_path):
    """A package with one kernel source, and a user's cache folder."""
    package, user = tmp_path / "package", tmp_path / "user"
    package.mkdir()
    (package / "callee.py").write_text("from chped_gui.solvers.kernel import inner")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(kernel, "__file__", str(package / "kernel.py"))
    monkeypatch.setattr(kernel.platformdirs, "user_cache_path", lambda *_: user)
    monkeypatch.setattr(kernel, "_cache_folder", kernel._cache_folder.__wrapped__)
    return package, user


def test_a_change_to_any_kernel_source_retires_the_cache(folders):
    old = kernel._cache_folder()
    (folders[0] / "callee.py").write_text("from chped_gui.solvers.kernel import inner  # Changed.")
    assert kernel._cache_folder() != old
    assert not old.exists()


def test_kernels_run_without_any_writable_folder(folders):
    package, user = folders
    (package / "__pycache__").touch()  # A file in its place stops even root from making the folder.
    assert kernel._cache_folder().parent == user
    user.rename(user.with_name("moved"))
    user.touch()
    assert kernel._cache_folder() is None
    assert kernel.kernel(lambda x: x + 1)(1) == 2
