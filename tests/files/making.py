"""Files made in memory, and what they are read as."""

import io
import zipfile

import openpyxl
import pandas as pd

from birddash.data.reading import Source, examine


def reading(*contents, name="birds.csv", expect=None, limits=None, **answers):
    """Each content is text, bytes or a (name, content) pair. In answers, _ stands for -."""
    pairs = [each if isinstance(each, tuple) else (name, each) for each in contents]
    sources = [Source(own, data.encode() if isinstance(data, str) else data, expect) for own, data in pairs]
    answers = {key if ":" in key else key.replace("_", "-"): value for key, value in answers.items()}
    return examine(sources, answers, *([limits] if limits else []))


def rows(study, kind, *columns):
    """A table's rows as tuples, with None for blank numbers."""
    table = study[kind].table[list(columns)] if columns else study[kind].table
    return [tuple(None if pd.isna(cell) else cell for cell in row) for row in table.itertuples(index=False)]


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    return saved(book)


def saved(book):
    book.save(out := io.BytesIO())
    return out.getvalue()


def zipped(files):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def csv(headings, lines, mark=","):
    """A file of these headings, given as one line, and rows of any values."""
    return "\n".join([headings.replace(",", mark), *(mark.join(map(str, line)) for line in lines)]) + "\n"


def asked(found):
    return [each.id for each in found.questions]


def notes(found):
    return " ".join(note for part in found.parts for note in part.choices.notes)


def series(found):
    """Each population's counts, or each species and site's, in the order of the years."""
    study = found.study()
    kind, key = ("survey", ["species", "site"]) if "survey" in study else ("counts", "population")
    return {name: each["count"].dropna().tolist() for name, each in study[kind].table.groupby(key)}
