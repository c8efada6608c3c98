"""Makes a site of the Markdown files. The README is its first page, and lists the others."""

import re

from docutils.nodes import Element, SkipNode
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

from lammps_electrode import __version__

project = html_title = "lammps-electrode"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]
root_doc = "README"
include_patterns = ["README.md", "doc/*.md", "examples/README.md", "potentials/README.md"]
include_patterns += ["bench/paper/README.md"]
exclude_patterns = ["build", ".*"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
highlight_language = "none"
smartquotes = False  # they would turn the dashes of an option into one
default_role = "literal"
autodoc_preserve_defaults = True
autodoc_type_aliases = {"ArrayLike": "ArrayLike"}
html_theme = "furo"
html_math_renderer = "mathml"
html_show_copyright = html_show_sourcelink = False

FUNCTIONS = """
```{eval-rst}
.. automodule:: lammps_electrode.analysis
   :members:
   :imported-members:
```
"""


def contents(readme: str) -> str:
    """Return a list of pages for each row of the README's last table."""
    manual = readme.partition("## Manual")[2]
    rows = re.findall(r"^\| (.*?) \| (.*\]\(.*) \|$", manual, re.MULTILINE)
    pages = {part: "\n".join(re.findall(r"\]\((.*?)\)", links)) for part, links in rows}
    return "".join(f"\n```{{toctree}}\n:hidden:\n:caption: {p}\n{pages[p]}\n```\n" for p in pages)


def complete(app: Sphinx, name: str, source: list[str]) -> None:
    """Add what would not read well as plain Markdown."""
    if name == "README":
        source[0] += contents(source[0])
    elif name == "doc/python":
        source[0] += FUNCTIONS
    # LAMMPS's comments, quotes and variables look like a shell's.
    source[0] = source[0].replace("```lammps\n", "```sh\n")


def typeset(page: HTML5Translator, formula: Element) -> None:
    """Browsers draw MathML by themselves, so the site needs no network."""
    if formula.tagname == "math":
        page.body.append(convert(formula.astext()))
    else:
        markup = convert(formula.astext(), display="block")
        page.body.append(f'<div style="overflow-x: auto; padding: 0.5em 0">{markup}</div>')
    raise SkipNode


def setup(app: Sphinx) -> None:
    app.connect("source-read", complete)
    app.add_html_math_renderer("mathml", (typeset, None), (typeset, None))
