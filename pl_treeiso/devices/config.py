"""The settings of a run, from a TOML file, a mapping or keywords. Does not import PennyLane."""

import math
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict

from pl_treeiso.choices import DiffMethod, Encoding, Labels, Method, Test, check_choice
from pl_treeiso.devices.options import check_device, refuse_secrets
from pl_treeiso.errors import LimitError, TreeisoError, unknown_name
from pl_treeiso.formats.source import read_text

if TYPE_CHECKING:
    from pennylane.devices import Device

CONFIG_VERSION = 1
MAX_SHOTS = 10_000_000
MAX_TIMEOUT = 30 * 24 * 3600


_NAME = re.compile(r"[\w-]+")


class SettingsByName(TypedDict, total=False):
    """The keywords that override a config. :class:`Settings` says what they mean."""

    device: "str | Device | None"
    shots: int | None
    seed: int | None
    encoding: Encoding | None
    test: Test | None
    fold: bool | None
    method: Method | None
    noisy: bool | None
    confidence: float | None
    timeout: float | None
    diff_method: DiffMethod | None
    options: Mapping[str, Any] | None
    labels: Labels | None
    suppress: bool | None
    stereo: bool | None
    directed: bool | None
    optimize: bool | None


@dataclass(frozen=True)
class Settings:
    """How to build a circuit and where to run it. Make one with :func:`load_settings`.

    Attributes:
        device: a PennyLane device or its name; ``None`` or ``"auto"`` chooses by width.
        shots: samples per circuit; ``None`` is exact where the device allows.
        seed: makes sampling and compiling repeatable.
        encoding: the tree state.
        test: the circuit that measures a fidelity.
        fold: whether to resolve classically known wires before the run.
        method: the symmetrization circuit; for the paper encoding, "paper" is the one as printed.
        noisy: whether to treat the device as noisy; ``None`` decides from the device.
        confidence: the level of a sampled verdict and its interval.
        timeout: the seconds that a provider has to finish one batch.
        diff_method: how QNodes are differentiated.
        options: keyword arguments of the named device.
        labels: which nodes' names count; ``None`` is "all" for molecules, and else "none".
        suppress: whether to drop nodes that have one child; ``None`` does with "leaves".
        stereo: whether a molecule's tetrahedral centres and double bonds count.
        directed: whether the direction of edges counts; ``None`` follows the source.
        optimize: whether to shorten each state's circuit by itself, before a test is assembled.
    """

    device: Any = None
    shots: int | None = None
    seed: int | None = None
    encoding: Encoding = "compact"
    test: Test = "swap"
    fold: bool = False
    method: Method = "auto"
    noisy: bool | None = None
    confidence: float = 0.99
    timeout: float = 3600.0
    diff_method: DiffMethod = "best"
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)
    labels: Labels | None = None
    suppress: bool | None = None
    stereo: bool = False
    directed: bool | None = None
    optimize: bool = False

    def __post_init__(self) -> None:
        for entry in fields(self):
            value = getattr(self, entry.name)
            if value is not None or entry.default is not None:
                object.__setattr__(self, entry.name, _checked(entry.name, value))
        if self.options and not isinstance(self.device, str):
            raise TreeisoError("Options belong to a device chosen by name. Set device to one.")
        if isinstance(self.device, str):
            check_device(self.device, self.options)

    @property
    def by_name(self) -> bool:
        """Whether the package makes the device, rather than the user."""
        return self.device is None or isinstance(self.device, str)

    def as_dict(self) -> dict[str, Any]:
        """The settings as JSON values. A device, or any other object, becomes its name."""
        values = {key: getattr(self, key) for key in _KEYS}
        if self.device is not None:
            values["device"] = name_of(self.device)
        return _plain(values)


_KEYS = tuple(entry.name for entry in fields(Settings))

Config: TypeAlias = Settings | Mapping[str, Any] | str | os.PathLike[str] | None


def load_settings(config: Config = None, **overrides: Any) -> Settings:
    """Read a config, and apply the overrides that are not ``None``.

    Choosing another device than the config's drops the config's options.

    >>> settings = load_settings({"device": "qiskit.aer", "shots": 100}, shots=500, seed=None)
    >>> settings.device, settings.shots, settings.test
    ('qiskit.aer', 500, 'swap')
    """
    return Settings(**given_settings(config, **overrides))


def given_settings(config: Config = None, **overrides: Any) -> dict[str, Any]:
    """The values that a config and its overrides name, without the defaults of the others."""
    if isinstance(config, Settings):
        values = {key: getattr(config, key) for key in _KEYS}
    elif isinstance(config, str | os.PathLike):
        values = _read_file(_config_path(config))
    elif config is None or isinstance(config, Mapping):
        values = _given(_without_version(config or {}))
    else:
        raise TreeisoError(
            f"A config is a TOML file's path, a shipped config's name, a mapping or Settings, "
            f"not {type(config).__name__}. Pass a device as device=..."
        )
    changes = _given(overrides)
    if "device" in changes and changes["device"] != values.get("device"):
        values.pop("options", None)
    return values | changes


