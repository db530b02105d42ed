"""The standard format of SPI-Birds: its broods and its captures. Its list of individuals adds nothing to those."""

from birddash.data.reading.profile import Profile

_SHARED = {"species(id)?": "species", "(capture)?(pop|site)id": "population"}
PROFILES = (
    Profile(
        "SPI-Birds broods",
        "breeding",
        ("broodid", "(observed)?numberfledged(observed)?"),
        {**_SHARED, "breedingseason|observedlayyear": "year", "femaleid": "mother"}
        | {"(observed)?numberfledged(observed)?": "fledglings"},
    ),
    Profile(
        "SPI-Birds captures",
        "captures",
        ("indvid", "breedingseason", "capturedate"),
        {**_SHARED, "indvid": "individual", "breedingseason": "year", "capturedate": "date"}
        | {"capturealive|releasealive": "fate", "ageobserved": "age"},
        answers={"ages": "euring"},
    ),
    Profile("SPI-Birds individuals", "skip", ("indvid", "ringseason")),
)
