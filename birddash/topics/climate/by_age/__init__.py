"""The age-structured model of Gamelon et al. (2017), from the yearly rates onwards."""
