"""Bird population dynamics: `birddash.data` reads files and `birddash.analysis` estimates from them."""

__version__ = "1.0.0"
