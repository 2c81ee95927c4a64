"""Times lxml and karrio-tnt on one file, for `cargo xtask bench`.

Usage: measure.py FILE XSD SECONDS. Prints the median seconds of each task as a JSON list.
"""

import io
import json
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

from karrio.schemas.tnt import shipping_request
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


def main(file: str, xsd: str, seconds: str) -> None:
    xml = Path(file).read_bytes()
    schema = etree.XMLSchema(etree.parse(xsd))
    tree = etree.fromstring(xml)
    plain = to_plain(tree)
    # karrio has classes for the request only.
    request = shipping_request.parseString(xml, silence=True) if tree.tag == "ESHIPPER" else None
    tasks = [
        lambda: schema.assertValid(etree.fromstring(xml)),
        request and (lambda: shipping_request.parseString(xml, silence=True)),
        lambda: etree.tostring(add_children(etree.Element(plain[0]), plain[3]), encoding="UTF-8"),
        lambda: etree.tostring(tree, encoding="UTF-8"),
        request and (lambda: request.export(io.StringIO(), 0, pretty_print=False)),
    ]
    print(json.dumps([task and median(task, float(seconds)) for task in tasks]))


if __name__ == "__main__":
    main(*sys.argv[1:])
