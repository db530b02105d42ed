"""What the words of a heading mean, in the main European languages."""

import math
import re
import unicodedata
from functools import lru_cache

# Whole headings, as `squeezed` leaves them. Where two columns have one meaning, the earlier word wins.
_HEADINGS = {
    "year": "year yr yyyy years sampleyear season winter ar aar arstall artal jahr annee an ano anno any jaar "
    "vuosi rok "
    "ev aasta gads metai leto godina год ετος saison sesong sasong seizoen temporada stagione cohort yy",
    "date": "date eventdate datum dato fecha data paivamaara pvm дата yyyymmdd aaaammjj yyyymm datetime timestamp "
    "validtime",
    "time": "time timepoint occasion period t timestep",
    "month": "month mm mon mo mnd maned manad monat mois mes mese maand kuukausi miesiac mesic месяц",
    "day": "day dd dy dag jour dia giorno paiva",
    "doy": "doy dayofyear dayoftheyear yday yearday jday julian julianday juliandate ordinalday ordinaldate jd",
    "count": "count counts speciestotal populationuntransformed individualcount observationcount howmanycw "
    "abundance n pairs breedingpairs nests "
    "territories individuals birds number numbers howmany popvalue popsize populationsize antall antal anzahl bestand "
    "paare brutpaare reviere nester par paren broedparen aantal nombre effectif effectifs couples nids abondance "
    "abundancia conteo recuento parejas nidos numero individuos individus individuen individer individui coppie "
    "conteggio casais contagem parit parimaara maara lukumaara liczba liczebnosc pary pocet численность количество "
    "ejemplares abond num nb cnt aon aot organismquantity",
    "index": "index indeks indice indeksi populationindex abundanceindex density dichte densite",
    "total": "total totals totalt totaal totale sum summe summa somme suma gesamt insgesamt yhteensa razem "
    "celkem итого",
    "se": "se stderr standarderror sterr stderror countse popse",
    "unit": "unit units samplingunits enhet einheit unite unidad",
    "population": "population populations pop populationid popid mainid series populasjon populatie poblacion "
    "popolazione populacao",
    "species": "species scientificname binomial latinname sciname speciesname taxon taxonname birdspecies art arten "
    "artsnavn artnavn artnamn artname soortnaam espece "
    "especes especie specie soort laji gatunek druh вид sp spp spec speciescode aou euring latin scientific "
    "wissenschaftlichername vitenskapelignavn vetenskapligtnamn wetenschappelijkenaam nomscientifique nomlatin "
    "nombrecientifico nomescientifico nomecientifico",
    "common_name": "commonname englishname englishcommonname vernacularname comname birdname",
    "genus": "genus",
    "site": "site sites siteid sitecode sitename plot plotid route transect square point station locality location "
    "colony lokalitet lokal sted plats rute ruta standort gebiet ort flache probeflache lieu localite sitio localidad "
    "sito localita stazione gebied telgebied locatie paikka alue stanowisko lokalita koloni kolonie colonie colonia "
    "karta reitti carre cuadricula subsite subcolony sector stn staid stationsid",
    "place": "country countrylist region island state county stateprovince province district",
    "latitude": "latitude lat decimallatitude breddegrad breite breitengrad latitud latitudine breedtegraad",
    "longitude": "longitude lon long lng decimallongitude lengdegrad lange langengrad longitud longitudine lengtegraad",
    "x": "x easting xcoord utmx utme xkm xm rechtswert",
    "y": "y northing ycoord utmy utmn ykm ym hochwert",
    "id": "id",
    "individual": "individual individualid indid ind ring ringno ringnr ringnumber ringid ringnummer band bandno "
    "bandnumber bandid birdid bird animal animalid tag tagid bague anilla anello individ individu individuum",
    "history": "ch history capturehistory encounterhistory eh",
    "frequency": "freq frequency",
    "age": "age ageclass motherage femaleage alder alter edad eta leeftijd ika",
    "dead_by": "deadby",
    "release_year": "releaseyear yearofrelease yearreleased releaseoccasion",
    "released": "released releases nreleased numberreleased",
    "never_seen": "neverseen neverrecaptured notrecaptured neverseenagain notseen never",
    "females": "females breedingfemales broods nfemales hunner weibchen femelles hembras",
    "fledglings": "fledglings fledged nfledged nfledglings numberfledged youngfledged young chicks offspring unger "
    "flygge flugge jungvogel jeunes pollos volantones",
    "mother": "mother motherid female femaleid",
    "mothers": "mothers nmothers",
    "ringed": "ringed banded marked nringed ringmerket beringt bagues anillados",
    "recruited": "recruited recruits nrecruits rekrutter rekruten recrues reclutas",
    "survival": "survival",
    "recruitment": "recruitment",
    "local": "local",
    "immigrants": "immigrants",
    "age_at_maturity": "ageatmaturity maturity ageatfirstbreeding ageoffirstbreeding ageatfirstreproduction "
    "afb afr alpha",
    "adult_survival": "adultsurvival annualsurvival annualadultsurvival adultsurvivalrate survivalrate",
    "generation_length": "generationlength genlength",
    "sources": "sources",
    "clutch_size": "clutchsize clutch",
    "body_mass_g": "bodymassg bodymass massg mass weight adultbodymassg",
    "migration": "migration migratory migratorystatus migrant",
    "total_abundance": "totalabundance",
    "scenario": "scenario ssp rcp experiment pathway szenario escenario",
    "member": "member ensemblemember model gcm run realization realisation simulation",
    "value": "value values datavalue verdi varde wert valeur valor valore waarde arvo",
    "variable": "variable element parameter",
    "visit": "visit survey round replicate rep besok begehung passage visita rpid",
    "aside": "observer observers obs participants recorder counter name comment comments note notes remarks source "
    "reference sex method quality weather effort duration area sd cv ci lcl ucl lci uci week hr hh hour "
    "starttime endtime timegmt timeutc localtime timeofday "
    "row rowid recordid dataid no nr unnamed0 elevation altitude wing winglength tarsus flag status habitat "
    "box nestbox boxid nestid souid rhat neff df systemindex broodsize meanbroodsize",
}
_MEANING = {word: (role, rank) for role, words in _HEADINGS.items() for rank, word in enumerate(words.split())}
# Within a longer heading, the first of these meanings that one of its words has is the heading's.
_WITHIN = ("se", "latitude", "longitude", "year", "date", "fledglings", "recruited", "ringed", "index", "count")
_NAMING = ("species", "site", "population", "individual", "scenario", "member")
_TOO_SHORT_WITHIN = frozenset("an any ev ar par data winter season leto young chicks long lange yy cohort".split())
_FILLERS = frozenset(
    "id name code no nr number num of the sampling survey study breeding count latin scientific".split()
)
_UNCERTAINTY = frozenset("sd cv ci lcl ucl lci uci effort observers visits hours days sites plots".split())
_FLAGS = frozenset("flag flags attributes quality qc qn".split())
# A heading may end in its unit, as in maturity_months.
_MEASURED = ("age", "age_at_maturity", "generation_length", "body_mass_g", "latitude", "longitude")
_UNIT_WORDS = frozenset("in years yrs yr y months month mo weeks days d g grams kg deg degrees n s e w".split())

