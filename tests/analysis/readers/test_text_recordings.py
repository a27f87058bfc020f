import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from analysis.errors import InputError
from analysis.readers import ReadOptions, read_recording


def timed(saved, stamps):
    text = "t (s),F\n" + "".join(f"{stamp},{row % 3}\n" for row, stamp in enumerate(stamps))
    return read_recording(saved(text))


@given(
    hundredths=st.lists(st.integers(-(10**6), 10**6), min_size=3, max_size=20),
    dialect=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", ",,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1251"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    header=st.sampled_from(
        [
            [["Час, мс", "Сила, Н"]],
            [["Час [мс]", "Сила (Н)"]],
            [["Час", "Сила"], ["мс", "Н"], []],
            [["Протокол 7"], ["Оператор", "Іван"], ["Дата", "12.03.2024"], [], ["t/мс", "Сила/Н"]],
        ]
    ),
    footer=st.sampled_from([[], [[]], [["", ""]], [[], ["Кінець запису"]], [["Середнє", "5"]]]),
    quote_all=st.booleans(),
)
def test_any_way_of_saving_gives_the_same_channel(
    saved, hundredths, dialect, encoding, line_end, header, footer, quote_all
):
    delimiter, decimal = dialect
    numbers = [[f"{row / 2:.1f}", f"{value / 100:.2f}"] for row, value in enumerate(hundredths)]
    rows = header + [[cell.replace(".", decimal) for cell in row] for row in numbers] + footer
    lines = [
        delimiter.join(f'"{cell}"' if quote_all or delimiter in cell else cell for cell in row)
        for row in rows
    ]
    (channel,) = read_recording(saved(line_end.join(lines), encoding=encoding)).channels
    assert (channel.name, channel.unit) == ("Сила", "Н")
    assert channel.values.tolist() == [value / 100 for value in hundredths]
    assert channel.dt_s == pytest.approx(5e-4, rel=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        "time_ms,F (N)\n0,1.5\n500,2.5\n1000,1\n",
        "Zeit in µs;F in N\n0;1,5\n500000;2,5\n1000000;1\n",
        "Час, мс,F, N\n0,1.5\n500,2.5\n1000,1\n",
        "F (N),Time (s)\n1.5,0\n2.5,0.5\n1,1\n",
        ",Time (s),F (N)\n0,0,1.5\n1,0.5,2.5\n2,1,1\n",
        "Time [s] F [N]\n0,0 1,5\n0,5 2,5\n1,0 1\n",
        "# t (s)  F (N)\n0 1.5\n0.5 2.5\n1 1\n",
        "Uhrzeit;F [N]\n23:59:59,5;1,5\n00:00:00,0;2,5\n00:00:00,5;1\n",
        "Zeit;F [N]\n59:59,5;1,5\n00:00,0;2,5\n00:00,5;1\n",
        "Datum;Zeit;F [N]\n1.2.24;23:59:59,5;1,5\n2.2.24;00:00:00;2,5\n2.2.24;00:00:00,5;1\n",
        "t,F (N)\n1/2/2024 11:59:59.5 PM,1.5\n1/3/2024 12:00:00 AM,2.5\n1/3/2024 12:00:00.5 AM,1\n",
        "t,F (N)\n2024-01-01T10:00:00Z,1.5\n2024-01-01T10:00:00.5Z,2.5\n2024-01-01T10:00:01Z,1\n",
        "timestamp (s),F (N)\n1700000000.0,1.5\n1700000000.5,2.5\n1700000001.0,1\n",
        "Sample rate: 0.002 kHz\nF (N)\n1.5\n2.5\n1\n",
        "Abtastrate;2 Hz\nNr.;F\n-;N\n1;1,5\n2;2,5\n3;1\n",
        "X,F,Start,Increment,\nSequence,N,-1,0.5\n0,1.5,\n1,2.5,\n2,1,\n",
        "Source,F,,0,1.5\nVertical Units,N,,0.5,2.5\nHorizontal Units,s,,1,1\n",
        "Time\tF\ns\tN\ndt =500 ms\tdt =500 ms\n0 Tare\t0 Tare\n\n0\t1.5\n0.5\t2.5\n1\t1\n",
        "Sample Interval,0.5\nVertical Units,N\nLabel,\nTIME,F\n0,1.5\n0.5,2.5\n1,1\n",
        '"Time\n(s)","F\n(N)"\n0,1.5\n0.5,2.5\n1,1\n',
        "F (N),t0 =-1,tInc = 5e-1,\n1.5,,\n2.5,,\n1,,\n",
        "Time (s),0,0.5,1\nF (N),1.5,2.5,1\n",
        "t (s),F (N)\n1,1\n0.5,2.5\n0,1.5\n",
        "t (s),F (N)\n0,1.5\nt (s),F (N)\n0.5,2.5\n1,1\n",
    ],
)
def test_time_base_however_it_is_given(saved, text):
    (channel,) = read_recording(saved(text)).channels
    assert (channel.name, channel.unit, channel.values.tolist()) == ("F", "N", [1.5, 2.5, 1])
    assert channel.dt_s == pytest.approx(0.5, rel=1e-12)


@pytest.mark.parametrize(("rate_hz", "style"), [(1024, ".3f"), (800, ".3f"), (50_000, ".2e")])
def test_rounded_stamps_give_the_interval_of_the_span(saved, rate_hz, style):
    stamps = [format(row / rate_hz, style) for row in range(4000)]
    (channel,) = timed(saved, stamps).channels
    assert channel.dt_s == pytest.approx(float(stamps[-1]) / 3999, rel=1e-12)


