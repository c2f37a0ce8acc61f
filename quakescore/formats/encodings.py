"""The encoding of a text file that does not state it."""

import codecs
import re

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
UTF8 = "utf-8-sig"
EAST_ASIAN = ("cp932", "cp950", "gb18030", "cp949", "euc_jp")
HEADERS = re.compile("[経經经]度|[緯纬]度|深[度さ]|경도|위도")


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# Numbers are ASCII in every code page, so a wrong guess can only garble names.
codecs.register_error("quakescore-cp1252", _as_windows)


def _decoded(head: bytes, encoding: str) -> str | None:
    try:
        return codecs.getincrementaldecoder(encoding)().decode(head)
    except UnicodeDecodeError:
        return None


def detect(head: bytes) -> str:
    for mark, name in MARKS:
        if head.startswith(mark):
            return name
    for name, high_bytes in (("utf-16-le", head[1:64:2]), ("utf-16-be", head[:64:2])):
        if len(high_bytes) > 3 and not any(high_bytes):
            return name
    if _decoded(head, UTF8) is not None:
        return UTF8
    # In these the second byte of a pair can look like a separator.
    texts = {name: text for name in EAST_ASIAN if (text := _decoded(head, name))}
    headers = {name: len(HEADERS.findall(text)) for name, text in texts.items()}
    high = re.findall(rb"[\x80-\xff]+", head)
    is_western = sum(len(run) > 1 for run in high) <= len(high) / 3  # its high bytes stand alone
    if is_western and not any(headers.values()):
        return UTF8
    return max(headers, key=headers.__getitem__, default=UTF8)
