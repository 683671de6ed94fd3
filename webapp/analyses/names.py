"""Members' text, made fit for the database."""

from typing import Any

LONGEST_NAME = 200


def clean_name(text: str) -> str:
    """One line of printable text, short enough to store."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(printable.split())[:LONGEST_NAME]


def storable(content: Any) -> Any:
    """JSON content without the NUL character, which a file may hold and PostgreSQL refuses."""
    if isinstance(content, str):
        return content.replace("\0", "\N{REPLACEMENT CHARACTER}")
    if isinstance(content, dict):
        return {key: storable(value) for key, value in content.items()}
    if isinstance(content, list):
        return [storable(value) for value in content]
    return content
