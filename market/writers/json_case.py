"""A document as JSON. A case that PGLib-UC's format can hold stays readable by its tools."""

import datetime
import json
from math import inf
from typing import Any

import numpy as np

from market.readers.document import fields
from market.readers.document.fields import Document


def json_text(document: Document) -> str:
    """One line for each setting and each entry, which keeps a large case searchable."""
    document = dict(document)
    if len(document["demand"]) == 1:
        (document["demand"],) = document["demand"].values()
    products = dict(document.pop(fields.PRODUCTS.key, {}))
    if next(iter(products), None) == "spinning" and products["spinning"].keys() == {"requirement"}:
        document["reserves"] = products.pop("spinning")["requirement"]
    if products:
        document[fields.PRODUCTS.key] = products
    document.setdefault(fields.RENEWABLES.key, {})
    lines = []
    for key, value in document.items():
        if isinstance(value, dict) and value:
            entries = ",\n".join(f"    {_compact(name)}: {_compact(entry)}" for name, entry in value.items())
            lines.append(f"  {_compact(key)}: {{\n{entries}\n  }}")
        else:
            lines.append(f"  {_compact(key)}: {_compact(value)}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _compact(value: Any) -> str:
    return json.dumps(_plain(value), ensure_ascii=False, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        listed = value.tolist()
        return _plain(listed) if inf in listed else listed
    if isinstance(value, np.generic):
        return _plain(value.item())
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, float):
        # PGLib-UC's models count over lags and minimum times, so those must be integers.
        return "inf" if value == inf else int(value) if value.is_integer() else value
    return value
