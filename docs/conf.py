"""Sphinx configuration."""

import statsmodels_ttgarch

project = "statsmodels_ttgarch"
release = statsmodels_ttgarch.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
exclude_patterns = ["_build"]
html_title = "ttgarch manual"
html_theme = "furo"
html_show_copyright = False
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
autodoc_typehints = "none"
numpydoc_show_class_members = False
add_module_names = False
