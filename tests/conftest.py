import os
from pathlib import Path

# Kernels skip bounds checks for speed; under test, a stray index must fail loudly.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

if os.environ.get("METAROUTE_DATA"):  # tests change folder
    os.environ["METAROUTE_DATA"] = os.path.abspath(os.environ["METAROUTE_DATA"])


@pytest.fixture
def data():
    if not os.environ.get("METAROUTE_DATA"):
        pytest.skip("METAROUTE_DATA does not name the public instances")
    return Path(os.environ["METAROUTE_DATA"])


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Work in an empty folder, and write files into it."""
    monkeypatch.chdir(tmp_path)

    def write_file(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write_file


@pytest.fixture(autouse=True)
def rough_figures(monkeypatch):
    """Drawn in full but saved small. The command line's tests see the real ones."""
    from matplotlib.figure import Figure

    save = Figure.savefig

    def roughly(figure, file, **options):
        figure.set_layout_engine("none")
        if options.get("format") == "pdf":
            file.write(b"%PDF")
        else:
            save(figure, file, **options | {"dpi": 30})

    monkeypatch.setattr(Figure, "savefig", roughly)
