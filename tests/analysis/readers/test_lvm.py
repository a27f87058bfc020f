import pytest

from analysis.readers import read_recording

HEAD = "LabVIEW Measurement\t\nWriter_Version\t2\nDecimal_Separator\t,\n***End_of_Header***\t\n\t\n"


def segment(rows, steps="0,5\t0,5", samples=2):
    return (
        f"Channels\t2\t\t\nSamples\t{samples}\t{samples}\t\nY_Unit_Label\tN\tmm\t\n"
        f"X0\t0\t0\t\nDelta_X\t{steps}\t\n***End_of_Header***\t\t\t\nX_Value\tF\tx\tComment\n{rows}"
    )


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_segments_stay_apart(saved, line_end):
    text = HEAD + segment("\t1,5\t2\tfirst\n\t2,5\t3\n\n") + segment("0\t7\t8\n0,5\t9\t10\n")
    recording = read_recording(saved(text.replace("\n", line_end), "a.lvm"))
    assert [(c.group, c.name, c.unit, c.dt_s, c.values.tolist()) for c in recording.channels] == [
        ("segment 1", "F", "N", 0.5, [1.5, 2.5]),
        ("segment 1", "x", "mm", 0.5, [2, 3]),
        ("segment 2", "F", "N", 0.5, [7, 9]),
        ("segment 2", "x", "mm", 0.5, [8, 10]),
    ]
    assert recording.warnings == ()


def test_shared_x_column_does_not_override_a_slower_channel(saved):
    text = HEAD + segment("0\t1\t2\n0,5\t3\t4\n1\t5\t\n", steps="0,5\t1")
    channels = read_recording(saved(text, "a.lvm")).channels
    assert [(c.dt_s, len(c.values)) for c in channels] == [(0.5, 3), (1, 2)]


def test_uneven_stamps_override_delta_x(saved):
    text = HEAD + segment("0\t1\t2\n0,3\t3\t4\n2\t5\t6\n")
    assert read_recording(saved(text, "a.lvm")).channels[0].times_s().tolist() == [0, 0.3, 2]


def test_cut_file_gives_its_whole_rows(saved):
    text = HEAD + segment("\t1,5\t2\n\t2,5\t3\n\t3,", samples=100)
    recording = read_recording(saved(text, "a.lvm"))
    assert recording.channels[0].values.tolist() == [1.5, 2.5]
    assert "promises 100 samples" in " ".join(recording.warnings)
