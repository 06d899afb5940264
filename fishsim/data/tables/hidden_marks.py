"""What calamine would lose from a workbook, put in a form that it keeps.

To it, #REF! and a formula that was never worked out are blanks, and 6084¹ is 60841.
"""

import re

from fishsim.data.tables.cells import RAISED

_NO_RESULT = b"formula with no saved result"

_XLSX_RAISED = re.compile(
    rb"""(vertAlign val=["']superscript["'](?:(?!rPr>).){0,999}rPr>\s*<(?:\w+:)?t\b[^>]{0,99}>)([^<]*)""",
    re.S,
)
_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]{0,200}?\bt=["'])e(?=["'])""")
_XLSX_NO_RESULT = re.compile(
    rb"""<((?:\w+:)?)c\b(?![^<>]*\bt=["']str)(?:[^<>]{0,200}?(\sr=["']\w+["']))?[^<>]{0,200}>\s*"""
    rb"<\1f\b[^<>]{0,200}(?:/>|>[^<]*</\1f>)\s*(?:<\1v\s*/>|<\1v></\1v>)?\s*</\1c>"
)
_ODS_RAISED_STYLE = re.compile(
    rb'<style:style\s[^<>]*?style:name="([^"]+)"[^<>]*>\s*<style:text-properties\s[^<>]*?'
    rb'style:text-position="(?:super|[1-9])'
)
_ODS_SPAN = re.compile(rb'(<text:span text:style-name="([^"]+)">)([^<]*)')
_ODS_ERROR = re.compile(rb'(?:\soffice:string-value="")?\scalcext:value-type="error"')
_ODS_NO_RESULT = re.compile(rb"<table:table-cell(?![^<>]*office:value-type)(?=[^<>]*\stable:formula=)")
# A record of xls is its type, its length, a row, a column and a style. An error other than #N/A follows,
# as the result of a formula or as a value.
_XLS_ERROR = rb"[\x00\x07\x0f\x17\x1d\x24]"
_XLS_FORMULA = re.compile(
    rb"(\x06\x00.[\x00-\x20]...\x00..)\x02\x00%b\x00\x00\x00\xff\xff" % _XLS_ERROR, re.S
)
_XLS_VALUE = re.compile(rb"(\x05\x02\x08\x00...\x00..)%b\x01" % _XLS_ERROR, re.S)


def with_errors_true(xls: bytes) -> bytes:
    """Rewrite each error cell of an xls file as TRUE, which takes the same room and is not lost."""
    xls = _XLS_FORMULA.sub(lambda cell: cell[1] + b"\x01\x00\x01\x00\x00\x00\xff\xff", xls)
    return _XLS_VALUE.sub(lambda cell: cell[1] + b"\x01\x00", xls)


def with_marks_shown(xml: bytes) -> bytes:
    if b"<office:spreadsheet" in xml:
        styles = set(_ODS_RAISED_STYLE.findall(xml))
        xml = _ODS_SPAN.sub(lambda span: span[1] + _raised(span[3]) if span[2] in styles else span[0], xml)
        xml = _ODS_ERROR.sub(b"", xml)  # leaves the text that the cell shows
        return _ODS_NO_RESULT.sub(
            rb'\g<0> office:value-type="string" office:string-value="%b"' % _NO_RESULT, xml
        )
    xml = _XLSX_RAISED.sub(lambda run: run[1] + _raised(run[2]), xml)
    xml = _XLSX_ERROR.sub(rb"\1str", xml)
    return _XLSX_NO_RESULT.sub(rb'<\1c\2 t="str"><\1v>%b</\1v></\1c>' % _NO_RESULT, xml)


def _raised(text: bytes) -> bytes:
    return "".join(RAISED.get(letter, letter) for letter in text.decode()).encode()
