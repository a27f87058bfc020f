import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.readers.encoding import read_text

CYRILLIC = [
    "F, Н",
    "Час, мс; Сила, Н",
    "Сила",
    "Fмакс, кН",
    "Голка №3",
    "t,°С",
    "Н·м",
    "Об’єм",
    "і",
]
WESTERN = ["Größe", "Ø 5", "m/s²", "µm °C", "Maß", "Übung für Öl", "à côté", "„Test“", "N·m"]
CHINESE = ["时间,力", "电压(V)", "时间(s),应变", "通道1", "力 (N)"]


@pytest.mark.parametrize(
    ("encoding", "texts"), [("cp1251", CYRILLIC), ("cp1252", WESTERN), ("gbk", CHINESE)]
)
def test_code_page_is_found_from_a_few_letters(saved, encoding, texts):
    assert [read_text(saved(text, encoding=encoding)) for text in texts] == texts


@given(
    st.lists(st.text(st.characters(categories=["L", "N", "P", "Zs"])), min_size=1),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_unicode_text_comes_back_with_plain_line_ends(saved, lines, encoding, line_end):
    assert read_text(saved(line_end.join(lines), encoding=encoding)) == "\n".join(lines)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf16_needs_no_mark(saved, encoding):
    assert read_text(saved('name = "КО-2"', encoding=encoding)) == 'name = "КО-2"'


def test_named_encoding_is_used_and_checked(saved):
    path = saved("Сила", encoding="koi8-u")
    assert read_text(path, "koi8-u") == "Сила"
    with pytest.raises(InputError, match="not utf-8 text"):
        read_text(path, "utf-8")
    for name in ("klingon", "hex"):
        with pytest.raises(InputError, match="unknown --encoding"):
            read_text(path, name)


def test_one_spoilt_byte_does_not_spoil_utf8(saved):
    assert read_text(saved("Сила удару ".encode() + b"\xff")) == "Сила удару \ufffd"


@pytest.mark.parametrize("ending", ["", "кінець"])
def test_large_file_is_decoded_throughout(saved, ending):
    text = "Сила\n" + "1,5\n" * 300_000 + ending
    assert read_text(saved(text, encoding="cp1251")) == text


def test_what_is_not_text_is_named(saved, tmp_path):
    for path, cause in [
        (tmp_path / "absent.toml", "no such file"),
        (tmp_path, "folder"),
        (saved(bytes(range(256))), "binary"),
    ]:
        with pytest.raises(InputError, match=cause) as caught:
            read_text(path)
        assert str(caught.value).startswith(str(path))