_SITE_WEIGHTS = frozenset(
    "weight weights siteweight weighting weightfactor wt vekt vaegt vikt gewicht gewichtung weging weegfactor poids "
    "ponderation peso paino waga".split()
)
_SITE_GROUPS = frozenset(
    "group stratum strata habitat biotope biotop biotoop lebensraum milieu landuse landscape region regio regione "
    "province provincie county fylke bundesland gruppe groep groupe grupo gruppo".split()
)

# The least smoothed first, since smoothing takes away the fluctuations that are to be measured.
_ESTIMATES = (
    "imputed unsmoothed unsm estimate estimates estimated est nhat hat index abundance density peak max maximum mean "
    "average median fitted smoothed sm"
).split()
SIZES = ("", "value", "count", "index", "females", "total", "population")
_BESIDE_ESTIMATES = frozenset("best of size annual yearly model posterior obs observed".split())
_ROUNDS = r"(?:visit|count|survey|round|rep|replicate|besok|begehung|zahlung|telling|bezoek|passage|visita)"
_VISIT = re.compile(rf"{_ROUNDS} ?\d\d?|(?:early|late|first|second|third|\d(?:st|nd|rd|th)?) {_ROUNDS}")

_CLIMATE = re.compile(
    r"\b(?:temp\w*|t(?:max|min|mean|avg|as|g|x|n|m)|\w*temperatu\w*|rain(?:fall)?|precip\w*|prcp|"
    r"ppt|snow(?:fall|depth)?|"
    r"nao\w?|ao|soi|enso|nino\w*|pdo|amo|sst|sun(?:shine)?|frost|wind|humidity|pressure|anomal\w+|climate|klima\w*|"
    r"nedbor\w*|nederbord|niederschlag\w*|neerslag|pluie|lluvia|pioggia|lampotila|sademaara|ndvi|degc|celsius|"
    r"sea ice|ice (?:days|cover|extent|concentration)|water level|river flow|discharge|degree days|below zero|"
    r"winter severity|drought|spei|pdsi|"
    r"mo (?:tt|tx|tn|rr)|wind(?:speed|gust)|radiation|evap\w*|cloud(?:iness|cover)?|dew ?point|"
    # The codes of NOAA, NASA POWER, Daymet, and the British, German and Irish weather services.
    r"snwd|tobs|wes[df]|awnd|w[sd]f[25g]|[tp]sun|cldd|htdd|[ch]dsd|em(?:nt|xt|xp|sn|sd)|dsn[dw]|"
    r"d[ptx]\d[\dx]|dewp|wdsp|slp|(?:t|rh|qv|ws|wd)\d+m\w*|prectot\w*|(?:all|clr)sky|gwet\w+|swe|srad|"
    r"dapr|mdpr|wt\d\d|s[nx]\d\d|rr|t[mxn]k|rsk|sdk|m(?:ax|in)tp)\b"
)
_MONTHS = (
    "jan january januar januari janvier janv enero ene gennaio gen janeiro janner tammikuu",
    "feb february februar februari fevrier fev fevr febrero febbraio fevereiro helmikuu",
    "mar march marz mars mrz maart mrt marzo marco marts maaliskuu",
    "apr april avril avr abril abr aprile huhtikuu",
    "may mai maj mei mayo maggio mag maio toukokuu",
    "jun june juni juin junio giugno giu junho kesakuu",
    "jul july juli juillet juil julio luglio lug julho heinakuu",
    "aug august augusti augustus aout agosto ago elokuu",
    "sep sept september septembre septiembre settembre set setembro syyskuu",
    "oct october okt oktober octobre octubre ottobre ott outubro out lokakuu",
    "nov november novembre noviembre novembro marraskuu",
    "dec december dez dezember des desember decembre diciembre dic dicembre dezembro joulukuu",
)
_MONTH = {word: number for number, words in enumerate(_MONTHS, 1) for word in words.split()}
MONTH_NAMES = tuple(words.split()[0].title() for words in _MONTHS)
_SUMMARY = frozenset(
    _HEADINGS["total"].split() + "subtotal mean average avg median mittel mittelwert moyenne media gjennomsnitt".split()
)
_UNITS = {
    "index": r"index|indeks|indice|densit|dichte|\bper\b|\w (ha|km2?)$",
    "females": r"female|\bhens\b|weibchen|femelle",
    "pairs": r"pair|\bnest|territor|paar|\bpar(en|it|ejas)?\b|broedparen|revier|couple|\bnid|coppie|casais|"
    r"\b(ao[ntbs]|prs)\b|\boccupied",
    "individuals": r"individ|\bbirds\b|\badult|\bind\b",
}
_STAGES = {
    "chicks": r"\b(chicks?|young|pulli|nestlings?|fledg\w+|juv(eniles?)?|unger|jungvogel|poussins?|pollos?)\b",
    "eggs": r"\beggs?\b",
    "males": r"\bmales?\b",
}
_FATES = {
    "dead": re.compile(
        r"(?<!not )\b(?:dead|died|death|killed|shot|hunted|predated|depredated|roadkill|carcass|corpse|deceased|"
        r"ring only|tot|totfund|dod|doed|dood|morte?|muert[oa]|morto|kuollut|martwy)\b"
    ),
    "alive": re.compile(
        r"\b(?:alive|live|living|ring(?:ed|ing)|band(?:ed|ing)|marked|new|first|(?:re)?(?:captur|trap|sight|caught)\w*|"
        r"seen|observed|control\w*|released|healthy|breed\w*|lebend|levende?|vivant|viv[oa])\b"
    ),
}
_AGES: dict[str, float] = {
    **dict.fromkeys(
        "nestling pullus pulli pull p chick young juv juvenile j fledgling hy l local hatchyear 1cy 1k cy1 1y nestjung "
        "nestling jungvogel unge reirunge boungr poussin pollo".split(),
        0,
    ),
    **dict.fromkeys("sy secondyear 2cy cy2 yearling".split(), 1),
    **dict.fromkeys("ty thirdyear 3cy cy3".split(), 2),
    **dict.fromkeys("adult ad a ahy asy aty fg fullgrown u unknown altvogel voksen adulte adulto".split(), math.nan),
}
BINOMIAL = r"[A-Z][a-z]{2,}(?:[ _][a-z]{2,}(?:[aeiox]|[aeiouy]s|um|ns|o[nr]|er))(?:[ _][a-z]{3,})?"
_INITIALS = "jfmamjjasond" * 2
# DJF is centred on January. So, by the convention of the ENSO indices, is DJ.
_RUNNING = {_INITIALS[first : first + n]: (first + 1) % 12 + 1 for first in range(12) for n in (2, 3)} | {
    f"{MONTH_NAMES[month - 2]}{MONTH_NAMES[month - 1]}".lower(): month for month in range(1, 13)
}


