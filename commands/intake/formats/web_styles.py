"""How a browser shows an element of a web page, as far as that changes what a cell says.

A style can hide text, strike it out or raise it. It comes from the element's tag, from the page's
style sheets, or from its own `style` attribute, and the last of those wins:

    <style>.void { text-decoration: line-through }</style>  ...  <tr class="void">

A style sheet in another file is never fetched.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from time import thread_time
from typing import Any, NamedTuple

import cssselect2
import tinycss2
from lxml.etree import _Element as Element

from commands.intake.options import Unreadable
from ledger.core.errors import Source

_BY_TAG = {
    **dict.fromkeys(("script", "style", "title", "template", "noscript", "xml"), "display:none"),
    **dict.fromkeys(("s", "del", "strike"), "text-decoration:line-through"),
    **dict.fromkeys(("sup", "sub"), "vertical-align:super"),
    **dict.fromkeys(
        ("p", "div", "br", "hr", "li", "dt", "dd", "pre", "center", "blockquote", "caption"),
        "display:block",
    ),
    **dict.fromkeys(("table", "tr", "h1", "h2", "h3", "h4", "h5", "h6"), "display:block"),
}
_TELLING = re.compile(
    r"display|visibility|opacity|font-size|vertical-align|content|text-decoration(-line)?"
)
# Processor time for matching. An ordinary page takes a tenth of this.
_SPARE_SECONDS, _SECONDS_FOR_EACH_ELEMENT = 3, 0.0001
_ZERO = re.compile(r"[0.]+[a-z%]*")


class Look(NamedTuple):
    """`removed` text takes no room on the page. `invisible` and `tiny` text leaves a blank."""

    removed: bool = False
    invisible: bool = False
    tiny: bool = False
    struck: bool = False
    raised: bool = False
    on_own_line: bool = False

    @property
    def is_seen(self) -> bool:
        return not (self.removed or self.invisible or self.tiny)


def look_of(element: Element, outer: Look) -> Look:
    """`outer` is the look of the element that holds it."""
    hidden = "" if element.get("hidden") is None else "display:none"
    return _look(f"{_BY_TAG.get(str(element.tag), '')};{hidden};{element.get('style', '')}", outer)


@lru_cache(maxsize=4096)
def _look(style: str, outer: Look) -> Look:
    values = {
        declaration.lower_name: tinycss2.serialize(declaration.value).strip().lower()
        for declaration in sorted(_declarations(style), key=lambda one: one.important)
    }
    display, size = values.get("display", "inline"), values.get("font-size")
    visibility = values.get("visibility", "hidden" if outer.invisible else "visible")
    lines = values.get("text-decoration", "") + values.get("text-decoration-line", "")
    return Look(
        removed=outer.removed or display == "none",
        invisible=visibility in ("hidden", "collapse") or _is_zero(values.get("opacity", "1")),
        tiny=outer.tiny if size is None else _is_zero(size),
        struck=outer.struck or "line-through" in lines,
        raised=values.get("vertical-align") in ("super", "sub"),
        on_own_line=display in ("block", "flex", "grid", "list-item", "table"),
    )


def _is_zero(value: str) -> bool:
    return bool(_ZERO.fullmatch(value))


def inline_styles(source: Source, page: Element) -> None:
    """Copy the rules of the page's style sheets into the `style` of the elements that they fit."""
    matcher = cssselect2.Matcher()
    for sheet in page.iter("style"):
        if _is_for_screen(sheet.get("media", "")):
            for rule in _rules(tinycss2.parse_stylesheet(sheet.text or "")):
                declarations = _declarations(rule.content)
                written = ";".join(declaration.serialize() for declaration in declarations)
                for selector in _selectors(rule) if declarations else ():
                    matcher.add_selector(selector, (written, _added_text(declarations)))
    for wrapper in _wrapped(source, page) if matcher.order else ():
        element, styles = wrapper.etree_element, []
        for _, _, pseudo_element, (written, added) in matcher.match(wrapper):
            if pseudo_element is None:
                styles.append(written)
            elif pseudo_element in ("before", "after") and added:
                element.set(f"text-{pseudo_element}", added)
        if styles:
            element.set("style", ";".join([*styles, element.get("style", "")]))


def _wrapped(source: Source, page: Element) -> Iterator[Any]:
    """Each element, ready for matching. One selector can take hours, so the time is limited."""
    deadline = thread_time() + _SPARE_SECONDS

    def in_time(wrapper: Any) -> Any:
        if thread_time() > deadline:
            problem = "Its style sheets take too long to apply."
            raise Unreadable(source, problem, "Export it as CSV, or delete its <style> elements.")
        return wrapper

    def chain(wrapper: Any, link: str) -> Iterator[Any]:
        while (wrapper := getattr(wrapper, link)) is not None:
            yield in_time(wrapper)

    class Timed(cssselect2.ElementWrapper):  # type: ignore[misc]
        ancestors = property(lambda self: chain(self, "parent"))
        previous_siblings = property(lambda self: chain(self, "previous"))

        def iter_children(self) -> Iterator[Any]:
            return map(in_time, super().iter_children())

    for wrapper in Timed.from_html_root(page).iter_subtree():
        deadline += _SECONDS_FOR_EACH_ELEMENT
        yield wrapper


def _rules(nodes: Iterable[Any]) -> Iterator[Any]:
    for node in nodes:
        if node.type == "qualified-rule":
            yield node
        elif node.type == "at-rule" and _is_for_screen(tinycss2.serialize(node.prelude)):
            yield from _rules(tinycss2.parse_rule_list(node.content or []))


def _selectors(rule: Any) -> list[Any]:
    """None for a rule that cannot be read, which a browser passes over too."""
    try:
        return list(cssselect2.compile_selector_list(rule.prelude))
    # The library's own error is not the only one that it raises for a broken selector.
    except (cssselect2.SelectorError, AttributeError, StopIteration, SyntaxError):
        return []


def _is_for_screen(media: str) -> bool:
    """The screen is a wide one."""
    return "max-" not in media and ("print" not in media or "screen" in media)


def _declarations(style: Any) -> list[Any]:
    nodes = tinycss2.parse_blocks_contents(style, skip_comments=True)
    return [
        one for one in nodes if one.type == "declaration" and _TELLING.fullmatch(one.lower_name)
    ]


def _added_text(declarations: list[Any]) -> str:
    """What a rule such as `.debit::before { content: "-" }` writes."""
    tokens = (token for one in declarations if one.lower_name == "content" for token in one.value)
    return "".join(token.value for token in tokens if token.type == "string")
