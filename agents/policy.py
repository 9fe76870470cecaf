"""A trained policy: a small network, stored as safetensors and JSON, that acts without torch."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from agents.actions import DEFAULT, ActionSet, Choice, action_set
from agents.features import ALL_FEATURES, FEATURES, LIMIT, features
from agents.observation import Observation
from agents.strategy import Strategy
from market.case.arrays import Array
from market.errors import InputError
from market.readers.files import decoded, read_bytes
from market.readers.findings import Findings
from market.readers.json_files.case import parse
from market.validation.limits import MAX_POLICY_LAYERS, MAX_POLICY_WIDTH
from market.validation.messages import CaseError
from market.writers.safely import replacing

FORMAT = "unravel-policy"
VERSION = 3
"""The newest version of the file format. Version 2 adds `actions`, and version 3 adds `other_plans`. A policy
is written in the lowest version that can hold it, so that earlier releases can read it if possible."""

DESCRIPTION = "policy.json"
WEIGHTS = "policy.safetensors"
_ACTIVATIONS: dict[str, Callable[[Array], Array]] = {"tanh": np.tanh, "relu": lambda x: np.maximum(x, 0)}


@dataclass(frozen=True, eq=False)
class Policy:
    """A trained neural network that chooses a unit's offer from its observation.

    The network gives each action a score, and the unit takes the action with the highest. Get a policy from
    training or from `Policy.load`, and pass it as the `agents` of a simulation. Using it needs no torch.

    Attributes:
        layers: the (weight, bias) arrays of each layer.
        activation: the function between the layers, `tanh` or `relu`.
        inputs: the names of its inputs, which are scaled values computed from the `Observation`.
        about: a record of how it was trained. It has no effect on what the policy does.
        actions: the actions among which it chooses, written as in `Settings.actions`.
        other_plans: whether it has two further choices: to self-commit over the peak, and to self-schedule
            its full output.
    """

    layers: tuple[tuple[Array, Array], ...]
    activation: str = "tanh"
    inputs: tuple[str, ...] = FEATURES
    about: Mapping[str, Any] = field(default_factory=dict)
    actions: str = DEFAULT
    other_plans: bool = False

    @property
    def choices(self) -> tuple[Choice, ...]:
        """The modes and actions that the network's outputs stand for, in the order of the outputs."""
        actions = action_set(self.actions)
        return actions.with_other_plans if self.other_plans else actions.choices

    def __call__(self, rng: np.random.Generator) -> Strategy:
        """Return a `Strategy` by which one unit follows this policy."""
        return _Trained(rng, self)

    def scores(self, inputs: Array) -> Array:
        """Return the network's score for each of `choices`: a logit or an action value, by how it was
        trained.

        Args:
            inputs: one value for each name in `self.inputs`, or one row of such values for each observation.
        """
        for weight, bias in self.layers[:-1]:
            inputs = _ACTIVATIONS[self.activation](inputs @ weight.T + bias)
        return inputs @ self.layers[-1][0].T + self.layers[-1][1]

    def files(self) -> dict[str, bytes]:
        """Return the content of the files that `save` writes, by file name."""
        from safetensors.numpy import save

        weights = save(
            {
                f"{i}.{name}": np.ascontiguousarray(array)
                for i, layer in enumerate(self.layers)
                for name, array in zip(("weight", "bias"), layer, strict=True)
            }
        )
        description = {
            "format": FORMAT,
            "version": 1,
            "activation": self.activation,
            "inputs": self.inputs,
            "sha256": sha256(weights).hexdigest(),
            "about": dict(self.about),
        }
        if self.actions != DEFAULT:
            description |= {"version": 2, "actions": action_set(self.actions).spelt_out}
        if self.other_plans:
            description |= {"version": 3, "other_plans": True}
        return {
            WEIGHTS: weights,
            DESCRIPTION: (json.dumps(description, indent=2, default=str) + "\n").encode(),
        }

    def save(self, folder: str | Path) -> None:
        """Write the policy to a folder, which is created if necessary.

        The weights go in `policy.safetensors` and all else in `policy.json`. Existing files of those names
        are replaced.
        """
        target = Path(folder).expanduser()
        (target).mkdir(parents=True, exist_ok=True)
        for name, content in self.files().items():
            with replacing(target / name) as draft:
                draft.write_bytes(content)

    @classmethod
    def load(cls, folder: str | Path) -> "Policy":
        """Read a policy from a folder that `save` wrote. No code in the folder is run.

        Raises:
            InputError: if the folder holds no policy, a damaged one, or one from a newer version of Unravel.
        """
        source = Path(folder).expanduser()
        try:
            files = {
                name: read_bytes(source / name, Findings(str(folder))) for name in (DESCRIPTION, WEIGHTS)
            }
        except CaseError as error:
            raise InputError(
                f"{folder}: it is not the folder of a trained policy: {error.problems[0]}"
            ) from None
        return cls.from_files(files, str(folder))

    @classmethod
    def from_files(cls, files: Mapping[str, bytes], place: str = "policy") -> "Policy":
        """Read a policy from the result of `files`. Error messages refer to it by the name `place`."""
        from safetensors import SafetensorError
        from safetensors.numpy import load

        findings = Findings(place)
        path = Path(place, DESCRIPTION)
        try:
            text = parse(decoded(files[DESCRIPTION], path, findings), path, findings)
            if text["format"] != FORMAT:
                raise InputError(f"{place}: {DESCRIPTION} does not describe an Unravel policy")
            if text["version"] > VERSION or not set(text["inputs"]) <= set(ALL_FEATURES):
                raise InputError(
                    f"{place}: the policy is from a newer Unravel (format {text['version']}); upgrade"
                )
            if sha256(files[WEIGHTS]).hexdigest() != text["sha256"]:
                raise InputError(f"{place}: {WEIGHTS} is damaged, or belongs to another {DESCRIPTION}")
            arrays = load(files[WEIGHTS])
            layers = tuple((arrays[f"{i}.weight"], arrays[f"{i}.bias"]) for i in range(len(arrays) // 2))
            actions = _stored_actions(text.get("actions", DEFAULT))
            other_plans = text.get("other_plans") is True
            policy = cls(
                layers,
                text["activation"],
                tuple(text["inputs"]),
                dict(text["about"]),
                actions.name,
                other_plans,
            )
            _check_shapes(policy)
            _check_values(policy)
            scores = policy.scores(np.ones(len(policy.inputs)))
            count = len(policy.choices)
            if policy.activation not in _ACTIVATIONS or np.isfinite(scores).tolist() != [True] * count:
                raise ValueError(f"the network does not score the {count} actions of {actions.name}")
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, RecursionError, SafetensorError) as error:
            raise InputError(f"{place}: the policy is damaged ({type(error).__name__}: {error})") from None
        return policy


def _stored_actions(text: object) -> ActionSet:
    try:
        return action_set(str(text))
    except InputError as error:
        raise ValueError(str(error)) from None


def _check_shapes(policy: Policy) -> None:
    """Refuse layers that do not fit together or are too large.

    An array that is empty, or that broadcasts, takes no room in the file but could take any amount of memory
    once it is applied.
    """
    if len(policy.layers) > MAX_POLICY_LAYERS:
        raise ValueError(f"it has {len(policy.layers):,} layers; the limit is {MAX_POLICY_LAYERS:,}")
    width = len(policy.inputs)
    for number, (weight, bias) in enumerate(policy.layers):
        if weight.ndim != 2 or weight.shape[1] != width or bias.shape not in ((len(weight),), (1,)):
            raise ValueError(f"layer {number} does not fit the {width:,} values that come into it")
        if max(weight.shape) > MAX_POLICY_WIDTH:
            raise ValueError(
                f"layer {number} is {max(weight.shape):,} wide; the limit is {MAX_POLICY_WIDTH:,}"
            )
        width = len(weight)


def _check_values(policy: Policy) -> None:
    """Refuse weights with which some input could make a score overflow.

    If the scores were NaN, the first action would be chosen without anyone noticing.
    """
    reach = np.full(len(policy.inputs), LIMIT)
    for number, (weight, bias) in enumerate(policy.layers):
        with np.errstate(all="ignore"):
            reach = np.abs(1.0 * weight) @ reach + np.abs(1.0 * bias)
        if np.iscomplexobj(weight) or np.iscomplexobj(bias) or not (reach < np.finfo(np.float32).max).all():
            raise ValueError(f"layer {number} holds values that are too large, or are not real numbers")
        if policy.activation == "tanh":
            reach = np.tanh(reach)


class _Trained(Strategy):
    def __init__(self, rng: np.random.Generator, policy: Policy) -> None:
        super().__init__(rng)
        self.policy = policy
        self.action_set = action_set(policy.actions)

    def use_action_set(self, actions: ActionSet) -> None:
        if actions != self.action_set:
            raise InputError(
                f"the policy was trained on the actions {self.action_set.name}, and cannot be used with "
                f"{actions.name}; give --actions {self.action_set.name}, or train another"
            )

    def choose(self, seen: Observation, learning: bool) -> Choice:
        scores = self.policy.scores(features(np.array(seen), self.policy.inputs))
        return self.policy.choices[int(scores.argmax())]