def words_of(text: str) -> list[str]:
    """Lower case, without accents, split at everything but letters and digits."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID)", " ", text[:300])
    plain = unicodedata.normalize("NFKD", spaced.lower().replace("ø", "o").replace("æ", "ae"))
    return re.findall(r"[^\W_]+", "".join(sign for sign in plain if not unicodedata.combining(sign)))


def squeezed(text: str) -> str:
    return "".join(words_of(text))


def before_unit(heading: str) -> str:
    """Without what it adds in brackets."""
    return re.sub(r"[(\[].*", "", heading)


@lru_cache(maxsize=4096)
def meaning(heading: str) -> tuple[str, int]:
    """The role that a heading names, and its rank: under 100 for a whole heading, 100 for one of its words."""
    bare = before_unit(heading[:300])
    if len(squeezed(bare)) == 1 and not bare.strip()[0].isalnum():
        return "", 100  # one letter among signs, such as $x$, is a name and no abbreviation
    if found := _MEANING.get(squeezed(heading)) or _MEANING.get(squeezed(bare)):
        return found
    words = words_of(bare)
    unitless = _MEANING.get("".join(word for word in words if word not in _UNIT_WORDS), ("", 0))[0]
    if unitless in _MEASURED:
        return unitless, 99
    flag = _FLAGS.intersection(words[-1:] + words[:1]) or (len(words) == 2 and words[0] == "q")
    if flag or words == ["climate", "id"]:
        return "aside", 100
    if words[-1:] in (["number"], ["no"], ["nr"], ["id"], ["code"]) and words[-2:-1] in (["station"], ["route"]):
        return "site", 100  # however long what comes before
    if not words or len(words) > 6 or is_climate(bare):
        return "", 100
    if _UNCERTAINTY.intersection(words):
        return "aside", 100
    named = [_MEANING.get(word, ("", 0))[0] for word in words if word not in _FILLERS]
    if len(named) == 1 and named[0] in ("fledglings", "recruited", "ringed") and words[0] in ("no", "nr", "number"):
        return named[0], 99
    if len(named) == 1 and named[0] in _NAMING and "count" not in words and words[:2] != ["number", "of"]:
        return named[0], 100
    roles = {_MEANING.get(word.rstrip("0123456789"), ("", 0))[0] for word in words if word not in _TOO_SHORT_WITHIN}
    return next((role for role in _WITHIN if role in roles), ""), 100


def is_estimate(heading: str) -> bool:
    """Such as “Estimate” or “Mean count”, which name no bird or place."""
    words = [word for word in words_of(before_unit(heading)) if word not in _BESIDE_ESTIMATES]
    said = [word in _ESTIMATES or meaning(word)[0] == "index" for word in words]
    return any(said) and all(yes or meaning(word)[0] in SIZES[1:] for word, yes in zip(words, said, strict=True))


def smoothness(heading: str) -> int:
    return max((_ESTIMATES.index(word) for word in words_of(heading) if word in _ESTIMATES), default=0)


def is_visit(heading: str) -> bool:
    """Such as “Visit 1”, “Count 2” or “Second round”."""
    return _VISIT.fullmatch(" ".join(words_of(heading))) is not None


def site_design_role(heading: str) -> str:
    """Gives weight or group where a heading beside sites may weight or group them."""
    words = words_of(heading)
    if "".join(words) in _SITE_WEIGHTS:
        return "weight"
    return "group" if words and words[0] in _SITE_GROUPS and "size" not in words else ""


def is_climate(text: str) -> bool:
    # Snow Goose, Rain Quail and Sun Conure are birds.
    words = words_of(text)
    bird = len(words) > 1 and words[0] in ("snow", "rain", "sun") and words[1] not in ("depth", "cover", "mm", "cm")
    bird = bird and words[1] not in ("days", "hours", "total", "sum", "winter", "summer", "spring")
    bird = bird and words[1] not in ("on", "in", "inches", "fall", "water", "melt", "amount")
    return "°C" in text or (not bird and _CLIMATE.search(" ".join(words).replace("temporada", "")) is not None)


def month_of(text: str) -> int:
    return _MONTH.get(squeezed(text), 0) if len(text) < 15 else 0


def centre_month(text: str) -> int:
    """The middle month of a running season such as DJF, or 0."""
    return _RUNNING.get(squeezed(text), 0) if len(text) < 9 else 0


def is_summary(text: str) -> bool:
    """Whether a row or column so labelled sums up the others."""
    words = [word for word in words_of(text) if word not in ("grand", "annual", "all", "sites", "years", "species")]
    return bool(words) and words[0] in _SUMMARY and all(word.isdigit() or meaning(word)[0] for word in words[1:])


def unit_of(text: str) -> str:
    words = " ".join(words_of(text))
    return next((unit for unit, pattern in _UNITS.items() if re.search(pattern, words)), "")


def stage_of(text: str) -> str:
    """What was counted: a unit, or chicks, eggs or males. Nests, pairs and territories are all pairs."""
    words = " ".join(words_of(text))
    young = next((stage for stage, pattern in _STAGES.items() if re.search(pattern, words)), "")
    return "pairs" if words.startswith(("nest ", "nests ")) else young or unit_of(text)


def log_base(text: str) -> str:
    """Gives ln, log10 or log where a heading or unit says that the values are logarithms."""
    match = re.search(r"\b(ln|log ?e|log ?10|log)\b", " ".join(words_of(text)))
    return {"loge": "ln"}.get(found := match[1].replace(" ", ""), found) if match else ""


def fate_of(text: str) -> str:
    """Gives dead or alive where a ringing record's status says so."""
    words = " ".join(words_of(text))
    return next((fate for fate, pattern in _FATES.items() if pattern.search(words)), "")


def age_in_words(text: str) -> float | None:
    """Years for “nestling” or “2cy”, NaN for an adult of unknown age, and None for a word that is no age."""
    word = squeezed(text)
    return _AGES.get(word, _AGES.get(word.removesuffix("s")))


def age_named_in(title: str) -> str:
    """Gives nestling or adult where a title names just one of them."""
    ages = {_AGES.get(word.removesuffix("s")) for word in words_of(title) if len(word) > 2 or word == "ad"} - {None}
    return "" if len(ages) != 1 else "nestling" if ages == {0} else "adult"
