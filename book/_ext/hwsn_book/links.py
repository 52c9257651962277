"""The row of links under a page's title."""

from html import escape

from docutils import nodes


def add(doctree: nodes.document, text: str, uri: str) -> None:
    """Add a link to a resolved page of the site. `uri` is relative to that page."""
    page = doctree.next_node(nodes.section)
    paragraphs = page.findall(nodes.paragraph)
    row = next((p for p in paragraphs if "hwsn-links" in p["classes"]), None)
    if row is None:
        row = nodes.paragraph(classes=["hwsn-links"])
        page.insert(page.first_child_matching_class(nodes.title) + 1, row)
    # Raw, so that the search does not take it for the page's text.
    row += nodes.raw(text=f'<a href="{escape(uri)}">{escape(text)}</a> ', format="html")
