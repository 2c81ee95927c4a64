"""Times lxml and karrio-tnt on one file, for `cargo xtask bench`.

Usage: measure.py FILE XSD MODULE SECONDS, where MODULE has karrio's classes and XSD may be empty.
Prints the median seconds of each task as a JSON list.
"""

import importlib
import io
import json
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

from lxml import etree

Plain = tuple[str, dict[str, str], str | None, list["Plain"]]


def median(work: Callable[[], object], seconds: float) -> float:
    samples: list[float] = []
    turn = time.perf_counter()
    while len(samples) < 3 or time.perf_counter() - turn < seconds:
        start = time.perf_counter()
        work()
        samples.append(time.perf_counter() - start)
    return statistics.median(samples)


def to_plain(element: etree._Element) -> Plain:
    return (element.tag, dict(element.attrib), element.text, [to_plain(child) for child in element])


def add_children(parent: etree._Element, children: list[Plain]) -> etree._Element:
    for tag, attributes, text, grandchildren in children:
        child = etree.SubElement(parent, tag, attributes)
        if grandchildren:
            add_children(child, grandchildren)
        else:
            child.text = text
    return parent


def main(file: str, xsd: str, module: str, seconds: str) -> None:
    xml = Path(file).read_bytes()
    schema = etree.XMLSchema(etree.parse(xsd)) if xsd else None
    tree = etree.fromstring(xml)
    plain = to_plain(tree)
    karrio = importlib.import_module(f"karrio.schemas.tnt.{module}")
    message = karrio.parseString(xml, silence=True, print_warnings=False)
    tasks = [
        schema and (lambda: schema.assertValid(etree.fromstring(xml))),
        lambda: karrio.parseString(xml, silence=True, print_warnings=False),
        lambda: etree.tostring(add_children(etree.Element(plain[0]), plain[3]), encoding="UTF-8"),
        lambda: etree.tostring(tree, encoding="UTF-8"),
        lambda: message.export(io.StringIO(), 0, pretty_print=False),
    ]
    print(json.dumps([task and median(task, float(seconds)) for task in tasks]))


if __name__ == "__main__":
    main(*sys.argv[1:])
