"""The one table of synonyms: the words of headings and cells, in the main European languages, without accents."""

import math
import re


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _any_of(text: str) -> str:
    return rf"\b(?:{'|'.join(text.split())})\b"


# Whole headings, without spaces. Where two columns have one meaning, the earlier word wins.
HEADINGS = {
    "year": "year yr yyyy years sampleyear season winter ar aar arstall artal jahr annee an ano anno any jaar vuosi "
    "rok ev aasta gads metai leto godina год ετος saison sesong sasong seizoen temporada stagione cohort yy",
    "date": "date eventdate datum dato fecha data paivamaara pvm дата yyyymmdd aaaammjj yyyymm datetime timestamp "
    "validtime",
    "time": "time timepoint occasion period t timestep",
    "month": "month mm mon mo mnd maned manad monat mois mes mese maand kuukausi miesiac mesic месяц",
    "day": "day dd dy dag jour dia giorno paiva",
    "doy": "doy dayofyear dayoftheyear yday yearday jday julian julianday juliandate ordinalday ordinaldate jd",
    "count": "count counts individualcount observationcount abundance n pairs breedingpairs nests territories "
    "individuals birds adults number numbers howmany popvalue popsize populationsize antall antal anzahl bestand paare "
    "brutpaare reviere nester par paren broedparen aantal nombre effectif effectifs couples nids abondance abundancia "
    "conteo recuento parejas nidos numero individuos individus individuen individer individui coppie conteggio casais "
    "contagem parit parimaara maara lukumaara liczba liczebnosc pary pocet численность количество ejemplares abond num "
    "nb cnt aon aot organismquantity",
    "index": "index indeks indice indeksi populationindex abundanceindex density dichte densite",
    "total": "total totals totalt totaal totale sum summe summa somme suma gesamt insgesamt yhteensa razem celkem "
    "итого ntot ntotal",
    "unit": "unit units samplingunits enhet einheit unite unidad",
    "population": "population populations pop populationid popid series populasjon populatie poblacion popolazione "
    "populacao",
    "species": "species scientificname binomial latinname sciname speciesname taxon taxonname birdspecies art arten "
    "artsnavn artnavn artnamn artname soortnaam espece especes especie specie soort laji gatunek druh вид sp spp spec "
    "speciescode aou euring latin scientific wissenschaftlichername vitenskapelignavn vetenskapligtnamn "
    "wetenschappelijkenaam nomscientifique nomlatin nombrecientifico nomescientifico nomecientifico",
    "common_name": "commonname englishname englishcommonname vernacularname comname birdname",
    "genus": "genus genera gattung",
    "family": "family",
    "order": "order",
    "site": "site sites siteid sitecode sitename plot plotid route transect square point station locality location "
    "colony lokalitet lokal sted plats rute ruta standort gebiet ort flache probeflache lieu localite sitio localidad "
    "sito localita stazione gebied telgebied locatie paikka alue stanowisko lokalita koloni kolonie colonie colonia "
    "karta reitti carre cuadricula subsite subcolony sector stn staid",
    "place": "country countrylist region island state county stateprovince province district stratum isla isle insel",
    "latitude": "latitude lat decimallatitude breddegrad breite breitengrad latitud latitudine breedtegraad",
    "longitude": "longitude lon long lng decimallongitude lengdegrad lange langengrad longitud longitudine lengtegraad",
    "x": "x easting xcoord utmx utme xkm xm rechtswert",
    "y": "y northing ycoord utmy utmn ykm ym hochwert",
    "id": "id",
    "individual": "individual individualid indid indvid ind ring ringno ringnr ringnumber ringid ringnummer band "
    "bandno bandnumber bandid birdid bird animal animalid tag tagid bague anilla anello individ individu individuum",
    "history": "ch history capturehistory encounterhistory eh",
    "frequency": "freq frequency",
    "age": "age ageclass motherage femaleage agecode euringage ageatringing ringingage ageatrelease releaseage alder "
    "alter edad eta leeftijd ika lifestage stage",
    "fate": "status condition fate recordtype capturetype encountertype event encounter dead alive zustand tilstand",
    "presence": "present presence detected",
    "dead_by": "deadby",
    "found": "found recovered",
    "release_year": "releaseyear yearofrelease yearreleased releaseoccasion",
    "released": "released releases nreleased numberreleased",
    "never_seen": "never",
    "females": "females breedingfemales broods nfemales hunner weibchen femelles hembras",
    "fledglings": "fledglings fledged nfledged numfled numfledged nfledglings numberfledged youngfledged flygge flugge "
    "ausgeflogen uitgevlogen volantones young chicks offspring unger jungvogel jeunes pollos",
    "mother": "mother motherid female femaleid femalering",
    "father": "father male",
    "mothers": "mothers nmothers",
    "ringed": "ringed banded marked nringed ringmerket beringt bagues anillados",
    "recruited": "recruited recruits nrecruits rekrutter rekruten recrues reclutas",
    "survival": "survival",
    "recruitment": "recruitment",
    "local": "local",
    "immigrants": "immigrants",
    "age_at_maturity": "ageatmaturity maturity afb afr alpha agefirstbreeding",
    "adult_survival": "adultsurvival annualsurvival survivalrate",
    "generation_length": "generationlength genlength generationtime",
    "sources": "sources",
    "clutch_size": "clutchsize clutch gelege eier kull kullstorrelse ponte puesta",
    "body_mass_g": "bodymassg bodymass massg mass weight adultbodymassg",
    "migration": "migration migratory migratorystatus migrant",
    "total_abundance": "totalabundance",
    "scenario": "scenario ssp rcp experiment pathway szenario escenario",
    "member": "member ensemblemember model gcm run realization realisation simulation",
    "value": "value values datavalue verdi varde wert valeur valor valore waarde arvo",
    "variable": "variable element parameter",
    "visit": "visit survey round replicate rep besok begehung passage visita",
    "sex": "sex gender kjonn kon geschlecht sexe sexo geslacht",
    # What cannot change a reading.
    "aside": "observer observers obs participants recorder counter surveyor ringer bander initials name comment "
    "comments note notes notas remarks source reference method quality accuracy weather effort duration area sd week "
    "hr hh hour starttime endtime timegmt timeutc localtime timeofday row rownames rowid recordid dataid no nr "
    "unnamed0 elevation altitude wing winglength tarsus fat moult muscle net flag box nestbox nest territory burrow "
    "outcome success result cause rhat neff df systemindex broodsize meanbroodsize",
}
# Patterns for longer headings, whose words are set apart by spaces. The first that is found holds.
PHRASES = {
    r"\b(first|1st) year (\w+ )?survival|survival (\w+ ){0,2}(first|1st) year": "first_year_survival",
    r"\b(juv\w*|immature) (\w+ )?survival": "juvenile_survival",
    r"\bad(ults?)? (\w+ )?survival( rate)?( mean)?$": "adult_survival",
    r"\bage (at |of )?((first|1st) (breed|repro)|(sexual )?maturity)": "age_at_maturity",
    r"\b(found|finding|recov\w*|death|dead) (date|year|on)$|^(date|year) (of )?(found|finding|recover|dea)": "found",
    r"\bday of (the )?year|\bjulian\b": "doy",
    r"\b(never|not) (re|seen|found)": "never_seen",
    r"^(year|date) (of )?(ring|band)|^(ring|band)\w+ (year|date)$": "time",
    r"\b(nest|nestbox|box|brood|clutch|territory|burrow|pair|record|attempt|male|observer) "
    r"(number|no|nr|num|id|code)$": "aside",
    r"\b(nest|\w*kasten|\w*kast|kasse|holk|nichoir) ?(nummer|numero|nr|no|id)$": "aside",
    r"\b(station|route|site|plot|colony) (number|no|nr|id|code)$": "site",
    r"^(flags?|qc|qn|q \w+$)\b|\b(flags?|attributes|quality|qc)$|\b(hatched|hatchlings|unhatched)\b": "aside",
    r"\b(status|condition|fate|circumstances?|recov\w* type|dead|alive)$": "fate",
    r"^(ring|band) (number|no|nr|id) (?!of|mother|father)\w+$": "individual",
    r"^(?!.*(male|mother|father|parent|mate)).*\b(ring|band) (number|no|nr|id)$": "individual",
    r"^(chick|young)s? (number|no|nr)$": "fledglings",
    r"\b(mayfield|dsr|exposure|daily survival|nest (survival|success))\b": "survival",
    r"\bfledg(ed|e?lings?)\b|\b(young|chicks) per\b|^(total|number|no|nr|n) (of )?(young|chicks)$": "fledglings",
    r"^(total|number|no|nr|n|mean) fledg\w*$|^fledg\w* (brood size|count|number|no)$": "fledglings",
    r"^how many (counted|seen|birds)$": "count",
    r"\b(eggs?|clutch)\b(?! (date|day))": "clutch_size",
    r"^(number|no|nr|n) (of )?(\w+ )?(ringed|banded)$": "ringed",
    r"^(body )?(mass|weight\w?) mean$": "body_mass_g",
}
# Failing those, the first of these meanings that one of a heading's words has is the heading's.
WITHIN = ("latitude", "longitude", "year", "date", "recruited", "ringed", "index", "count")
NOT_WITHIN = _words("an any ev ar par data winter season leto long lange yy cohort adults")
FILLERS = _words("id name code no nr number num of the sampling survey study breeding count latin scientific")
UNIT_WORDS = _words("in years yrs yr y months month mo weeks days d g grams kg deg degrees n s e w")

