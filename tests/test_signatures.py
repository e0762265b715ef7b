"""What editors and type checkers show."""

import runpy
from pathlib import Path

import mypy.api
import pytest

import lazytower as lt

USE = Path(__file__).with_name("typed_use.py")


def test_types_reach_the_user(tmp_path, monkeypatch):
    monkeypatch.setenv("MYPYPATH", str(Path(lt.__file__).parent.parent))
    settings = tmp_path / "mypy.ini"
    settings.write_text(
        "[mypy]\nstrict = True\nfollow_imports = silent\n"
        "[mypy-sympy.*,scipy.*,matplotlib.*]\nfollow_imports = skip\n"
    )
    options = ["--config-file", str(settings), "--cache-dir", str(tmp_path)]
    report, errors, status = mypy.api.run([*options, str(USE)])
    assert status == 0, report + errors


def test_the_typed_program_runs():
    assert runpy.run_path(str(USE))["columns"].tolist() == [2, 0, -4]


def offered(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


@pytest.mark.parametrize("module", [lt, lt.series])
def test_completion_on_a_module_offers_its_public_names(module):
    assert offered(module) == set(module.__all__)


def test_completion_on_a_number_omits_what_is_there_for_numpy():
    x = lt.var(0)
    assert offered(x) == set(
        "value df derivative derivatives taylor series real imag conjugate".split()
    )
    assert offered(lt.Dual(1)) == {"real", "dual", "conjugate"}
    assert "sin" not in dir(x.series) and x.sin().derivatives(3) == [0, 1, 0, -1]
