"""The statistics: validated data in, frozen results out.

The names are listed in `__init__.pyi`. Each loads on first use, so that a command pays only for its own topic.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
