"""The parts of the site's builder that need no MkDocs. `./run docs` checks the rest."""

import pytest

from manual import ROOT, commands, links, markup, offline, python


def test_links_lead_to_where_the_site_has_their_targets():
    def moved(page, target):
        return links.for_site(f"[text]({target})", ROOT / page, carried)[7:-1]

    carried = set()
    assert moved("README.md", "docs/radio.md#files") == "radio.md#files"
    assert moved("docs/tutorials/grc.md", "../../README.md#limits") == "../index.md#limits"
    assert moved("README.md", "https://example.org/a.md") == "https://example.org/a.md"
    assert moved("docs/grc.md", "../examples/awgn.grc") == "files/examples/awgn.grc"
    assert moved("CONTRIBUTING.md", "LICENSE") == "files/LICENSE.txt"
    assert carried == {ROOT / "examples/awgn.grc", ROOT / "LICENSE"}


def test_code_that_looks_like_a_link_stays():
    text = "```python\nmethods[name](docs)\n```\nand `methods[name](docs)`"
    assert links.for_site(text, ROOT / "README.md", set()) == text


@pytest.mark.parametrize(
    ("reference", "page", "old", "new", "message"),
    [
        (python, "python.md", "[`simulate`]", "[simulate]", "add a link to the source of simulate"),
        (python, "python.md", "[`simulate`]", "[`simulated`]", "simulated.* is not in the code"),
        (commands, "commands.md", "## scma rx", "", "add a section for each of: rx"),
    ],
)
def test_an_index_must_match_the_code(reference, page, old, new, message):
    text = (ROOT / "docs/reference" / page).read_text()
    with pytest.raises(LookupError, match=message):
        reference.fill(text.replace(old, new))


def test_help_texts_are_not_taken_for_markup():
    assert markup.prose("a < b, 2*3*4, `x<y`, see https://example.org/a.") == (
        r"a &lt; b, 2\*3\*4, `x<y`, see <https://example.org/a>."
    )


def test_what_a_page_would_load_from_the_web_is_found():
    html = '<a href="https://a.example"><img alt="" src="https://b.example/c.png"><img src="d.png">'
    assert offline.loaded_from_the_web(html) == ["https://b.example/c.png"]
