"""The papers that the cards cite."""

SAETHER_2005 = "Sæther et al. (2005). Generation time and temporal scaling of bird population dynamics. Nature 436."
SAETHER_2011 = (
    "Sæther et al. (2011). Rarity, life history and scaling of the dynamics in time and space of British birds. "
    "Journal of Animal Ecology 80."
)
SAETHER_2016 = (
    "Sæther et al. (2016). Demographic routes to variability and regulation in bird populations. "
    "Nature Communications 7: 12001."
)
GAMELON_2017 = (
    "Gamelon et al. (2017). Interactions between demography and environmental effects are important determinants "
    "of population dynamics. Science Advances 3: e1602298."
)
VAN_DE_POL_2016 = (
    "van de Pol et al. (2016). Identifying the best climatic predictors in ecology and evolution. "
    "Methods in Ecology and Evolution 7: 1246–1257."
)
