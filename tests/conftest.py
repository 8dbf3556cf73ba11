import os

from hypothesis import HealthCheck, settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
# To colour its messages numba swaps sys.stdout. In the compiler's thread, that undoes a test's capture.
os.environ["NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING"] = "1"

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_configure(config):
    """Most tests of untidy files are about what is read, not about what is said of it."""
    config.addinivalue_line("filterwarnings", "ignore::chped_gui.files.case.store.CaseFileWarning")
