"""Usage: links.py FOLDER

Checks the relative links of the Markdown pages in FOLDER and under FOLDER/docs. Prints each that
leads to no file or heading, and then ends with status 1.
"""
import re
import sys
from pathlib import Path
from urllib.parse import unquote


def prose(page):
    """The page's text without its code blocks."""
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors(page):
    """The names that GitHub gives to the page's headings. A repeated one ends in -1, -2, ..."""
    seen, names = [], set()
    for heading in re.findall(r"^#+ +(.*)", prose(page), flags=re.M):
        name = re.sub(r"[^\w -]", "", heading.strip().lower()).replace(" ", "-")
        names.add(f"{name}-{seen.count(name)}" if name in seen else name)
        seen.append(name)
    return names


def broken_links(page):
    for link in re.findall(r"\]\(([^)\s]+)[^)]*\)", re.sub(r"`[^`]*`", "", prose(page))):
        if re.match(r"[a-z]+:", link):
            continue
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists():
            yield f"{page}: {link} leads to no file"
        elif anchor and not (target.is_file() and anchor in anchors(target)):
            yield f"{page}: {link} leads to no heading"


def main(folder):
    pages = sorted([*folder.glob("*.md"), *folder.glob("docs/**/*.md")])
    if not pages:
        sys.exit(f"{folder} has no pages")
    faults = [fault for page in pages for fault in broken_links(page)]
    if faults:
        sys.exit("\n".join(faults))


main(Path(sys.argv[1]))