# A heading that ends in one of these is a name, whatever else it says: Ringed Plover, Mean Island.
BIRDS = _words(
    "accentor albatross anhinga auk auklet avocet babbler bittern blackbird blackcap bluebird bluethroat bobolink "
    "bobwhite booby brambling brant bufflehead bulbul bullfinch bunting bushtit bustard buzzard canvasback "
    "capercaillie caracara cardinal catbird chaffinch chat chickadee chiffchaff chough chukar cockatoo condor coot "
    "cormorant corncrake cowbird crake crane creeper crossbill crow cuckoo curlew dickcissel dipper diver dotterel "
    "dove dowitcher drongo duck dunlin dunnock eagle eater egret eider falcon fantail fieldfare finch firecrest "
    "flamingo flicker flycatcher frigatebird fulmar gadwall gallinule gannet garganey gnatcatcher godwit goldcrest "
    "goldeneye goldfinch goosander goose goshawk grackle grebe greenfinch greenshank grosbeak grouse guillemot gull "
    "gyrfalcon harrier hawfinch hawk heron hobby honeyeater hoopoe hornbill hummingbird ibis jackdaw jay junco kestrel "
    "killdeer kingbird kingfisher kinglet kite kittiwake kiwi knot lapwing lark limpkin linnet longspur loon lorikeet "
    "macaw magpie mallard martin meadowlark merganser merlin mockingbird moorhen murre murrelet myna nighthawk "
    "nightingale nightjar noddy nutcracker nuthatch oriole osprey ouzel ovenbird owl oystercatcher parakeet parrot "
    "partridge parula pelican penguin peregrine petrel pewee phalarope pheasant phoebe pigeon pintail pipit plover "
    "pochard poorwill pratincole prion ptarmigan puffin quail rail raven razorbill redhead redpoll redshank redstart "
    "redwing roadrunner robin rockhopper roller rook ruff sanderling sandgrouse sandpiper sapsucker scaup scoter serin "
    "shag shearwater shelduck shoveler shrike silvereye siskin skua skylark smew snipe solitaire sora sparrow "
    "sparrowhawk spoonbill starling stilt stint stonechat stork sunbird surfbird swallow swan swift tanager tattler "
    "teal tern thrasher thrush tit titmouse towhee treecreeper trogon tropicbird turkey turnstone twite veery verdin "
    "vireo vulture wagtail warbler waterthrush waxwing weaver wheatear whimbrel whinchat whitethroat wigeon willet "
    "woodcock woodlark woodpecker woodpigeon woodstar wren wrentit wryneck yellowhammer yellowlegs yellowthroat"
)
PLACES = _words(
    "island islands isle islet rock rocks stack skerry cay key reef head point cape cliff cliffs bay cove beach sands "
    "estuary firth harbour lagoon lake loch mere pond pool reservoir river creek marsh fen bog moss moor heath meadow "
    "farm field wood woods forest park hill mountain valley ridge bank flats spit dunes"
)

