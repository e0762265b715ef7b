"""The examples in the README and in docs/ run, and every public name is documented."""

import doctest
import re
from pathlib import Path

import pytest

import lazytower as lt

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PUBLIC = {name: getattr(lt, name) for name in lt.__all__ if name not in ("pi", "e")}
PUBLIC |= {f"series.{name}": getattr(lt.series, name) for name in lt.series.__all__}


def run_examples(text, name):
    test = doctest.DocTestParser().get_doctest(text, {"lt": lt}, name, name, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    results = runner.run(test)
    assert results.attempted and not results.failed


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```pycon" in p.read_text("utf-8")], ids=lambda p: p.name
)
def test_the_examples_of_a_page(page):
    run_examples(re.sub(r"^```.*$", "", page.read_text("utf-8"), flags=re.MULTILINE), page.name)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        assert (page.parent / target).exists()
        if anchor:
            assert (
                f"# {anchor.replace('-', ' ')}\n"
                in (page.parent / target).read_text("utf-8").lower()
            )


def test_the_files_that_the_design_names_exist():
    page = (ROOT / "docs/how-it-works.md").read_text("utf-8")
    named = re.findall(r"[\w/]+(?:\.py|\.h|/)(?=[`\s])", page)
    folders = [ROOT / "lazytower", ROOT / "tests"]
    paths = [*folders, *(path for folder in folders for path in folder.rglob("*"))]
    found = [path.as_posix() + "/" * path.is_dir() for path in paths]
    assert len(named) > 40
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in found)] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_has_a_working_example(name):
    run_examples(PUBLIC[name].__doc__, name)


@pytest.mark.parametrize(
    "kind",
    [
        lt.Tower,
        lt.Series,
        type(lt.trace(lt.sin, 0)),
        type(lt.partials(sum, [0])),
        type(lt.asymptotic(abs)),
    ],
)
def test_every_public_method_has_an_example(kind):
    names = {name for name in vars(kind) if not name.startswith("_")} - {"real", "imag"}
    assert [name for name in names if ">>>" not in getattr(kind, name).__doc__] == []


def test_the_reference_lists_every_public_name():
    reference = (ROOT / "docs/api.md").read_text("utf-8")
    listed = set(re.findall(r"`lt\.([\w.]+)", reference))
    assert listed | {"series.Series", "series.expand"} == {*PUBLIC, "pi", "e"}
