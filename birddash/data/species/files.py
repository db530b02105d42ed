"""Where the published species tables are, and whom to credit for them."""

from birddash.data.catalogue.download import RemoteFile

BIRD = "Bird et al. 2020"
AMNIOTE = "Myhrvold et al. 2015"
CITATION = (
    "Survival, age at first breeding and generation length: Bird et al. (2020), Conservation Biology, "
    "doi:10.1111/cobi.13486. Clutches and body mass: Myhrvold et al. (2015), Ecology, the amniote life-history "
    "database. British seabirds: Horswill & Robinson (2015), as tabulated in Natural England's Seabird PVA Tool."
)
LICENCE = (
    "none stated for Bird et al.'s supplement; GPL ≥ 3 for this copy of Myhrvold et al. (RS-eco/traitdata); MIT for "
    "the seabirds."
)
CREDIT = f"{CITATION} Licence: {LICENCE}"
OF_THE_SPECIES = "These values are for the species as a whole. Your population may differ."

_BIRD = "AdamCSmithCWS/Shorebird_Migration_Trends/cdf9e9a4f6eec7311f1aaf5f74da8e68473e3324/data/cobi13486-sup"
_SEABIRDS = "naturalengland/Seabird_PVA_Tool/d3e3e6851af2ee550190be8555d3c426b7085f20/R/Rpackage/lookup"

MEASURED = RemoteFile(
    f"{_BIRD}-0001-tables1.csv", 1279796, "b6e84eb9b92b5f3441177f3aff000126754106d39b23a5e1a219f66379e8fd23"
)
MODELLED = RemoteFile(
    f"{_BIRD}-0004-tables4.csv", 2077842, "63e587f5206245923084274d1f1941aa0110e29ce2cf307b79ba21122f2fd879"
)
CLUTCHES = RemoteFile(
    "RS-eco/traitdata/5560f5a609e2c891c23c36ae0cc25c56c81c64ac/data/amniota.rda",
    567272,
    "4bd655496b6177fafeb542efacf8e66d53bb6431fc0a3ed36c056787fab1bd55",
)
SEABIRD_SURVIVAL = RemoteFile(
    f"{_SEABIRDS}-surv.csv", 15153, "cea8d68f87e1abe2df5d60de92f4ac99be73df8dfec3f39b67392dcb0e543c1b"
)
SEABIRD_PRODUCTIVITY = RemoteFile(
    f"{_SEABIRDS}-BS.csv", 89624, "4d5b076f0c9707e89e8a82f2ce9e5c80a6e812ee74ee4a3904d464bc5180ed48"
)
SEABIRD_AGES = RemoteFile(
    f"{_SEABIRDS}-spmeta.csv", 316, "c3314bbbb71a3688fa98b1d4fb504478c1f32867e9d5124da3555c9a436112b3"
)
FILES = (MEASURED, MODELLED, CLUTCHES, SEABIRD_SURVIVAL, SEABIRD_PRODUCTIVITY, SEABIRD_AGES)