# What stands beside counts without being birds.
DERIVED = _any_of(
    "change diff difference delta growth lambda trend ratio rate percent percentage pct proportion occupancy per "
    "productivity success differenz differanse verschil diferencia differenza moving rolling running smoothed "
    "cumulative increase decrease endring andring verandering veranderung anderung variation variacion cambio muutos"
)
_EFFORT = _any_of(
    "boxes nestboxes nistkasten kasten kasser fuglekasser holkar nestkasten nichoirs cajas budki traps nets available "
    "checked monitored surveyed visited walked inspected searched erected provided empty unoccupied unused effort "
    "observers visits hours minutes days sites plots coverage sample samples squares routes transects points stops "
    "stations colonies leks roosts counters volunteers participants parties party surveys checklists lists nrts nobs "
    "nsites nplots nroutes covered flights km km2 metres meters length distance duration flachen probeflachen gebiete "
    "routen zahler ruter rutor lokaler lokaliteter telpunten carres itineraires"
)
_PLAIN = _any_of(
    "min mins h hrs of in from the on to no nr n nest annual yearly year yr previous prev last since vs est estimate "
    "mean average avg size counted area ha net total"
)
_COVARIATES = _any_of(
    "vole voles rodent rodents lemming lemmings mice rats rabbits hares fox foxes mink cats predator predators prey "
    "mast beech crop cone cones seed food fish sandeel herring krill insects caterpillars cover elev depth height tide "
    "level grazing sheep cattle visitors people disturbance dead deaths killed shot harvest bag failed failures lost "
    "losses species richness covariate cov offset chic chick chicks young juv juveniles immatures"
)
OCCUPIED = r"\b(occupied|occupe\w*|ocupad\w+|used|in use|active|besetzt\w*|bezet\w*|bebo\w+|boxes with)\b"
HOMES = _any_of("nests territories burrows holes nester reviere")
CONFIDENCE = _any_of(r"(?:9[05])?(?:[lu]?c[il]|cri|conf|confidence|credible|hpd)(?:\d\d)?")
INTERVAL = _any_of("limits? bound interval quartile quantile percentile 9[05]")
_ERRORS = {
    "lower": r"\b(?:c[il]|conf)?(?:lower|low|lo|lwr|lcl|lci|ic inf\w*|ll|lb|l(?=\d\d))(?:c[il])?(?:\d\d)?\b|"
    r"^min(?:imum)?$|(?<!\d)(?:2 5|025|q ?0?5|0 05|5th)\b",
    "upper": r"\b(?:c[il]|conf)?(?:upper|high|hi|upr|ucl|uci|rci|ic sup\w*|ul|ub|u(?=\d\d))(?:c[il])?(?:\d\d)?\b|"
    r"^max(?:imum)?$|(?<!\d)(?:97 5|975|q ?95|0 95|95th)\b",
    "cv": r"\b(?:cv|rse|percent se|se percent)\b",
    "se": r"\b(?:(?:count|pop)?se|s e$|std?err(?:or)?|(?:standard|std) ?err\w*|erreur standard)\b",
    "margin": rf"\bplusminus\b|{CONFIDENCE}",
}
CONFIDENCE_LEVELS = {level: rf"(?<!\d){level}(?!\d)" for level in ("80", "85", "99")}
CONFIDENCE_LEVELS |= {"90": r"(?<!\d)(90|q ?0?5|0 05|5th)\b", "95": rf"(?<!\d)(95|2 5|025)(?!\d)|{CONFIDENCE}"}
# The first that is found holds. A hint alone proves nothing.
HINTS = _ERRORS | {"derived": DERIVED, "effort": _EFFORT, "covariate": _COVARIATES}
ABOUT_ERRORS = re.compile("|".join([*_ERRORS.values(), INTERVAL, r"\b(?:[qx]\d*|\d+|error|percent)\b"]))
HARMLESS = re.compile("|".join([ABOUT_ERRORS.pattern, DERIVED, _EFFORT, _PLAIN, HOMES, OCCUPIED]))
# Such as “Number of visits”. “Flights” alone may be a place.
_TALLIED = rf"(?=.*(?:{_EFFORT}|species))(?=.*\b(?:n|no|nr|number|counted|size)\b)"
EFFORT_ROW = rf"^{_TALLIED}(?:(?:{_EFFORT}|{_PLAIN}|species|number) ?)++$|^(?:coverage|effort|visits)$"
BESIDE_SE = _any_of("ne nw sw dk fi nl uk")  # beside these it is the south-east, or Sweden
GRADES = _any_of("confirmed probable possible counted imputed estimated")
# Versions of one estimate. The least smoothed comes first, since smoothing takes away what is to be measured.
ESTIMATES = (
    "imputed unsmoothed unsm estimate estimates estimated est nhat hat index abundance density peak max maximum mean "
    "average median fitted smoothed sm"
).split()
BESIDE_ESTIMATES = _words("best of size annual yearly model posterior obs observed")
MEANS = _words("mean average avg median mittel mittelwert moyenne media gjennomsnitt")
TOTALS = _words(f"{HEADINGS['total']} subtotal")
BESIDE_TOTALS = _words("grand annual all sites years species")
WHOLE = r"\b(whole|entire|full|complete|overall|hele|hela|ganze|all (plots|sites|colonies|areas))\b|\w total$|^all$"
_VISIT = "(visit|count|survey|round|rep|replicate|besok|begehung|zahlung|telling|bezoek|passage|visita)"
VISIT = rf"^({_VISIT} ?\d\d?|(early|late|first|second|third|\d(st|nd|rd|th)?) {_VISIT})$"
OF_ONE_BIRD = r"^(sex|wing( length)?|tarsus)$"
_BESIDE_AGE = _any_of(
    "eur euring bird code class cat category text at ringing banding capture release nestling chick days years sex"
)
BIRDS_AGE = rf"^(({_BESIDE_AGE}) )*age( ({_BESIDE_AGE}))*$"
HATCHING = r"^((year|date) (of )?)?(hatch(ed|ing)?|birth|born)( (year|yr|date))?$"
OF_ONE_NEST = _any_of("eggs? clutch hatched hatchlings")
NEST = r"^(nest|nest ?box|box|burrow) ?(id|no|nr|number|code|name)?$"
PRODUCTIVITY = r"productivity|breed(ing)? ?succ|(chicks|fledglings|young) ?(fledged)? ?per ?pair"
RATE_HEADINGS = {"mean": "^(mean|value|estimate|average)$", "sd": "^(sd|std|st(d|andard)? ?dev(iation)?)$"}
RATE_HEADINGS["source"] = "^(sources?|reference)$"
SEASON = _any_of("season winter summer saison sesong sasong seizoen temporada stagione")
OCCASIONS = {
    "clerical": r"\b(edit|modif|updat|creat|enter|entry|identif|interpret|crawl|pars|upload|submi|publi|download|added|"
    r"chang|verif|valid|review|import|export|georef|determin|version|access|regist|hatch|birth|born|establish)",
    "ending": _any_of("end last finish to until"),
    "fieldwork": _any_of("observation obs observed event survey count census visit sample sampling start begin"),
}
LOGARITHMS = {"log10": r"\blog ?10\b", "ln": r"\b(ln|log ?e)\b", "log": r"\blog\b"}
STATED_UNITS = {
    "months": "months?|mo|mths|mnd|monate|mois|meses",
    "weeks": "weeks|wks|wochen",
    "days": "days|d|tage|jours|dias|dager",
    "hundreds": "hundreds",
    "millions": r"millions?|mio|millionen|millones",
    "thousands": r"thousands|tausend|tsd|milliers|miles de|tusen|x ?1 ?000|1 ?000s|in 1 ?000|(?<!\d )000s?",
    "kilograms": r"kg|kilo\w*",
}
SITE_DESIGN = {
    "weight": r"^((site )?weight(s|ing| factor)?|wt|vekt|vaegt|vikt|gewicht(ung)?|weging|weegfactor|poids|ponderation|"
    r"peso|paino|waga)$",
    "group": r"^(group|strat(um|a)|habitat|bioto(pe?|op)|lebensraum|milieu|landuse|landscape|regio(ne?)?|provinci?e|"
    r"county|fylke|bundesland|gruppe|groep|groupe|grupp?o|treatment|managed|management)\b(?!.*size)",
}
CLIMATE = (
    r"\b(?:temp(?!orada)\w*|t(?:max|min|mean|avg|as|g|x|n|m|obs|2m\w*)|\w*temperatu\w*|rain(?:fall)?|precip\w*|prcp|ppt|"
    r"snow(?:fall|depth)?|snwd|swe|nao\w?|ao|soi|enso|nino\w*|pdo|amo|sst|sun(?:shine)?|frost|wind(?:speed|gust)?|"
    r"humidity|pressure|slp|anomal\w+|climate|klima\w*|nedbor\w*|nederbord|niederschlag\w*|neerslag|pluie|lluvia|"
    r"pioggia|lampotila|sademaara|ndvi|degc|celsius|sea ice|ice (?:days|cover|extent|concentration)|water level|"
    r"river flow|discharge|degree days|below zero|winter severity|drought|spei|pdsi|radiation|evap\w*|"
    r"cloud(?:iness|cover)?|dew ?point|rr)\b"
)
AMOUNT = (  # weather to which each day adds, unless it is a STATE
    r"\b(rain|prec|prcp|ppt|pcp|snow|sun|[tp]sun|evap|nedbor|nederbord|niederschlag|neerslag|pluie|lluvia|pioggia|"
    r"sademaara|neuschnee|zonneschijn|(rr|rsk|sdk|wesf|sq)\b)"
)
STATE = _any_of(
    r"\w*depth cover ground grnd lying equivalent pack snowpack percent\w* max\w* highest rate intensity time temp\w* "
    "sunrise sunset hourly"
)
CLOCK = _any_of("hour hr hh time uur stunde heure hora")
MONTHS = (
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

# What cells say.
UNITS = {
    "index": r"index|indeks|indice|densit|dichte|\bper\b|\w (ha|km2?)$|\b\d{4} 100$",
    "females": r"female|\bhens\b|weibchen|femelle",
    "pairs": r"pair|\bnest(?!ling)|territor|paar|\bpar(en|it|ejas)?\b|broedparen|revier|couple|\bnid|coppie|casais|"
    r"\b(ao[ntbs]|prs)\b|\boccupied",
    "individuals": r"individ|\bbirds\b|\badult|\bind\b",
}
STAGES = {
    "chicks": r"\b(chicks?|young|pulli|nestlings?|fledg\w+|juv(eniles?)?|unger|jungvogel|poussins?|pollos?)\b",
    "eggs": r"\beggs?\b",
    "males": r"\bmales?\b",
}
FATES = {
    "dead": r"(?<!not )\b(dead|died|death|killed|shot|hunted|(de)?predated|roadkill|carcass|corpse|deceased|ring only|"
    r"tot|totfund|dod|doed|dood|morte?|muert[oa]|morto|kuollut|martwy)\b",
    "alive": r"\b(alive|live|living|ring(ed|ing)|band(ed|ing)|marked|new|first|(re)?(captur|trap|sight|caught)\w*|"
    r"seen|observed|control\w*|released|healthy|\w*breed\w*|resident|lebend|levende?|vivant|viv[oa])\b|^[nr]$",
}
VISITED = _any_of("effort hours visits observers coverage counted covered duration")
NO_VISIT = re.compile(
    r"(?i)\b(?:(?:not|never) (?:counted|surveyed|visited|checked|covered|monitored|done)|un(?:counted|surveyed)|"
    r"no (?:count|survey|visit|data|access|coverage|fieldwork|census)|cancell?ed|"
    r"nicht (?:gezählt|erfasst|kartiert)|niet geteld|ikke (?:talt|telt|taksert)|ej (?:räknad|inventerad))\b"
)
ABSENT = _words(
    "absent absence notdetected notseen notfound notpresent nonefound noneseen nil abwesend ausente afwezig"
)
DESERTED = _any_of(
    r"extinct deserted abandoned gone none nil empty unoccupied absent no\s(birds|nests|pairs|breeding) erloschen "
    "verlassen verwaist verlaten forlatt utgatt abandonne?e? deserte?e? abandonad[oa]"
)
AGES: dict[str, float] = {
    **dict.fromkeys(_words("nestling pullus pulli pull p chick young juv juvenile j fledgling hy l local 1cy 1k"), 0),
    **dict.fromkeys(_words("hatchyear nestjung jungvogel unge reirunge poussin pollo"), 0),
    **dict.fromkeys(_words("sy secondyear 2cy 2k yearling"), 1),
    **dict.fromkeys(_words("ty thirdyear 3cy 3k"), 2),
    **dict.fromkeys(_words("adult ad a ahy asy aty fg fullgrown u altvogel voksen adulte adulto"), math.nan),
}
