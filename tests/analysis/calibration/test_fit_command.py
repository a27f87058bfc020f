import pytest

from analysis.calibration import load_calibration

TABLE = "load (N),reading (N)\n0,0.5\n10,11.2\n20,21.9\n10,11.3\n0,0.5\n"
FIT = ("calibrate", "fit", "t.csv", "--x", "load", "--y", "reading")
SAVE = ("--save", "kept", "--channel", "cam", "--reference-percent", "0.1")


@pytest.mark.parametrize(
    ("x", "y", "encoding"), [("Prüflast", "Anzeige", "cp1252"), ("Сила", "Покази", "cp1251")]
)
def test_a_spreadsheet_export_is_fitted(knitrig, write, x, y, encoding):
    write("t.csv", f"{x};{y}\n0;0,5\n1,5;3,5\n2;\n3;6,5\n", encoding)
    data = knitrig("calibrate", "fit", "t.csv", "--x", x, "--y", y, "--json").data
    assert data["coefficients"] == pytest.approx([0.5, 2])
    assert [*data["coefficient_sd"], data["residual_sd"]] == pytest.approx([0, 0, 0], abs=1e-9)
    assert "rows left out" in data["warnings"][-1]


def test_the_file_and_the_plot_are_written(knitrig, write):
    options = ("--scale", "0.5", "--unit", "N·m", "--date", "2025-01-01", "--valid-days", "30")
    write("t.csv", TABLE.replace("reading (N)", "reading"))
    data = knitrig(*FIT, *SAVE, *options, "--plot", "p.svg", "--json").data
    record = load_calibration(data["calibration"])
    assert (record.unit, str(record.valid_until), max(record.loads)) == ("N·m", "2025-01-31", 10)
    assert record.load_of(21.9) == pytest.approx(10, abs=0.02)
    assert data["hysteresis_percent"] == pytest.approx(100 * 0.1 / 21.4)
    again = knitrig(*FIT, "--plot", "p.svg")
    assert (again.exit_code, "never replaced" in again.stderr) == (2, True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--save", "kept"), "--save needs --channel and --reference-percent"),
        (("--channel", "cam"), "--channel needs --save"),
        (("--degree", "3"), "4 different loads"),
        (("--y", "load"), "both name the column"),
        ((*SAVE, "--plot", "p.bmp"), "must end in"),
        ((*SAVE, "--date", "1.2.2025"), "year-month-day"),
        ((*SAVE, "--save", "t.csv"), "this is a file"),
    ],
)
def test_mistakes_are_named_and_nothing_is_saved(knitrig, write, options, cause):
    path = write("t.csv", TABLE)
    result = knitrig(*FIT, *options)
    assert (result.exit_code, cause in result.stderr) == (2, True)
    assert list(path.parent.iterdir()) == [path]
