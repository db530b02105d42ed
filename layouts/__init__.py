"""The pages: which cards, and where."""

from .shell import index_html, shell
from .site import PAGES, draw_page

__all__ = ["PAGES", "draw_page", "index_html", "shell"]
