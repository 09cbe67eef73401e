"""Sphinx's settings for the manual's site. `make site` builds it from docs/."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import rstar

project = "rstar"
release = rstar.__version__

extensions = ["myst_parser", "manual.contents", "manual.fences", "manual.mathml"]
myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_labels = False  # these three keep to what GitHub takes for mathematics
myst_dmath_allow_space = False
myst_dmath_allow_digits = False
myst_dmath_double_inline = True
myst_fence_as_directive = ["math"]
myst_heading_anchors = 6
smartquotes = False  # it would turn the two hyphens of an option into a dash
highlight_language = "text"

html_theme = "furo"
html_title = f"rstar {release}"
html_math_renderer = "mathml"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False
html_use_index = False
