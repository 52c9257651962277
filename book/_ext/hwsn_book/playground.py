"""Put the live playground on its page, over the still that stands there without JavaScript."""

import json
from dataclasses import asdict
from html import escape
from typing import Any

from hwsn.display.playground import assets
from hwsn.display.playground.setting import Setting

_PAGE_STYLE = """
.bd-article div.cell .cell_output:has(#hwsn-playground) {
  overflow: visible; margin: 0; padding: 0 !important; border: 0; background: none;
}
.bd-article figure:has(#hwsn-playground) { margin: 0; }
.cell:has(#hwsn-playground) :is(details, .caption-number) { display: none !important; }
/* The live map has its own key. */
.cell:has(.pg-compact) figcaption { display: none; }
/* The map, its slider and its score must fit on the first screen of a laptop or a phone. */
.bd-article section > h1 { margin-bottom: 0.5rem; font-size: 1.9rem; }
.bd-article section > p.hwsn-links { margin-bottom: 0.4rem; }
@media (max-width: 576px) {
  .bd-article section > h1 { margin: -0.5rem 0 0.1rem; font-size: 1.2rem; }
  .bd-article section > :is(h1 + p, p.hwsn-links, .hwsn-links + p) {
    margin-bottom: 0.1rem; font-size: 0.9rem; line-height: 1.35;
  }
}
"""

_FULL_STYLE = """
/* The playground takes the room of the page's own contents list. */
.bd-sidebar-secondary, .secondary-toggle { display: none !important; }
.bd-main .bd-content .bd-article-container { max-width: 72rem; overflow-x: visible; }
.bd-article section section { max-width: 48rem; }
#hwsn-playground > p { color: var(--pst-color-text-base); font-weight: 600; }
/* On a short screen the scores stay in sight while the reader moves the controls below. */
.hwsn-playground .pg-scores { position: sticky; top: 3rem; z-index: 3; padding: 6px 0 5px; }
"""


def markup(options: dict[str, Any], still: str) -> str:
    """Return the HTML. The module is inline, since a page opened from disk cannot load one.

    `options` holds the `start` setting, and whether the playground is `compact`.
    """
    style = _PAGE_STYLE + ("" if options["compact"] else _FULL_STYLE)
    data = json.dumps(options | {"defaults": asdict(Setting())})
    mount = 'mountOnPage(document.getElementById("hwsn-playground"));'
    return (
        f"<style>{assets.read('playground.css')}{style}</style>"
        f'<div id="hwsn-playground" data-options="{escape(data)}">{still}</div>'
        f'<script type="module">{assets.module("page.js")}{mount}</script>'
    )
