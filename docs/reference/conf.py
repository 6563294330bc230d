"""How Sphinx builds the API reference from the docstrings."""

from skerry import __version__

project, release = "Skerry", __version__
extensions = ["sphinx.ext.autodoc", "sphinx.ext.napoleon"]
default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints_format = "short"
python_use_unqualified_type_names = True
python_maximum_signature_line_length = 90
napoleon_use_ivar = True
html_show_copyright = html_show_sourcelink = False
html_theme_options = {"page_width": "1200px", "sidebar_width": "260px"}
html_sidebars = {"**": ["searchfield.html", "localtoc.html"]}
toc_object_entries_show_parents = "hide"
