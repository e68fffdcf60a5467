"""The options that several commands share. Each is defined once, so it means one thing."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, TypeVar, get_args

import click

from pl_treeiso.choices import CHOICES, TreeMethod
from pl_treeiso.devices.config import Settings, load_settings
from pl_treeiso.errors import TreeisoError, unknown_name
from pl_treeiso.files import check_writable, describe
from pl_treeiso.results.overwrite_guard import check_replaceable
from pl_treeiso.trees import FORMATS

if TYPE_CHECKING:
    from pl_treeiso.devices.target import Target

Command = TypeVar("Command", bound=Callable[..., Any])

IMAGE_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
MAX_WIDTH = 256

_SETTINGS = (
    *("device", "shots", "seed", "encoding", "test", "fold", "optimize", "method"),
    *("labels", "suppress", "stereo", "directed"),
)


def settings_from(given: dict[str, Any]) -> Settings:
    """The config, overridden by the options among a command's keyword arguments."""
    return load_settings(given.get("config"), **{key: given.get(key) for key in _SETTINGS})


def tree_settings(given: dict[str, Any]) -> Settings:
    """The settings of a command on trees, where only the paper's state has a choice of method."""
    settings = settings_from(given)
    if settings.method not in get_args(TreeMethod):
        reject_if_given(["method"], f"{settings.method} applies to --group only")
    if settings.method == "paper" and settings.encoding != "paper":
        reject_if_given(["method"], "paper applies to --group only, or with --encoding paper")
    return settings


def target_of(settings: Settings) -> "Target":
    """Resolve the device. That loads PennyLane, so it comes after the arguments are checked."""
    from pl_treeiso.devices.target import Target

    return Target.of(settings)


def reject_if_given(names: list[str], reason: str) -> None:
    """Stop if the user gave one of these parameters, which would otherwise be ignored."""
    context = click.get_current_context()
    for parameter in context.command.params:
        source = context.get_parameter_source(parameter.name or "")
        if parameter.name in names and source is click.core.ParameterSource.COMMANDLINE:
            raise click.UsageError(f"{parameter.opts[-1]} {reason}. Leave it out.")


def check_outputs(inputs: list[str | None], *outputs: str | None) -> None:
    """Refuse to write over an input, or to write two things to one file."""
    names = [name for each in filter(None, inputs) for name in (each, each.rpartition("#")[0])]
    taken = {os.path.realpath(name) for name in names if os.path.isfile(name)}
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken:
            raise TreeisoError(
                f"Cannot write {describe(path)}: this command uses that file for something else. "
                "Choose another path."
            )
        taken.add(os.path.realpath(path))


def image_format(path: str) -> str:
    extension = PurePath(path).suffix.lower().removeprefix(".")
    if extension not in IMAGE_FORMATS:
        raise TreeisoError(
            f"Cannot tell an image format from the name {describe(path)}. "
            "End it with .png, .svg, .pdf or .jpg."
        )
    return extension


def writable(_: click.Context, __: click.Parameter, path: str | None) -> str | None:
    if path == "-":
        raise click.BadParameter("this names a file. Leave it out, or use /dev/stdout.")
    if path is not None:
        check_writable(path)
    return path


