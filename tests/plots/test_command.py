"""``cyclecover plot``."""

import pytest
from matplotlib.figure import Figure

import cyclecover as cc
from cyclecover import plots
from cyclecover.cli import plot
from cyclecover.cli.app import run
from cyclecover.report import images
from tests.public_data import REPOSITORY

GAP, POINTS, TWINS = (str(REPOSITORY / "instances" / name) for name in ("gap.atsp", "points.csv", "twins.tsp"))


@pytest.mark.parametrize(("name", "start"), [("a.svg", b"<?xml"), ("a.PDF", b"%PDF"), ("a.png", b"\x89PNG")])
def test_the_ending_chooses_the_format(name, start, tmp_path):
    assert run(["plot", GAP, "-o", str(tmp_path / name)]) == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_every_plot_has_a_name():
    """A ranking is about no one instance, so the command ``rank`` draws it."""
    named = {picture.function for picture in plot._PICTURES.values()}
    assert named | {"plot_ranking"} == {n for n in plots.__all__ if "plot_" in n}


@pytest.mark.parametrize(
    ("arguments", "title"),
    [
        ([GAP, "--show", "lp"], "of value 21"),
        ([GAP, "--show", "rounds"], "The cut loop"),
        ([GAP, "--show", "progress"], "Optimal after"),
        ([GAP, "--method", "exact", "--no-labels"], "1 cycle of cost 26, proven optimal"),
        ([POINTS, "--show", "moats"], "each zone and moat"),
        ([TWINS, "--show", "lp", "-m", "2", "--max"], "of value 12760"),
        ([TWINS, "--show", "kites", "--max"], "kite"),
    ],
)
def test_a_picture_runs_what_it_needs(arguments, title, tmp_path, monkeypatch):
    def its_title(draw, *_):
        return draw(ax=Figure().add_subplot()).get_title()

    monkeypatch.setattr(images, "image", its_title)
    assert run(["plot", *arguments, "-o", str(tmp_path / "a.svg")]) == 0
    assert title in (tmp_path / "a.svg").read_text("utf-8")


def test_a_saved_result_is_drawn_only_for_its_own_instance(tmp_path, capsys):
    saved, output = str(tmp_path / "result.json"), str(tmp_path / "a.svg")
    assert run(["solve", GAP, "--method", "exact", "-o", saved]) == 0
    assert run(["plot", GAP, "--show", "progress", "--result", saved, "-o", output]) == 0
    assert run(["plot", TWINS, "--result", saved, "-o", output]) == 2
    assert "does not pass" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--show", "moat"], "choose from cover, lp"),
        (["--show", "moats"], "use --show sets"),
        (["--show", "moats", "--method", "exact"], "leave out --method"),
        (["--show", "chords"], "is for exactly m undirected cycles (-m), not for the cheapest tour; change"),
        (["--show", "lp", "--method", "exact"], "runs no method"),
        (["--show", "rounds", "--labels"], "drop --labels"),
        (["--show", "lp", "--result", GAP], "leave out --result"),
        (["--size", "nan,4"], "from 3 to 30 inches"),
        (["-o", "a.html"], "end it in .svg"),
    ],
)
def test_a_bad_request_names_its_remedy_and_writes_nothing(arguments, message, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run(["plot", GAP, "-o", "a.svg", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_the_lp_of_symmetric_costs_is_drawn_on_edges():
    instance = cc.generate("euclidean", 8)
    ax = plots.plot_lp(instance, cc.solve(instance), ax=Figure().add_subplot())
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["x = 1"]
