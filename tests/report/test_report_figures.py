"""One figure by its name, as a notebook asks for it, and the files of a whole drawing."""

import io
import pickle

import matplotlib
import pytest

from exdirect.benchmark.files import StudyError
from exdirect.report.drawing import draw, figure
from exdirect.report.options import read_settings


@pytest.fixture(scope="module")
def small(invent):
    suites = [invent.suite(name, "other", invent.numbered(name, 3)) for name in "ab"]
    return invent.summary({"main": ([invent.solver("mine"), invent.solver("peer")], suites)})


def picture(drawn):
    drawn.savefig(image := io.BytesIO(), format="rgba", dpi=50)
    return image.getvalue()


def test_a_figure_keeps_its_look_and_leaves_the_users_alone(small, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    settings = read_settings(figures={"width": 4, "labels": {"mine": "Ours"}})
    plain = picture(figure(small, "characteristics", settings))
    with matplotlib.rc_context({"font.size": 30, "savefig.facecolor": "red", "xtick.color": "b"}):
        before = dict(dict.items(matplotlib.rcParams))
        drawn = figure(small, "Characteristics", settings)
        assert picture(pickle.loads(pickle.dumps(drawn))) == plain
        assert drawn._repr_png_().startswith(b"\x89PNG")
        assert dict(dict.items(matplotlib.rcParams)) == before
    assert drawn.get_figwidth() == 4
    assert [text.get_text() for text in drawn.legends[0].get_texts()] == ["Ours", "peer"]
    assert not list(tmp_path.iterdir())


def test_a_figure_has_all_its_panels_unless_a_page_is_named(invent):
    suites = [invent.suite(f"s{n}", "other", [f"p{n}"]) for n in range(6)]
    summary = invent.summary({"main": ([invent.solver("mine")], suites)})
    settings = read_settings(figures={"width": 3.3, "font_size": 12})
    assert len(figure(summary, "data-profiles", settings).axes) == 6
    assert figure(summary, "characteristics-2", settings).axes[0].get_title() == "s3 (1)"


@pytest.mark.parametrize("name", ["costs", "characteristics-2", "characteristic"])
def test_a_figure_without_data_is_refused_with_those_that_have_some(small, name):
    with pytest.raises(StudyError, match=r"Unknown figure.*performance-profiles.*head-to-head"):
        figure(small, name)


def test_a_drawing_has_the_named_figures_and_replaces_only_its_own_files(small, tmp_path):
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures" / "photo.png").write_text("the user's")
    draw(small, tmp_path, read_settings(figures={"formats": "svg"}))
    settings = read_settings(figures={"solvers": "mine"})
    draw(small, tmp_path, settings)
    names = ["characteristics", "data-profiles-other", "convergence-other"]
    files = {f"{name}.{suffix}" for name in names for suffix in ("pdf", "csv")}
    assert {file.name for file in (tmp_path / "figures").iterdir()} == {*files, "photo.png"}
