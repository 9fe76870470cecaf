"""Find a rule or a strategy: a built-in module by its name, or a user's own Python file by its path."""

import importlib
import importlib.util
import inspect
import pkgutil
import re
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from market.errors import InputError
from market.validation.messages import suggestion


def plugin_names(package: str) -> list[str]:
    modules = pkgutil.iter_modules(importlib.import_module(package).__path__)
    return sorted(module.name.replace("_", "-") for module in modules if not module.name.startswith("_"))


def split_options(text: str) -> tuple[str, dict[str, str]]:
    """Split `name:option=value:option=value` into the name and the options.

    A colon that begins no option, as in a Windows path, is part of the name.
    """
    name, *options = re.split(r":(?=[\w-]+=)", text)
    return name, {key.replace("-", "_"): value for key, value in (option.split("=", 1) for option in options)}


def find_plugin(
    text: str, package: str, kind: str, attribute: str, others: Sequence[str] = ()
) -> tuple[ModuleType, Callable[..., Any]]:
    """The module that `text` names, and its `attribute` with the options in `text` filled in.

    `others` are names that the caller looks up elsewhere, and that a message about an unknown one lists too.
    """
    name, options = split_options(text)
    if name.endswith(".py"):
        module = _import_file(Path(name), kind)
    elif name in (known := plugin_names(package)):
        module = importlib.import_module(f"{package}.{name.replace('-', '_')}")
    else:
        hint = _hint(name, sorted([*known, *others]))
        raise InputError(f"there is no {kind} '{name}'{hint}, or a .py file of your own")
    if not callable(target := getattr(module, attribute, None)):
        raise InputError(f"{name}: a {kind}'s file must define `{attribute}`")
    return module, with_options(target, options, f"{kind} {name}")


def with_options(target: Callable[..., Any], options: dict[str, str], place: str) -> Callable[..., Any]:
    """Return `target` with the `options` filled in.

    The options are its keyword-only parameters, and each value is converted to the type of its default.
    """
    defaults = {
        p.name: p.default for p in inspect.signature(target).parameters.values() if p.kind == p.KEYWORD_ONLY
    }
    values = {}
    for key, value in options.items():
        if key not in defaults:
            raise InputError(f"{place} has no option '{key}'{_hint(key, list(defaults))}")
        values[key] = _convert(value, defaults[key], f"{place}, option {key}")
    return partial(target, **values)


def _hint(word: str, known: list[str]) -> str:
    choices = f"the choices are {', '.join(known)}" if known else "it has none"
    return f"{suggestion(word, known, 0.6)}; {choices}"


def _convert(value: str, default: object, place: str) -> object:
    try:
        if isinstance(default, bool):
            return {"true": True, "yes": True, "false": False, "no": False}[value.lower()]
        return type(default)(value) if isinstance(default, int | float) else value
    except (KeyError, ValueError):
        raise InputError(f"{place}: '{value}' is not a value like {str(default).lower()}") from None


def _import_file(path: Path, kind: str) -> ModuleType:
    spec = importlib.util.spec_from_file_location(f"unravel_{kind}_{path.stem}", path)
    if not path.is_file() or spec is None:
        raise InputError(f"{path}: there is no such {kind} file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    try:
        # Not the loader's cached bytecode, which misses an edit within the same second.
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    except Exception as error:
        raise InputError(f"{path}: it cannot be loaded: {type(error).__name__}: {error}") from error
    return module
