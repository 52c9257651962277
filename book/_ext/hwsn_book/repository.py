"""Turn on the source, Binder and Colab buttons when the repository's URL is set."""

import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

_URL = re.compile(r"https://(github|gitlab)\.com/[\w.-]+/[\w.-]+")


def _add_buttons(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    given = options.get("repository_url")
    if not given:
        return
    url = given.rstrip("/").removesuffix(".git")
    host = _URL.fullmatch(url)
    if not host:
        raise ConfigError(
            f"repository.url is {given!r}; expected https://github.com/OWNER/NAME, "
            "the same on gitlab.com, or nothing"
        )
    launch = {
        "notebook_interface": "jupyterlab",
        "binderhub_url": "https://mybinder.org",
    }
    if host[1] == "github":  # Colab opens notebooks from nowhere else
        launch["colab_url"] = "https://colab.research.google.com"
    options.update(
        repository_url=url,
        use_repository_button=True,
        use_source_button=True,
        launch_buttons=launch,
    )


def _add_install_line(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Colab fetches the notebook alone, so its reader has to install the library."""
    options = app.config.html_theme_options
    notebook = str(app.env.doc2path(docname)).endswith(".ipynb")
    if app.builder.format != "html" or not notebook or not options["repository_url"]:
        return
    source = f"git+{options['repository_url']}@{options['repository_branch']}"
    line = nodes.paragraph(classes=["hwsn-install"])
    line += nodes.Text("In Colab or a downloaded copy, first run ")
    line += nodes.literal(text=f"%pip install {source}")
    section = doctree.next_node(nodes.section)
    if section is not None:
        section.insert(1, line)


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _add_buttons)
    app.connect("doctree-resolved", _add_install_line)
