import re
from math import nan

import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from analysis.errors import InputError
from analysis.readers import ReadOptions, read_table


@pytest.mark.parametrize(
    "text",
    [
        "20.1\n19.5\n18\n",
        "20,1\n19,5\n18",
        "Сила, Н\n20,1\n19,5\n18,0\n",
        "# series 1, stock needle\n20.1\n19.5\n# new cam, 3\n18\n",
        "Run 5\n\nforce\n20.1\n19.5\n18\n",
        "2024\nneedle,force\nA,20.1\nB,19.5\nC,18\n",
        "needle,force\n#1,20.1\n#2,19.5\n#3,18\n",
        'needle,force\n"a, left","20,1"\nb,"19,5"\nc,18\n',
        "sep=;\nneedle;force\nA;20,1\nB;19,5\nC;18\n;\n",
        "20.1\r19.5\r18\r",
        "force\n20.1 N\n19.5 N\n0.018 kN\n",
        "Result: 12 values\n\nData: Y\n-------\n  20.1\n  19.5\n  18\n",
        "| force |\n|---|\n| 20.1 |\n| 19.5 |\n| 18 |\n",
    ],
)
def test_one_series_as_people_type_it(saved, text):
    table = read_table(saved(text))
    assert [column.values.tolist() for column in table.columns] == [[20.1, 19.5, 18]]
    assert table.warnings == ()


@pytest.mark.parametrize(
    ("text", "values", "warning"),
    [
        ("n;F\nA;20,1\nB;19,5\nСереднє;19,8\n", [20.1, 19.5], "footer"),
        ("Протокол\n\n№;F\n1;2,5\n2;3\n\nСКВ;0,3\nВиконав Петренко\n", [2.5, 3], "footer"),
        ("F\n1.5\nbad\n2.5\n3.5\n", [1.5, nan, 2.5, 3.5], "'bad' in data row 2"),
        ("x,F\n1,\n2,4\n3,#DIV/0!\n4,5\n", [nan, 4, nan, 5], "2 of 4 values"),
        ("F\n20.1\n19,5\n18.2\n", [20.1, 19.5, 18.2], "marks are mixed"),
        ("F\n1.5\n\n2.5\n", [1.5, 2.5], "blank lines"),
        ("20.1, 19.5, 18.2, 21\n", [20.1, 19.5, 18.2, 21], "along the rows"),
        ("x,F\n1,2\n3,4\n\nf,a\n5,6\n", [2, 4], "second table"),
        ("x,F\n1,2\npaused\n3,4\n5,6\n7,8\n", [2, 4, 6, 8], "paused"),
        ("F,M\n1,(2)\n2,(3)\n", [1, 2], "'M' is left out"),
    ],
)
def test_what_is_left_out_is_announced(saved, text, values, warning):
    table = read_table(saved(text))
    assert_array_equal(table.columns[-1].values, values)
    assert warning in " ".join(table.warnings)


@pytest.mark.parametrize(
    ("text", "option", "options", "values"),
    [
        ("20,1\n19,5\n", "--decimal", ReadOptions(decimal=","), [20.1, 19.5]),
        ("20,1\n19,5\n", "--delimiter", ReadOptions(delimiter=","), [20, 19]),
        ("x\ty\n950\t1\n1,200\t2\n", "--decimal", ReadOptions(decimal="."), [950, 1200]),
        ("x;y\n950;1\n1.200;2\n", "--decimal", ReadOptions(decimal=","), [950, 1200]),
        ("x;y\n0.5;1\n1,200;2\n", "--decimal", ReadOptions(decimal="."), [0.5, 1200]),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(saved, text, option, options, values):
    with pytest.raises(InputError, match=option):
        read_table(saved(text))
    assert read_table(saved(text), options).columns[0].values.tolist() == values


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("force,count\n", "no rows of numbers"),
        ("t,F\n0,0,1,5\n0,1,2,5\n", "semicolons"),
        ("t,F\n0,1\n1,2\n2,3,5\n", "data row 3"),
        ("x,F\n1,2.5\n2,3.5-\n3,4.5\n", "'3.5-'"),
        ("F\n1.5 N\n2.5 mm\n", "mixes the units"),
        ("x;F (N)\n1;1,5 kN\n2;2,5 kN\n", "cells in kN"),
    ],
)
def test_refusal_names_the_cause(saved, text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read_table(saved(text))


@pytest.mark.parametrize(
    ("titles", "row"),
    [("x,y", "abc,2"), ("x,y", "1,abc"), ("x,y", "zero,zero"), ("x (N),y (V)", "not,read")],
)
def test_text_in_the_first_row_of_data_is_announced(saved, titles, row):
    table = read_table(saved(f"{titles}\n{row}\n1,2\n3,4\n5,6\n"))
    assert table.column("y").values.tolist() == [2, 4, 6]
    assert table.warnings == (
        f"line 2, {row!r}, has text in place of numbers and was not read as data",
    )


def test_first_row_that_looks_like_titles_explains_the_missing_column(saved):
    table = read_table(saved("x,y\nabc,def\n1,2\n3,4\n"))
    with pytest.raises(InputError, match="line 2, 'abc,def', was taken as the titles"):
        table.column("x")


@pytest.mark.parametrize(
    "cell", ["1.234,5", "1 234,5", "1\xa0234,5", "1,234.5", "1'234.5", "１２３４.５"]
)
def test_thousands_marks(saved, cell):
    assert read_table(saved(f"x;y\n{cell};1\n−7;2\n")).column("x").values.tolist() == [1234.5, -7]


def test_last_typed_value_may_be_short(saved):
    table = read_table(saved("20.1\n" * 40 + "19"))
    assert table.columns[0].values.tolist() == [20.1] * 40 + [19]


def test_column_by_name_or_title(saved):
    table = read_table(saved("Load (N);Load (kgf);Сигнал, мВ;Gauge (left)\n1;2;3;4\n"))
    assert [column.unit for column in table.columns] == ["N", "kgf", "мВ", None]
    names = ["Load (N)", "Load (kgf)", "сигнал", "Сигнал, мВ", "Gauge (left)"]
    assert [table.column(name).values[0] for name in names] == [1, 2, 3, 3, 4]
    with pytest.raises(InputError, match="may mean any of"):
        table.column("Load")
    with pytest.raises(InputError, match="'Сигнал'"):
        table.column("torque")


@given(st.lists(st.floats(-1e30, 1e30).filter(lambda x: x != -1e6), min_size=1, max_size=30))
def test_every_digit_survives(saved, values):
    table = read_table(saved("y\n" + "\n".join(map(repr, values)) + "\n"))
    assert table.column("y").values.tolist() == values
