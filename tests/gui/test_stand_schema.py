"""A plan's values as fields."""

import pytest

from analysis import InputError
from rig.gui.stand.preflight import read_plan
from rig.gui.stand.schema import as_text, kept, overrides, value_at, with_edits


def field(sheet, name):
    return next(each for each in sheet.fields if each.key[-1] == name)


def test_each_example_survives_being_typed_in_again(examples):
    for path in [*examples.glob("*.toml"), *examples.glob("drives/*.plan.toml")]:
        sheet = read_plan(path)
        typed = {
            each.key: each.parse(as_text(value_at(sheet.data, each.key)))
            for each in sheet.fields
            if each.kind != "boolean"
        }
        assert with_edits(sheet.data, typed) == sheet.data


@pytest.mark.parametrize("text", ["0,5; 1,25", "0.5, 1.25", " 0,5  1.25 ", "0,5;1,25;"])
def test_a_list_takes_a_decimal_comma(examples, text):
    assert field(read_plan(examples / "impact.toml"), "speeds_m_s").parse(text) == [0.5, 1.25]


@pytest.mark.parametrize(
    ("name", "text", "why"),
    [("blows", "5,5", "whole"), ("blows", "4", "5 to 10000"), ("speeds_m_s", "1; 0", "> 0")],
)
def test_a_value_that_the_schema_forbids_is_refused(examples, name, text, why):
    with pytest.raises(InputError, match=why):
        field(read_plan(examples / "impact.toml"), name).parse(text)


def test_what_the_form_cannot_edit_or_a_plan_overrides_is_shown(examples):
    sheet = read_plan(examples / "campaign.toml")
    assert overrides(sheet.data, ("settings", "speeds_m_s")) == [
        "Factor “speed” sets it: 0.5; 0.8; 1.1"
    ]
    assert overrides(sheet.data, ("machine",))[1] == "Case “slotted” uses ko2-slotted-needle"
    lines = kept(sheet.data, sheet.fields)
    assert "order = by-case" in lines
    assert "response: quantity = horizontal_force_n, precision_percent = 2" in lines
    assert not any("blows" in line for line in lines)


def test_emptying_a_tables_fields_removes_it(examples):
    sheet = read_plan(examples / "endurance.toml")
    edits = {field(sheet, name).key: None for name in ("channel", "above")}
    assert with_edits(sheet.data, edits)["settings"] == {"duration_s": 60}
