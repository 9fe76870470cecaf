"""Policies, manifests and offers, damaged or made to swell, are read or refused at once."""

import json
import os
import random
import sys
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

import numpy as np
import pytest
from safetensors.numpy import save

import experiments
from agents import Observation, Policy
from experiments.days.offers_file import offers_text, read_offers
from experiments.report.sections.method import method
from experiments.results.manifest import write_manifest
from market import InputError, read_case
from tests.market.readers.test_fuzz import SEEDS, damaged, fuzz

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

VALUES = [None, True, 0, -1, 2, 0.5, 2**31, 10**400, float("nan"), "", "x", "../x", "\ud800", [], [[]], {}]


def places(value):
    """Each (container, key) in a JSON value."""
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


def fuzz_values(text, read):
    """Drop or replace one value at a time, which leaves the JSON valid and so reaches further."""
    passed = 0
    for seed in SEEDS:
        rng = random.Random(seed)
        document = json.loads(text)
        holder, key = rng.choice(list(places(document)))
        holder[key] = rng.choice(VALUES)
        if rng.random() < 0.2:
            del holder[key]
        try:
            with suppress(InputError):
                read(document)
                passed += 1
        except Exception as error:
            error.add_note(f"seed {seed}, key {key}: {document}")
            raise
    assert 0 < passed < len(SEEDS)


def test_offers(here):
    case = read_case("case.json")
    text = offers_text(case, read_offers("offers.json", case)[0], np.ones((4, 1)))
    path = here / "offers.json"
    path.write_text(text)
    fuzz([path], lambda: read_offers(path, case))
    fuzz_values(text, lambda document: (path.write_text(json.dumps(document)), read_offers(path, case)))


def test_offers_that_name_a_unit_twice_are_refused(unravel, here):
    text = (here / "offers.json").read_text()
    (here / "offers.json").write_text(text.replace('"block2"', '"block2": {"mode": "economic"}, "block2"'))
    assert "used more than once" in unravel("clear case.json --offers offers.json", status=2).err


def act(policy):
    seen = Observation(*np.ones(len(Observation._fields)))
    Policy.from_files(policy.files())(None).choose(seen, False)


def test_a_policys_description(here):
    path = here / "policy/policy.json"
    text = path.read_text()
    fuzz([path], lambda: act(Policy.load("policy")))
    fuzz_values(text, lambda document: (path.write_text(json.dumps(document)), act(Policy.load("policy"))))


def with_weights(weights, **changes):
    description = json.loads(Path("policy/policy.json").read_text()) | changes
    description["sha256"] = sha256(weights).hexdigest()
    return Policy.from_files({"policy.safetensors": weights, "policy.json": json.dumps(description).encode()})


def test_a_policys_weights(here):
    sound = (here / "policy/policy.safetensors").read_bytes()
    end = 8 + int.from_bytes(sound[:8], "little")
    passed = 0
    for seed in SEEDS:
        rng = random.Random(seed)
        header = sound[8:end].decode()
        numbers = bytearray(sound[end:])
        if seed % 3 == 0:
            numbers[rng.randrange(len(numbers))] = rng.choice([0, 127, 255])
        elif seed % 3 == 1:
            header = header.replace("F32", rng.choice(["I32", "U32", "BF16", "F64", "BOOL"]), 1)
        else:
            header = damaged(header, rng)
        with suppress(InputError):
            act(with_weights(len(header.encode()).to_bytes(8, "little") + header.encode() + numbers))
            passed += 1
    assert 0 < passed < len(SEEDS)


@pytest.mark.parametrize(
    ("shapes", "message"),
    [
        ([((0, 1), (0,)), ((10**10, 0), (1,))], "10,000,000,000 wide"),
        ([((10**5, 1), (10**5, 1))], "layer 0 does not fit"),
        ([((10**10, 0, 1), (1,))], "layer 0 does not fit"),
        ([((1, 1), (1,))] * 101, "101 layers"),
    ],
)
def test_weights_that_would_swell(here, shapes, message):
    arrays = {
        f"{number}.{name}": np.zeros(shape, np.float32)
        for number, layer in enumerate(shapes)
        for name, shape in zip(("weight", "bias"), layer, strict=True)
    }
    with pytest.raises(InputError, match=message):
        with_weights(save(arrays), inputs=["size"])


def test_weights_that_overflow_only_on_some_inputs(here):
    arrays = {"0.weight": np.tile(np.float32([2e38, -2e38]), (3, 1)), "0.bias": np.zeros(3, np.float32)}
    with pytest.raises(InputError, match="too large"):
        with_weights(save(arrays), inputs=["size", "margin"])


def test_a_manifest(here):
    path = here / "results/manifest.json"
    text = path.read_text()
    fuzz([path], lambda: experiments.open_results("results"))

    def read(document):
        document.pop("sha256", None)
        write_manifest(path.parent, document)
        results = experiments.open_results("results")
        if os.environ.get("UNRAVEL_FUZZ"):
            results.report()
        return str(results), method(results)

    fuzz_values(text, read)


COMMANDS = {
    "offers.json": "clear case.json --offers offers.json",
    "policy/policy.json": "simulate case.json --agents policy --out out",
    "policy/policy.safetensors": "simulate case.json --agents policy --out out",
    "results/manifest.json": "report results",
}


@pytest.mark.parametrize("name", [name for name in COMMANDS if name.endswith(".json")])
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "[" * 100_000, "nested 100,000 deep"),
        (lambda: "9" * 9_000, "thousands of digits"),
        (lambda: "[" + "[]," * 10**7 + "[]]", "lists, objects and strings"),
    ],
)
def test_json_that_would_swell(unravel, here, name, make, message):
    (here / name).write_text(make())
    assert message in unravel(COMMANDS[name], status=2).err


@pytest.mark.skipif(sys.platform == "win32", reason="it has no named pipes among its files")
@pytest.mark.parametrize("name", COMMANDS)
def test_a_file_without_end_is_not_read(unravel, here, name):
    os.truncate(name, 300 * 2**20)
    assert "the limit is 256 MB" in unravel(COMMANDS[name], status=2).err
    os.remove(name)
    os.mkfifo(name)
    assert Path(name).name in unravel(COMMANDS[name], status=2).err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", [name for name in COMMANDS if name.endswith(".json")])
def test_saved_by_a_windows_editor_they_read_as_before(here, name, encoding):
    def contents():
        case = read_case("case.json")
        offers = offers_text(case, *read_offers("offers.json", case))
        return offers, Policy.load("policy").files(), experiments.open_results("results").manifest

    before = contents()
    (here / name).write_text((here / name).read_text(), encoding, newline="\r\n")
    assert contents() == before
