"""The device names that the package knows, and what the ``[options]`` of each may hold."""

import re
from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import entry_points
from typing import Any

from pl_treeiso.errors import TreeisoError, unknown_name

#: The package that installs each of lightning's other builds.
PACKAGES = {
    "lightning.kokkos": "pennylane-lightning-kokkos",
    "lightning.gpu": "pennylane-lightning-gpu",
}

# The kinds of value that an option may have. A value is of the first kind that fits it.
_KINDS: dict[type, str] = {
    str: "text",
    bool: "true or false",
    int: "a whole number",
    float: "a decimal",
    Sequence: "a list",
    Mapping: "a table",
    object: "an object made in Python",
}
_TRANSPILER: dict[str, list[type]] = {"optimization_level": [int], "layout_method": [str]}
_IONQ: dict[str, list[type]] = {
    "job_name": [str],
    "compilation": [Mapping],
    "metadata": [Mapping],
    "max_retries": [int],
    "retry_delay": [int, float],
}
# The Qiskit and Braket plugins swallow any keyword, so a typo would pass unnoticed.
# Devices that are not listed are checked against their constructor when they are opened.
_OPTIONS: dict[str, dict[str, list[type]]] = {
    "qiskit.aer": {
        **_TRANSPILER,
        "method": [str],
        "noise_model": [object],
        "max_parallel_threads": [int],
    },
    "qiskit.remote": {
        **_TRANSPILER,
        "backend": [str, object],
        "account": [str],
        "instance": [str],
        "routing_method": [str],
        "dynamical_decoupling": [Mapping],
        "twirling": [Mapping],
    },
    "braket.local.qubit": {"backend": [str], "noise_model": [object]},
    "braket.aws.qubit": {"device_arn": [str], "s3_destination_folder": [Sequence]},
    "ionq.simulator": {**_IONQ, "noise_model": [str], "noise_seed": [int]},
    "ionq.qpu": {**_IONQ, "backend": [str], "error_mitigation": [Mapping], "sharpen": [bool]},
}
_REQUIRED = {"qiskit.remote": "backend", "braket.aws.qubit": "device_arn"}
# An ARN's region becomes part of the address that AWS credentials are sent to.
_ARN = re.compile(r"arn:aws:braket:[a-z0-9-]*:\d*:device/[\w./-]+")

#: Matches the name of a key or an environment variable that holds a credential.
CREDENTIAL = re.compile(
    r"token|secret|passw|passphrase|credential|bearer|authori[sz]|authentic"
    r"|(api|access|private).?key|(^|[_-])(key|auth|pwd)$",
    re.IGNORECASE,
)
_ADDRESS = re.compile(r"(^|[_-])(ur[li]|host(name)?)s?($|[_-])|endpoint|prox(y|ies)", re.IGNORECASE)


def refuse_secrets(table: Mapping[Any, Any]) -> None:
    """Refuse credentials and network addresses at any depth, without repeating their values."""
    pending = list(table.items())
    while pending:
        key, value = pending.pop()
        if CREDENTIAL.search(str(key)):
            raise TreeisoError(
                f"The key {key!r} looks like a credential, and settings get saved and shared. "
                "Remove it, and use the provider's own store or environment variables."
            )
        if _ADDRESS.search(str(key)) or (isinstance(value, str) and "://" in value):
            raise TreeisoError(
                f"The key {key!r} gives a network address, which could send credentials "
                "elsewhere. Remove it, or build the device in Python and pass the object."
            )
        if isinstance(value, Mapping):
            pending.extend(value.items())
        elif isinstance(value, list | tuple):
            pending.extend((key, item) for item in value)


def check_device(name: str, options: Mapping[str, Any]) -> None:
    """Refuse a mistyped device name or option, without importing the device's plugin."""
    known = {"lightning.qubit", "treeiso.sparse", *_OPTIONS, *PACKAGES}
    if name not in known:
        known |= entry_points(group="pennylane.plugins").names
        if name not in known:
            related = {other for other in known if name.lower() in other.split(".")}
            raise unknown_name("device", name, related or known | {"auto"})
    if name not in _OPTIONS:
        return
    check_option_names(name, options, _OPTIONS[name])
    for key, value in options.items():
        kinds = _OPTIONS[name][key]
        if next(kind for kind in _KINDS if isinstance(value, kind)) not in kinds:
            expected = " or ".join(_KINDS[kind] for kind in kinds)
            raise TreeisoError(f"The option {key} of {name} must be {expected}, not {value!r}.")
    if name in _REQUIRED and _REQUIRED[name] not in options:
        raise TreeisoError(
            f"The device {name} needs the option {_REQUIRED[name]!r}. "
            "Give it under [options] in a config file."
        )
    if "device_arn" in options and not _ARN.fullmatch(options["device_arn"]):
        raise TreeisoError(
            "The option device_arn must look like "
            "'arn:aws:braket:::device/quantum-simulator/amazon/sv1'."
        )


def check_option_names(name: str, options: Iterable[str], accepted: Iterable[str]) -> None:
    """Refuse an option that is not among those that the device accepts."""
    choices = set(accepted) - {"wires", "shots", "seed"}
    for key in options:
        if not choices:
            raise TreeisoError(f"The device {name} takes no options. Remove {key!r}.")
        if key not in choices:
            raise unknown_name(f"{name} option", key, choices)
