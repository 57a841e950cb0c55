"""A MkDocs hook that turns the manual's math blocks into MathML.

Browsers typeset that by themselves, so the site needs no script or font from elsewhere.
"""

import re

from latex2mathml.converter import convert

MATH = re.compile(r"^```math\n(.*?)\n```$", re.MULTILINE | re.DOTALL)


def on_page_markdown(markdown: str, **_: object) -> str:
    """Set each line of a math block as a displayed equation."""

    def typeset(block: re.Match[str]) -> str:
        lines = (line.removesuffix(r"\\") for line in block[1].splitlines())
        style = "overflow: auto hidden; padding: 0.3em; font-size: 1.15em"
        return "\n".join(
            f'<div style="{style}">{convert(line, display="block")}</div>'
            for line in lines
        )

    return MATH.sub(typeset, markdown)
