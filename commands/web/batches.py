"""Files and options as a request gives them."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from fastapi import Depends, Request
from starlette.datastructures import UploadFile

from commands.catalog.options import OptionSpec
from commands.catalog.values import File
from commands.web.problems import Problem
from ledger.core.errors import nearest, quoted


def plain_filename(given: str) -> str:
    """It only labels messages and hints at the format. Nothing is ever opened by it."""
    name = given.replace("\\", "/").rpartition("/")[2]
    return "".join(filter(str.isprintable, name[-120:])).strip() or "upload"


def by_keyword(
    given: Mapping[str, Any], options: Iterable[OptionSpec], noun: str = "parameter"
) -> dict[str, Any]:
    """Any name but those of `options` is refused, so a request can never name a path to open."""
    keywords = {option.key: option.name for option in options}
    for key in given.keys() - keywords.keys():
        hint = nearest(key, keywords) or f"Use {', '.join(keywords)}."
        raise Problem(400, f"There is no {noun} {quoted(key)}. {hint}".strip())
    return {keywords[key]: value for key, value in given.items()}


async def _uploaded(request: Request) -> dict[str, list[File]]:
    """The files of a form, by the name of their box."""
    files: dict[str, list[File]] = {}
    for name, part in (await request.form(max_fields=5000)).multi_items():
        if isinstance(part, UploadFile) and part.filename:
            await part.seek(0)
            files.setdefault(name, []).append(
                File(plain_filename(part.filename), await part.read())
            )
    return files


Uploaded = Annotated[dict[str, list[File]], Depends(_uploaded)]
