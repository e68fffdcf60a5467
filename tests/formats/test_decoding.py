import gzip
import io

import pytest

from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.formats import source
from pl_treeiso.formats.decoding import decode
from pl_treeiso.formats.source import read_stream, read_text

UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", UNICODE)
@pytest.mark.parametrize("text", ["(é,(中,国));\n", "()", "(一二三四五六七八,九十百千万);"])
def test_unicode_with_and_without_a_mark(text, encoding, mark):
    assert decode((mark + text).encode(encoding), "x") == text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("(José,Müller,O’Brien);", "cp1252"),
        ("(café[note],thé[note]);", "cp1252"),
        ("(ヒト,チンパンジー);", "cp932"),
        ("(ジー,ゾウ);", "cp932"),
        ("(ヒト,ゾウ);", "iso2022_jp"),
        ("(사람,침팬지);", "cp949"),
        ("(水稻,小麦,玉米);", "gb18030"),
        ('<?xml version="1.0" encoding="koi8-r"?><кот/>', "koi8-r"),
    ],
)
def test_legacy_code_pages(text, encoding):
    assert decode(text.encode(encoding), "x") == text


@pytest.mark.parametrize(("name", "encoding"), [("乕", "gbk"), ("也", "big5"), ("ー", "cp932")])
def test_second_bytes_are_not_taken_for_brackets(name, encoding):
    data = f"({name},b[note]);".encode(encoding)
    assert data[2] in b"[]"
    assert decode(data, "x")[2:] == ",b[note]);"


def test_a_code_page_that_cannot_be_told_is_refused():
    with pytest.raises(TreeisoError, match="Cannot tell the code page of x"):
        decode("(café[thé],b);".encode("cp1252"), "x")


@pytest.mark.parametrize(
    ("data", "code_page"),
    [
        ("(é,b);".encode(), None),
        ("(é,b);".encode("utf-16"), None),
        ('<?xml version="1.0" encoding="koi8-r"?><кот/>'.encode("koi8-r"), None),
        ("(é,b);".encode("cp1252"), "cp1252"),
        ("(ヒト,チンパンジー);".encode("cp932"), "cp932"),
    ],
)
def test_a_guess_is_recorded(data, code_page):
    assert decode(data, "x").code_page == code_page


@pytest.mark.parametrize(
    "names",
    [
        ["кошка".encode("cp866"), "кошк".encode("cp866")],
        [b"\x87\x90\x83\x71", b"\x81\xe0\x83\x71"],
        [b"\x81a", b"\x8da", b"\x8fa"],
        ["éééé".encode(), "ééé".encode() + b"\xe9"],
    ],
    ids=["no-break space", "twice in Shift JIS", "unassigned", "stray byte"],
)
def test_distinct_names_stay_distinct(names):
    assert len({name.strip() for name in decode(b",".join(names), "x").split(",")}) == len(names)


def test_a_stray_byte_does_not_spoil_the_other_names():
    assert decode("(José,Müller,Nuñez,".encode() + b"Zo\xeb);", "x") == "(José,Müller,Nuñez,Zoë);"


def test_gzip_is_unpacked_up_to_the_limit(monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 2**20)
    packed = gzip.compress("(é,".encode()) + gzip.compress(b"b);")
    assert read_stream(io.BytesIO(packed), "x") == "(é,b);"
    with pytest.raises(LimitError, match="1 MiB when unpacked"):
        read_stream(io.BytesIO(gzip.compress(b"a" * (2**20 + 1))), "x")
    for damaged in (packed[:-5], packed[:12] + b"\xff" + packed[13:], packed + b"junk"):
        with pytest.raises(TreeisoError, match="damaged or cut short"):
            read_stream(io.BytesIO(damaged), "x")


def test_line_ends():
    assert decode(b"a\r\nb\rc\r\r\nd\n\x1a", "x") == "a\nb\nc\nd\n"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "binary data"),
        (bytes(range(256)), "binary data"),
        (bytes(64), "binary data"),
        ("(a,b);".encode("utf-16")[:-1], "damaged at byte 12"),
        (gzip.compress(b"(a,b);"), "compressed"),
    ],
    ids=["png", "all bytes", "zeros", "cut short", "gzip"],
)
def test_binary_data_is_refused(data, cause):
    with pytest.raises(TreeisoError, match=cause):
        decode(data, "x")


@pytest.mark.parametrize(
    ("name", "cause"),
    [("absent", "no such file"), ("", "is a directory"), ("x" * 999, "too long"), ("\0", "null")],
    ids=["absent", "directory", "long", "null"],
)
def test_unreadable_paths(tmp_path, name, cause):
    with pytest.raises(TreeisoError, match=cause):
        read_text(tmp_path / name)


def test_size_limit(monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 2**20)
    with pytest.raises(LimitError, match="limit of 1 MiB"):
        read_stream(io.BytesIO(b"a" * (2**20 + 1)), "x")