def name_of(device: Any) -> str:
    """The name of a device that is given by name or as an object."""
    if isinstance(device, str):
        return device
    return str(getattr(device, "short_name", None) or device.name)


def _config_path(config: str | os.PathLike[str]) -> str | os.PathLike[str]:
    """A file, or else the shipped config of that name."""
    if not isinstance(config, str) or os.path.isfile(config) or not _NAME.fullmatch(config):
        return config
    package = Path(__file__).parents[1]
    # A wheel holds a copy of the folder that a checkout has beside the package.
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    shipped = {path.stem: path for path in folder.glob("*.toml")}
    if config not in shipped:
        raise TreeisoError(
            f"There is no file {config!r}. {unknown_name('config', config, shipped)}"
        )
    return shipped[config]


def _read_file(path: str | os.PathLike[str]) -> dict[str, Any]:
    text = read_text(path)
    try:
        values = _given(_without_version(tomllib.loads(text)))
        Settings(**values)
    except tomllib.TOMLDecodeError as error:
        raise TreeisoError(
            f'{path} is not valid TOML: {error}. Write lines such as device = "lightning.qubit".'
        ) from None
    except RecursionError:
        raise TreeisoError(f"{path} is nested too deeply to be a config.") from None
    except TreeisoError as error:
        raise type(error)(f"{path}: {error}") from None
    return values


def _without_version(table: Mapping[str, Any]) -> dict[str, Any]:
    values = dict(table)
    version = _whole("version", values.pop("version", CONFIG_VERSION), least=1)
    if version > CONFIG_VERSION:
        raise TreeisoError(
            f"The config has version {version}, and this pl_treeiso reads up to version "
            f"{CONFIG_VERSION}. Upgrade pl_treeiso."
        )
    return values


def _given(table: Mapping[str, Any]) -> dict[str, Any]:
    refuse_secrets({key: value for key, value in table.items() if key != "device"})
    for key in table:
        if key not in _KEYS:
            raise unknown_name("setting", key, _KEYS)
    return {key: value for key, value in table.items() if value is not None}


def _checked(key: str, value: Any) -> Any:
    """The value of one setting as a plain Python type, if it is of the right kind and range."""
    match key:
        case "device":
            if isinstance(value, str):
                return None if value == "auto" else value
            if not hasattr(value, "execute") or isinstance(value, type):
                raise _wrong(key, "a PennyLane device or its name in quotes", value)
        case "shots":
            if _whole(key, value, least=1) > MAX_SHOTS:
                raise LimitError(f"shots is limited to {MAX_SHOTS:,}. Ask for fewer.")
            return int(value)
        case "seed":
            return _whole(key, value, least=0)
        case "fold" | "noisy" | "suppress" | "stereo" | "directed" | "optimize":
            if not isinstance(value, bool):
                raise _wrong(key, "true or false", value)
        case "confidence":
            if not (_is_number(value) and 0.5 <= value < 1):
                raise _wrong(key, "at least 0.5 and below 1, such as 0.99", value)
            return float(value)
        case "timeout":
            if not (_is_number(value) and 0 < value <= MAX_TIMEOUT):
                raise _wrong(key, f"in seconds, above 0 and at most {MAX_TIMEOUT:,}", value)
            return float(value)
        case "options":
            return _checked_options(value)
        case _:
            check_choice(key, value)
    return value


def _checked_options(options: Any) -> dict[str, Any]:
    if not isinstance(options, Mapping):
        raise TreeisoError("options must be a table of the device's keyword arguments.")
    refuse_secrets(options)
    for key in options:
        if key == "wires":
            raise TreeisoError("The circuit decides the wires. Remove the option 'wires'.")
        # Some devices have a method of their own.
        if key in _KEYS and key != "method":
            raise TreeisoError(f"{key!r} is a setting, not an option. Move it above [options].")
    return dict(options)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _whole(key: str, value: Any, least: int) -> int:
    if not (_is_number(value) and isinstance(value, Integral) and int(value) >= least):
        raise _wrong(key, f"a whole number, at least {least}", value)
    return int(value)


def _wrong(key: str, expected: str, value: Any) -> TreeisoError:
    shown = "a table" if isinstance(value, Mapping) else repr(value)
    return TreeisoError(f"{key} must be {expected}, not {shown}.")


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if value is None or isinstance(value, str | int):
        return value
    return str(getattr(value, "name", getattr(value, "__name__", type(value).__name__)))
