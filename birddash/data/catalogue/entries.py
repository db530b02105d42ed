"""What the catalogue offers: each data set's files, credit and licence."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from birddash.data.catalogue import populations, ringing_studies, surveys
from birddash.data.catalogue.download import Downloads, RemoteFile
from birddash.data.catalogue.r_files import monthly_series, r_object
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.study import Study


@dataclass(frozen=True)
class Entry:
    slug: str
    name: str
    description: str
    kinds: tuple[str, ...]
    citation: str
    licence: str
    files: tuple[RemoteFile, ...]
    build: Callable[..., list[Dataset]]  # from the path of each file

    @property
    def size_text(self) -> str:
        size = sum(file.size for file in self.files)
        return f"{size / 1e6:.1f} MB" if size >= 1e6 else f"{size / 1e3:.0f} kB"

    @property
    def credit(self) -> str:
        return f"{self.citation} Licence: {self.licence}"

    def is_cached(self, downloads: Downloads) -> bool:
        return all(map(downloads.holds, self.files))

    def study(self, downloads: Downloads) -> Study:
        """Fetch what the cache lacks, and read it."""
        datasets = self.build(*map(downloads.fetch, self.files))
        credited = [Dataset(each.kind, each.table, f"{self.credit} {each.source}".strip()) for each in datasets]
        return Study.of(self.name, credited, self.description)


_RADCHUK = "radchukv/sTraitChange_Analyses/4930f27ca0f3357e2c1bf8b0a2d6613035398f86/data"
_BBS = "horaciosamaniego/bbs/1fa220a09a6f66b0a2e54fef13d97ad4c337b22c"
_IPMBOOK = "mikemeredith/IPMbook/fa7326032f1dbbb4409c716c8aa5d7e50958a8c4/data"
_ESD = "metno/esd/ae1f7d69cd1b26bcd9e725bd4ccd550023565c83/data"

_POPULATIONS = RemoteFile(
    f"{_RADCHUK}/Data_14_08_2024.csv", 1824638, "40afd3a71fef47982daa9a7c0885f5a64476a66a54a28fb9abd80a49bfdeae0c"
)
_TRAITS = RemoteFile(
    f"{_RADCHUK}/speciesTraits.csv", 10164, "474e1e15faf52873032fe4c2de2055999c25c798d64bb70898ce6117ea086e52"
)
_PENNSYLVANIA = RemoteFile(
    "brouwern/wildlifeR/29f3ae3118ddff2075ba4d914dd793c0bb37cde6/data/BBS_PA.RData",
    651295,
    "f51b8f85c90393576e7f5153ee05e9ecb8d55d3413d10127a18fbbef8a1da718",
)
_ROUTES = RemoteFile(f"{_BBS}/Routes.csv", 321213, "c08221f3568ca57f0a234ce2a04bde46c86f29ef84a456e9e1a1a68535ec1cea")
_SPECIES = RemoteFile(
    f"{_BBS}/SpeciesList.csv", 73326, "55a13ec00b893dab9ae0301fad0dd4a9e0d43b9ca51f9b6108eafd035218f0d1"
)
_HUBBARD_BROOK = RemoteFile(
    "mikemeredith/AHMbook/bfece3fe0d41192798a3552234a18e75537dce82/data/HubbardBrook.rda",
    68882,
    "717f6b687ed2478f263b185cf2504641108f7728d9ade0f7987e5f944ce5a469",
)
_JARA = RemoteFile(
    "Henning-Winker/JARA/aa36dafefd0890ce31a549e565ae6f3df90d9630/data/jaradata.rdata",
    13770,
    "24766b0c8bcbebc84507d8027e854fcbfc70bf90c42b557a8836739fb50513e0",
)
_OSLO = RemoteFile(f"{_ESD}/Oslo.rda", 16980, "094cb05c378187c6548cd6e5a0996476af3eca87980f19677f9e2bf5b8f92e19")
_NAO = RemoteFile(f"{_ESD}/NAOI.rda", 4148, "1170fe5463fafa2f413181429a88fbdd549c8ac56d1ced1809a781c56f2e03fe")

_RADCHUK_CITATION = "Radchuk et al., Nature Communications (radchukv/sTraitChange_Analyses)."
_IPMBOOK_CITATION = "Schaub & Kéry (2022), Integrated Population Models, Academic Press."
_IPMBOOK_LICENCE = "GPL ≥ 3 (mikemeredith/IPMbook)."
_OSLO_CITATION = "MET Norway; Nordli et al., doi:10.1002/joc.4223."
_NAO_CITATION = "NOAA Climate Prediction Center."


def _dipper(series: Path, traits: Path, oslo: Path, nao: Path) -> list[Dataset]:
    rows = populations.bird_series(series)
    rows = rows[rows["Species"] == "Cinclus cinclus"]
    counts = populations.counts(rows).assign(population="Dipper, Lyngdalselva", unit="females")
    climate = monthly_series(oslo, "Oslo temperature").merge(monthly_series(nao, "NAO"), how="outer")
    return [
        Dataset.of("counts", counts),
        Dataset.of("life_history", populations.traits(traits, rows["Species"])),
        Dataset.of("climate", climate),
    ]


def _populations(series: Path, traits: Path) -> list[Dataset]:
    rows = populations.bird_series(series)
    return [
        Dataset.of("counts", populations.counts(rows), f"Original studies: {populations.original_studies(rows)}."),
        Dataset.of("life_history", populations.traits(traits, rows["Species"])),
    ]


def _pennsylvania(*paths: Path) -> list[Dataset]:
    return [Dataset.of(kind, table) for kind, table in surveys.pennsylvania(*paths).items()]


def _hubbard_brook(path: Path) -> list[Dataset]:
    return [Dataset.of(kind, table) for kind, table in surveys.hubbard_brook(path).items()]


def _african_penguin(path: Path) -> list[Dataset]:
    species, wide = "Spheniscus demersus", r_object(path, "jrdat")["Afr_penguin"]["I"].rename(columns=str)
    rows = wide.rename(columns={"Year": "year"}).melt("year", var_name="population", value_name="count").dropna()
    names = rows["population"].str.replace(".", " ")
    return [
        Dataset.of("counts", rows.assign(population=names, species=species, unit="pairs")),
        Dataset.of("life_history", {"species": [species], "common_name": "African penguin", "generation_length": 9.9}),
    ]


_ENTRIES = (
    Entry(
        "dipper",
        "Dippers of Lyngdalselva, with their climate",
        "The Norwegian population of Gamelon et al. (2017), 1979–2013, with Oslo's monthly temperature and the NAO. "
        "The numbers are a population model's estimates, not raw counts, and Oslo is not the paper's weather station.",
        ("counts", "life_history", "climate"),
        f"Gamelon et al. (2017), Science Advances 3: e1602298, as compiled by {_RADCHUK_CITATION} Temperature: "
        f"{_OSLO_CITATION} NAO: {_NAO_CITATION}",
        "GPL-3 (birds); GPL ≥ 2 (climate, from metno/esd).",
        (_POPULATIONS, _TRAITS, _OSLO, _NAO),
        _dipper,
    ),
    Entry(
        "populations",
        "85 bird populations",
        "57 species from tits to albatrosses, over 9 to 63 years. Three populations come in two units, and some series "
        "are indices. The source gives no adult survival.",
        ("counts", "life_history"),
        f"{_RADCHUK_CITATION} Cite the original study of each series too.",
        "GPL-3.",
        (_POPULATIONS, _TRAITS),
        _populations,
    ),
    Entry(
        "african-penguin",
        "African penguin colonies",
        "Breeding pairs at 11 colonies in South Africa and Namibia, 1979–2017, with many years uncounted. The "
        "generation length is that of the source's example.",
        ("counts", "life_history"),
        "Sherley et al. (2020), Ecology and Evolution 10: 8506, as in the R package JARA (Henning-Winker/JARA).",
        "EUPL.",
        (_JARA,),
        _african_penguin,
    ),
    Entry(
        "hoopoe",
        "Hoopoes of Valais",
        "A Swiss nest-box population that rose and fell, 2002–2017: pairs, broods, and 3,844 ringed females, most of "
        "them nestlings.",
        ("counts", "life_history", "breeding", "captures"),
        "Swiss Ornithological Institute and the Division of Conservation Biology, University of Bern, in "
        f"{_IPMBOOK_CITATION}",
        _IPMBOOK_LICENCE,
        (
            RemoteFile(
                f"{_IPMBOOK}/hoopoe.rda", 4145, "5793402da332b309a12b7c6c47d123fb81ca734f37cb4c3ef1393230d530ba8e"
            ),
        ),
        ringing_studies.hoopoe,
    ),
    Entry(
        "red-backed-shrike",
        "Red-backed shrikes of southern Germany",
        "A steady population kept up by immigrants, 1971–2006: pairs, broods, and m-arrays of nestlings and adults. "
        "Each brood that was followed counts as one female's season.",
        ("counts", "life_history", "breeding", "m_array"),
        f"Hans Jakober and Wolfgang Stauber, in {_IPMBOOK_CITATION}",
        _IPMBOOK_LICENCE,
        (
            RemoteFile(
                f"{_IPMBOOK}/redbacked.rda", 648, "baa352511474da33ceefc35d5cb36be5a836e5b57a3642489494cd14be650219"
            ),
        ),
        ringing_studies.shrike,
    ),
    Entry(
        "peregrine",
        "Peregrines of the Jura",
        "A population that recovered, 1965–2007: pairs, broods, and 1,810 ringed nestlings, of which 145 were found "
        "dead.",
        ("counts", "life_history", "breeding", "recoveries"),
        f"Gabriel Banderet, the Swiss Ornithological Institute and the Groupe Pèlerin Jura, in {_IPMBOOK_CITATION}",
        _IPMBOOK_LICENCE,
        (
            RemoteFile(
                f"{_IPMBOOK}/peregrine.rda", 1296, "b5e3052cd0cc16d3bd942ebea2916a2888a1ffe6a073daa17a0f0583aef52635"
            ),
        ),
        ringing_studies.peregrine,
    ),
    Entry(
        "pennsylvania",
        "Pennsylvania Breeding Bird Survey",
        "137 roadside routes, 1966–2016, for each species found in 20 or more route-years. Runs are not screened for "
        "weather or observer.",
        ("survey", "sites", "life_history"),
        "Pardieck et al. (2017), North American Breeding Bird Survey 2016.0, U.S. Geological Survey, "
        "doi:10.5066/F7W0944J.",
        "public domain at the USGS; these copies are “CC 3.0” (brouwern/wildlifeR) and GPL-3 (horaciosamaniego/bbs).",
        (_PENNSYLVANIA, _ROUTES, _SPECIES),
        _pennsylvania,
    ),
    Entry(
        "hubbard-brook",
        "Hubbard Brook forest birds",
        "13 warblers and vireos at 371 points in one New Hampshire valley, 1999–2018 without 2003 and 2004. A count is "
        "the highest of a year's visits, so it is low in 2001, 2002 and 2005, which had fewer.",
        ("survey", "sites", "life_history"),
        "Rodenhouse & Sillett (2019), Valleywide Bird Survey, Environmental Data Initiative, "
        "doi:10.6073/pasta/faca2b2cf2db9d415c39b695cc7fc217.",
        "CC BY 4.0 at the source; this copy is GPL ≥ 3 (mikemeredith/AHMbook).",
        (_HUBBARD_BROOK,),
        _hubbard_brook,
    ),
    Entry(
        "oslo",
        "Oslo's temperature",
        "Homogenised monthly means in °C, 1837–2025.",
        ("climate",),
        _OSLO_CITATION,
        "CC BY 4.0 at the source; this copy is GPL ≥ 2 (metno/esd).",
        (_OSLO,),
        lambda path: [Dataset.of("climate", monthly_series(path, "Oslo temperature"))],
    ),
    Entry(
        "nao",
        "North Atlantic Oscillation",
        "The monthly index, 1950–2013. High winter values bring mild, wet weather to northern Europe.",
        ("climate",),
        _NAO_CITATION,
        "this copy is GPL ≥ 2 (metno/esd).",
        (_NAO,),
        lambda path: [Dataset.of("climate", monthly_series(path, "NAO"))],
    ),
)
ENTRIES = {each.slug: each for each in _ENTRIES}


def entry(slug: str) -> Entry:
    if slug not in ENTRIES:
        raise DataError(f"The catalogue has no “{slug}”. Choose from: {', '.join(ENTRIES)}.")
    return ENTRIES[slug]