def image_path(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    if path is not None:
        image_format(path)
    return writable(context, parameter, path)


def _table_path(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    if path is not None:
        writable(context, parameter, path)
        check_replaceable(path)
    return path


def _states(_: click.Context, __: click.Parameter, text: str | None) -> list[int] | None:
    if text is None:
        return None
    words = re.split(r"\s*,\s*|\s+", text.strip().strip("[]").strip())
    if not all(re.fullmatch("[0-9]{1,70}", word) for word in words):
        raise click.BadParameter("give whole numbers from 0 with commas between, such as 0,1,2.")
    return [int(word) for word in words]


def _formats(_: click.Context, __: click.Parameter, names: tuple[str, ...]) -> list[str | None]:
    for name in names:
        if name.lower() not in ("", "auto", *FORMATS):
            raise unknown_name("format", name, ("auto", *FORMATS))
    return [name.lower() if name.lower() in FORMATS else None for name in names]


def _burnin(_: click.Context, __: click.Parameter, text: str | None) -> int | float:
    if text is None or re.fullmatch("[0-9]{1,18}", text):
        return int(text or 0)
    with suppress(ValueError):
        fraction = float(text[:-1]) / 100 if text.endswith("%") else float(text)
        if 0 <= fraction < 1:
            return fraction
    raise click.BadParameter(
        "give a count such as 1000, or a fraction below 1 such as 0.25 or 25%."
    )


def _one_of(name: str, choices: tuple[str, ...], text: str) -> Callable[[Command], Command]:
    def check(_: click.Context, __: click.Parameter, value: str | None) -> str | None:
        if value is not None and value.lower() not in choices:
            raise unknown_name(name, value, choices)
        return value and value.lower()

    text = f"{text}: {', '.join(choices[:-1])} or {choices[-1]}."
    return click.option(f"--{name}", metavar="NAME", callback=check, help=text)


def _option_group(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


unrooted = click.option("--unrooted", is_flag=True, help="Compare the trees without their roots.")
reading = _option_group(
    click.option(
        "--root",
        metavar="NODE",
        multiple=True,
        help="The root or marked node of a graph. Give it once for all, or once for each argument.",
    ),
    click.option(
        "--format",
        metavar="NAME",
        multiple=True,
        callback=_formats,
        help="The format, in place of detection. Give it once for all, or once for each argument: "
        f"auto, {', '.join(FORMATS)}.",
    ),
    click.option(
        "--column",
        metavar="NAME|N",
        help="The column of a table that holds the molecules or trees.",
    ),
    click.option("--normalize", is_flag=True, help="Standardize molecules, as RDKit does."),
    click.option("--parent", is_flag=True, help="Standardize them, and strip salts and charges."),
    click.option(
        "--collapse",
        type=float,
        metavar="LENGTH",
        help="Contract the inner branches of at most this length.",
    ),
)

device = _option_group(
    click.option(
        "--config",
        metavar="FILE|NAME",
        help="A TOML file of settings, or a shipped one such as ibm-fake. Options override it.",
    ),
    click.option("--device", metavar="NAME", help="A PennyLane device, or auto."),
)
sampling = _option_group(
    click.option("--shots", type=int, metavar="N", help="Sample each circuit N times."),
    click.option("--seed", type=int, metavar="N", help="Make the sampling repeatable."),
)
encoding = _one_of("encoding", CHOICES["encoding"], "The tree state")
test = _one_of("test", CHOICES["test"], "The fidelity circuit")
method = _one_of("method", CHOICES["method"], "The circuit for a group, or the paper's tree state")
tree_method = _one_of("method", get_args(TreeMethod), "The circuit for --encoding paper")
matching = _option_group(
    _one_of("labels", CHOICES["labels"], "Whose names count"),
    click.option(
        "--suppress/--no-suppress",
        default=None,
        help="Drop nodes with one child, and with --unrooted a root with two. "
        "The default with --labels leaves.",
    ),
    click.option(
        "--stereo/--no-stereo", default=None, help="Tell stereoisomers apart. Off by default."
    ),
    click.option(
        "--directed/--undirected",
        default=None,
        help="Whether the edges of a graph have directions. By default, as its file says.",
    ),
)
shared_taxa = click.option(
    "--shared-taxa", is_flag=True, help="Prune each pair to the leaf names that both have."
)
burnin = click.option(
    "--burnin",
    metavar="N|FRACTION",
    callback=_burnin,
    help="Drop the first records of each file: a count, or a fraction such as 0.25.",
)
fold = click.option(
    "--fold/--no-fold", default=None, help="Resolve classically known wires before the run."
)
optimize = click.option(
    "--optimize/--no-optimize",
    default=None,
    help="Shorten each state's circuit before the test is put together.",
)

points = _option_group(
    click.option(
        "--degree", type=int, metavar="N", help="The number of points, if more than are mentioned."
    ),
    click.option(
        "--first-point",
        type=click.IntRange(0, 1),
        metavar="0|1",
        help="What cycles count from. By default 1 with commas, and 0 with spaces.",
    ),
)
registers = _option_group(
    click.option(
        "--states",
        metavar="LIST",
        callback=_states,
        help="The basis state of each register. By default 0,1,2,...",
    ),
    click.option("--sign", is_flag=True, help="Antisymmetrize: weigh each order by its sign."),
    click.option(
        "--character",
        metavar="NAME",
        help="Weigh each order by a character of dimension one: sign, or momenta such as k=1 or "
        "k=1,0. `treeiso group --characters` lists them.",
    ),
    click.option(
        "--width",
        type=click.IntRange(1, MAX_WIDTH),
        metavar="N",
        help="Qubits per register. By default the fewest.",
    ),
    click.option(
        "--work-wires",
        type=click.IntRange(0),
        metavar="N",
        help="Work qubits on offer. Two save the chain method many CNOTs.",
    ),
)
group = click.option(
    "--group",
    metavar="GROUP",
    multiple=True,
    help="A group in place of trees or graphs: a name such as S4, or generators.",
)
FOR_GROUPS = ["degree", "first_point", "states", "sign", "character", "width", "work_wires"]
FOR_PAIRS = ["unrooted", "centre", "test"]
FOR_TREES = [
    *("root", "format", "column", "normalize", "parent", "collapse"),
    *("labels", "suppress", "stereo", "directed", "encoding", *FOR_PAIRS),
]

circuit_choice = _option_group(
    click.argument("trees", nargs=-1, metavar="[A [B]]"),
    unrooted,
    click.option(
        "--centre",
        type=click.IntRange(1, 2),
        metavar="1|2",
        help="Which test to take, where --unrooted needs one for each centre of B.",
    ),
    reading,
    matching,
    encoding,
    test,
    group,
    points,
    registers,
    method,
    fold,
    device,
)

as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
limit = click.option(
    "--limit",
    type=click.IntRange(0),
    metavar="N",
    help="List at most N terms, or all for 0. By default 32, and up to 65,536 with --json.",
)
output = click.option(
    "--output",
    metavar="FILE",
    callback=writable,
    help="Save the counts and settings, for treeiso verdict.",
)
plot = click.option(
    "--plot", metavar="FILE", callback=image_path, help="Draw a picture: .png, .svg, .pdf or .jpg."
)
class_limit = click.option(
    "--limit",
    type=click.IntRange(0),
    metavar="N",
    help="List the N largest classes, or all for 0. By default as many as fit a screen.",
)
class_output = _option_group(
    click.option("--duplicates", is_flag=True, help="Show only the classes of two or more."),
    click.option(
        "--table",
        metavar="FILE",
        callback=_table_path,
        help="Write a CSV file with the class of each record.",
    ),
    plot,
)
dry_run = click.option(
    "--dry-run", is_flag=True, help="Print the size of the run, and submit nothing."
)

# What compare, classify and search share.
comparing = _option_group(
    unrooted, matching, reading, device, sampling, encoding, tree_method, test, fold, optimize
)
workers = _option_group(
    click.option("--jobs", type=click.IntRange(1, 1024), metavar="N", help="Run in N processes."),
    click.option("--dask", metavar="ADDRESS", help="Run on the workers of this Dask scheduler."),
)
