"""Users' text stays text, and numbers are printed without misleading rounding."""

import io
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from matplotlib.textpath import TextPath

from exdirect.report import wording
from exdirect.report.palette import assign_styles
from exdirect.report.style import figure_style
from exdirect.report.text import GLYPH_COMMANDS, latex, plotted, split_titles
from exdirect.report.typeset import typeset


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("my_solver & co", r"my\_solver \& co"),
        ("$x_1$ 100%", r"\$x\_1\$ 100\%"),
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("[1]\n\n--fast", "{[}1{]} -{}-fast"),
        ("Z\u030cilinskas", "Žilinskas"),
        ("\ue000", "{[U+E000]}"),
    ],
)
def test_latex_escapes(text, expected):
    assert latex(text) == expected


def test_every_character_typesets(tmp_path):
    codes = [
        *range(0x190),
        *range(0x300, 0x310),
        *range(0x390, 0x450),
        *range(0x2000, 0x2030),
        0x2264,
        0x4E2D,
        0xFEFF,
        0x1F600,
    ]
    text = latex(" ".join(map(chr, codes)))
    fonts = r"\usepackage{lmodern}\usepackage[T1]{fontenc}"
    body = rf"{GLYPH_COMMANDS}\begin{{document}}{text}\end{{document}}"
    source = rf"\documentclass{{article}}{fonts}{body}"
    (tmp_path / "report.tex").write_text(source, encoding="utf-8")
    log = typeset(tmp_path, tmp_path, tmp_path / "all.pdf")
    assert "Missing character" not in log
    assert "U+0416" not in text


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.text(max_size=12) | st.text("$\\_^{}x ", max_size=8))
def test_any_label_is_drawn_without_complaint(text):
    with figure_style(texts=[text]), warnings.catch_warnings():
        warnings.simplefilter("error")
        figure = Figure(figsize=(1, 1))
        label = figure.text(0, 0, plotted(text))
        figure.savefig(io.BytesIO(), format="raw")
    assert label.get_text().count(r"\$") == text.count("$")


def test_dollars_are_not_mathematics():
    def width(label):
        return TextPath((0, 0), label).get_extents().width

    assert width(plotted("$x$")) > 2 * width("$x$")


def test_thirty_solvers_differ_without_colour():
    keys = ["exdir", "exdir-diag", "exdir-local", *map(str, range(27))]
    styles = assign_styles({key: key for key in keys}, keys, {}).values()
    assert len({(style.dashes, style.marker) for style in styles}) == 30
    assert len({style.colour for style in list(styles)[:18]}) == 18


def test_no_solver_gets_a_colour_like_one_that_the_user_chose():
    styles = assign_styles({str(n): "" for n in range(18)}, [], {"3": "#d96002"})
    assert "#d55e00" not in {style.colour for style in styles.values()}


def test_shared_openings_of_titles():
    assert split_titles(["A, 2-D", "A, 2-D, jump"], ", ") == ("A", ["2-D", "2-D, jump"])
    assert split_titles(["A, 2-D"], ", ") == ("", ["A, 2-D"])


@pytest.mark.parametrize(
    ("format_", "value", "expected"),
    [
        (wording.percent, 0.998, r"99\%"),
        (wording.percent, 1, r"100\%"),
        (wording.percent, 0.001, r"$<$1\%"),
        (wording.compact, 9999, "9999"),
        (wording.compact, 12_345, "12.3k"),
        (wording.compact, 999_700, "1M"),
        (wording.factor, 0.00456, "0.0046"),
        (wording.factor, 9.999, "10.0"),
        (wording.real, 2e6, r"$2\cdot10^{6}$"),
        (wording.real, 1e-4, "$10^{-4}$"),
    ],
)
def test_numbers(format_, value, expected):
    assert format_(value) == expected
