"""Files past each limit, most of them small on disk, with a word that their refusal must hold."""

import gzip
import io
import zipfile

import openpyxl

from tests.files.making import saved, xlsx, zipped

_ODS = (
    '<office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0" '
    'xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"><office:body><office:spreadsheet>'
    '<table:table table:name="A"><table:table-row table:number-rows-repeated="1000000">'
    '<table:table-cell table:number-columns-repeated="1000" office:value-type="float" office:value="1"/>'
    "</table:table-row></table:table></office:spreadsheet></office:body></office:document-content>"
)


def _stray(cell):
    book = openpyxl.Workbook()
    for row in [("year", "count"), (2001, 4), (2002, 5)]:
        book.active.append(row)
    book.active[cell] = 1
    return saved(book)


def _inflating(name, into=b""):
    out = io.BytesIO(into)
    with zipfile.ZipFile(out, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, archive.open(name, "w") as member:
        for _ in range(501):
            member.write(b"0" * 1_000_000)
    return out.getvalue()


def _repeated_cells():
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": _ODS})


OVERSIZED = {
    "a file of 101 MB": (lambda: bytes(101_000_000), "100 MB"),
    "5,000,001 rows": (lambda: b"year,count\n" + b"2001,4\n" * 5_000_001, "5,000,000 rows"),
    "2,001 columns": (lambda: ("year" + ",a" * 2000 + "\n2001" + ",1" * 2000).encode(), "2,000 columns"),
    "a line of 20 million cells": (lambda: b"1," * 20_000_000, "2,000 columns"),
    "a series of 1,001 years": (lambda: b"year,count\n1020,4\n2020,5", "1,000 years"),
    "a zip of 501 MB unpacked": (lambda: _inflating("a.csv"), "500 MB"),
    "a gzip of 60 million rows": (lambda: gzip.compress(b"2001,4\n" * 1_000_000, 1) * 60, "5,000,000 rows"),
    "a workbook of 501 MB unpacked": (lambda: _inflating("xl/worksheets/sheet2.xml", xlsx(A=[[1]])), "500 MB"),
    "a stray cell in row 1,048,576": (lambda: _stray("B1048576"), "stray cell"),
    "a stray cell in the sheet's far corner": (lambda: _stray("XFD1048576"), "stray cell"),
    "an ods that repeats a billion cells": (_repeated_cells, "orkbook"),
    "a history for a billion birds": (lambda: b"0101 1000000000;", "5,000,000 rows"),
    "zips within zips": (lambda: zipped({"a.zip": zipped({"b.zip": zipped({"c.csv": "1"})})}), "inside archives"),
}
