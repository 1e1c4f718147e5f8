"""Automated algorithm design: compiled components, assembled by frameworks and searched by tuners.

`__init__.pyi` lists the public names. Each loads on first use, so that a command imports only what it needs.
"""

import os

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__version__ = "0.2.0"

# Installing moves the built-in plugins into this folder. In a checkout they stand beside it.
if not os.path.isdir(os.path.join(__path__[0], "frameworks")):
    __path__.append(os.path.dirname(__path__[0]))
