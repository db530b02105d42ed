"""Names keep their letters, whichever encoding the file was saved in."""

import pytest

from tests.files.making import reading


def table(headings, name):
    return "\r\n".join([headings, *(f"{2001 + at};{name};{20 + at}" for at in range(16))])


@pytest.mark.parametrize(
    ("headings", "name", "encoding"),
    [
        *(("Year;Species;Count", name, "cp1252") for name in ("Røst", "Grímsey", "Ø", "Espèce", "Færøerne")),
        ("År;Art;Antall", "Kjøttmeis", "cp1252"),
        ("Jahr;Art;Anzahl", "Mäusebussard", "cp1252"),
        ("Año;Especie;Parejas", "Cigüeña blanca", "cp1252"),
        ("year;species;count", "Kjøttmeis", "utf-16-be"),
        *(("year;species;count", "Łabędź", each) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-32")),
    ],
)
def test_the_encoding_is_found(headings, name, encoding):
    assert list(reading(table(headings, name).encode(encoding)).study().populations) == [name]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Łabędź niemy", "cp1250"),
        ("Большая синица", "cp1251"),
        ("Didžioji zylė", "cp1257"),
        ("Mésange", "mac_roman"),
        ("박새", "cp949"),
    ],
)
def test_the_user_can_choose_another(name, encoding):
    found = reading(table("year;species;count", name).encode(encoding), encoding=encoding)
    assert list(found.study().populations) == [name]


def test_an_accent_far_down_a_file_counts():
    text = "species,year,count,note\n" + "".join(f"Coot,{1800 + at},4,{'x' * 1500}\n" for at in range(200))
    assert set(reading(f"{text}Blåmeis,2001,5,").study().populations) == {"Coot", "Blåmeis"}
