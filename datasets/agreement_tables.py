"""Tables from articles and manuals, with the statistics that were published for them."""

import json
from typing import Any
from xml.etree import ElementTree

import pandas as pd

from datasets.manifest import located

FOLDER = "recordings/agreement-tables"


def published(name: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    expected = json.loads(located(f"{FOLDER}/expected.json").read_text(encoding="utf-8"))
    return pd.read_csv(located(f"{FOLDER}/{name}")), expected[name]


def regression_case(name: str) -> ElementTree.Element:
    """One of mcr's cases: its pairs, and each method's line."""
    return ElementTree.parse(located(f"{FOLDER}/mcr/MC_TestCase_{name}.xml")).getroot()
