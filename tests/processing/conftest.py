import contextlib
import importlib
import os
import subprocess
import sys
import tempfile

import pytest

SETTINGS = tempfile.TemporaryDirectory()
os.environ.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=SETTINGS.name, XDG_RUNTIME_DIR=SETTINGS.name)
os.environ.update(XDG_CONFIG_HOME=SETTINGS.name, XDG_DATA_HOME=SETTINGS.name, OPENBLAS_NUM_THREADS="1")

from harness import BUILD, PLUGINS, QGIS_PROCESS, ROOT, Town, run  # noqa: E402
from qgis.analysis import QgsNativeAlgorithms  # noqa: E402
from qgis.testing import start_app  # noqa: E402
from wine import Dll  # noqa: E402

os.environ.update(QGIS_PLUGINPATH=str(PLUGINS), QGIS_PROCESS=QGIS_PROCESS, PROJ_NETWORK="OFF")


def pytest_addoption(parser):
    parser.addoption("--wine", action="store_true", help="run the algorithms in the Windows DLL")


@pytest.fixture(scope="session", autouse=True)
def plugin():
    start_app().processingRegistry().addProvider(QgsNativeAlgorithms())
    sys.path.insert(0, str(PLUGINS))
    loaded = importlib.import_module("spatial_potential").classFactory(None)
    loaded.initProcessing()
    yield loaded
    loaded.unload()


@pytest.fixture(scope="session")
def dll(plugin):
    with Dll() as served:
        yield served


@pytest.fixture(scope="session", autouse=True)
def library(request, plugin):
    with request.getfixturevalue("dll").in_use() if request.config.getoption("wine") else contextlib.nullcontext():
        yield


@pytest.fixture(scope="session")
def command_line():
    subprocess.run([QGIS_PROCESS, "plugins", "enable", "spatial_potential"], check=True, capture_output=True)


@pytest.fixture(scope="session")
def package():
    """The ZIP, as scripts/test.sh builds it."""
    return max(BUILD.glob("spatial_potential.*.zip"), key=os.path.getmtime)


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    return Town(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="session")
def clean(town):
    """The fit that every messy copy of the town must give."""
    return town.fit()


@pytest.fixture(scope="session")
def model(town):
    """The parameters that name the town's model."""
    path = town.folder / "model.json"
    run("fit", **town.inputs, OWNER_FIELD="chain", ID_FIELD="id", OUTPUT_MODEL=path)
    return {"MODEL": path, "COVARIATES": town.rasters}


@pytest.fixture(scope="session")
def gpm():
    """The NumPy statement of the model."""
    sys.path.insert(0, str(ROOT / "tests/reference"))
    return importlib.import_module("gpm")