@given(st.integers(1, 198), st.integers(1, 20))
def test_lost_samples_are_never_smoothed_over(saved, at, lost):
    times_s = [(row + lost * (row >= at)) / 1000 for row in range(200)]
    (channel,) = timed(saved, times_s).channels
    assert channel.dt_s is None
    assert channel.times_s().tolist() == times_s


def test_each_block_keeps_its_own_time_base(saved):
    text = "t1 (s),F,,t2 (ms),M\n5,1,,0,5\n6,2,,2,6\n,,,4,7\n"
    found = [
        (c.name, c.start_s, c.dt_s, len(c.values)) for c in read_recording(saved(text)).channels
    ]
    assert found == [("F", 5, 1, 2), ("M", 0, 0.002, 3)]


def test_measured_times_and_temperatures_stay_channels(saved):
    text = "Time (s),T,Time of contact (ms),F\n0,20,1,5\n1,21,2,4\n2,22,3,6\n"
    found = [(c.name, c.dt_s) for c in read_recording(saved(text)).channels]
    assert found == [("T", 1), ("Time of contact", 1), ("F", 1)]


def test_time_that_starts_again_makes_segments(saved):
    channels = timed(saved, [0, 1, 2, 0, 1]).channels
    assert [(c.group, len(c.values)) for c in channels] == [("segment 1", 3), ("segment 2", 2)]


def test_time_that_steps_back_is_refused(saved):
    with pytest.raises(InputError, match=r"data row 7.*--rate"):
        timed(saved, [0, 1, 2, 3, 4, 5, 4, 7, 8])


def test_markers_are_missing_values_and_trailing_blanks_shorten(saved):
    cells = ["1", "9.9E37", "", "OVER", "-1000000", "inf", "4", ""]
    text = "t (s),F\n" + "".join(f"{row},{cell}\n" for row, cell in enumerate(cells))
    recording = read_recording(saved(text))
    assert_array_equal(recording.channels[0].values, [1, *[np.nan] * 5, 4])
    assert "5 of 7 values are empty, overflow markers" in recording.warnings[0]


@pytest.mark.parametrize("lost", [2, 4, 7, 9])
def test_cut_last_line_is_left_out(saved, lost):
    text = "t (s),F\n" + "".join(f"{row}.000,{row}.125\n" for row in range(50))
    recording = read_recording(saved(text[:-lost]))
    assert recording.channels[0].values.tolist() == [row + 0.125 for row in range(49)]
    assert "cut short" in recording.warnings[0]


def test_trouble_deep_in_a_long_file(saved, monkeypatch):
    monkeypatch.setattr("analysis.readers.body._EXACT_BELOW_BYTES", 0)  # as for a huge file
    lines = [f"{row};{row % 7},5" for row in range(300_000)]
    lines[200_000], lines[250_000] = "200000;NaN", "250000;3,5;cam changed"
    (channel,) = read_recording(saved("t (ms);F\n" + "\n".join(lines) + "\nEnd\n")).channels
    expected = np.arange(300_000) % 7 + 0.5
    expected[[200_000, 250_000]] = np.nan, 3.5
    assert_array_equal(channel.values, expected)


def test_headerless_file_says_what_was_assumed(saved):
    path = saved("0.0\t5\t7\n0.5\t4\t\n1.0\t6\t\n")
    recording = read_recording(path)
    assert [(c.name, c.dt_s) for c in recording.channels] == [("column 2", 0.5), ("column 3", None)]
    assert "--time-unit" in " ".join(recording.warnings)
    assert read_recording(path, ReadOptions(time_unit="мс")).channels[0].dt_s == 5e-4


def test_rate_unit_and_scale(saved):
    path = saved("F (kN),U (V),raw\n2,3,4\n1,1,1\n")
    assert "--rate" in read_recording(path).warnings[0]
    converted = read_recording(path, ReadOptions(rate_hz=50, unit="N"))
    found = [(c.values[0], c.unit, c.dt_s) for c in converted.channels]
    assert found == [(2000, "N", 0.02), (3, "V", 0.02), (4, "N", 0.02)]
    assert "--scale" in converted.warnings[0]
    scaled = read_recording(path, ReadOptions(unit="N", scale=10)).channels[1]
    assert (scaled.values[0], scaled.unit) == (30, "N")


@pytest.mark.parametrize(
    ("field", "value", "flag"),
    [
        ("rate_hz", 0, "--rate"),
        ("rate_hz", float("nan"), "--rate"),
        ("scale", 0, "--scale"),
        ("decimal", ";", "--decimal"),
        ("delimiter", "ab", "--delimiter"),
        ("time_unit", "kg", "--time-unit"),
    ],
)
def test_impossible_option_is_named(field, value, flag):
    with pytest.raises(InputError, match=flag):
        ReadOptions(**{field: value})


@given(st.text('0123456789.,;:-e"# \t\n\rtsF', max_size=60))
def test_any_text_is_read_or_refused_for_a_known_cause(saved, text):
    path = saved(text)
    try:
        outcome = read_recording(path).source
    except InputError as error:
        outcome = str(error)
    assert outcome.startswith(str(path))
    assert "damaged" not in outcome
