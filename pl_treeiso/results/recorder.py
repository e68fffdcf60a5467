"""Saving a run: a local one when it ends, and a remote one before and after each of its steps."""

import os
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from pl_treeiso.devices.target import Target
from pl_treeiso.errors import InconclusiveError, ProviderError, TreeisoError
from pl_treeiso.files import PathLike, describe, write_atomically
from pl_treeiso.providers.journal import Journal, log
from pl_treeiso.results.overwrite_guard import (
    SavedContents,
    check_replaceable,
    keep_a_copy,
    lock_record,
    resume_command,
    state_folder,
)
from pl_treeiso.results.runs import Run
from pl_treeiso.results.saving import as_text, save, with_run

Content = Callable[[], Mapping[str, Any]]


class Recorder:
    """Saves a run on this computer, if the user has named a file.

    Attributes:
        target: the one that the run has to use.
    """

    def __init__(self, target: Target, output: PathLike | None) -> None:
        self.target, self.output = target, output

    @staticmethod
    def of(target: Target, output: "Output") -> "Recorder":
        if isinstance(output, Recorder):
            return output
        if output is not None:
            check_replaceable(output, paid=target.traits.remote)
        if not target.traits.remote:
            return Recorder(target, output)
        settings, backend = target.settings, target.settings.options.get("backend", "")
        portable = settings.by_name and isinstance(backend, str)
        run = Run(Journal(), target.shots or 0, target.noisy, portable)
        return RemoteRecorder(target, output, run)

    @property
    def saves(self) -> bool:
        return self.output is not None

    @contextmanager
    def keeping(
        self, kind: str, content: Content, outline: Content | None = None
    ) -> Iterator[None]:
        """Save the content when the block ends, even early.

        Args:
            outline: for a long run, what it takes to resume it. That must not change.
        """
        try:
            yield
        except BaseException as error:
            if self.output is not None and _worth_saving(self.output, content(), error, outline):
                save(self.output, kind, content())
            raise
        if self.output is not None:
            save(self.output, kind, content())


Output = PathLike | Recorder | None


def _worth_saving(
    path: PathLike, content: Mapping[str, Any], error: BaseException, outline: Content | None
) -> bool:
    """Whether a failed run has enough to show to replace an earlier file."""
    begun = outline is not None or (isinstance(error, ProviderError) and bool(error.results))
    return SavedContents.of(content).measured or (begun and not os.path.isfile(path))


class RemoteRecorder(Recorder):
    """Keeps the record of a run on a remote device, from before its first job.

    Args:
        saved: the record at ``output``, if the run is resumed. The caller then holds its lock.
    """

    saves = True

    def __init__(
        self,
        target: Target,
        output: PathLike | None,
        run: Run,
        saved: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(replace(target, journal=run.journal), output)
        self.run = run
        self._path = None if saved is None else output
        self._original = {key: {**saved[key]} for key in ("versions", "settings")} if saved else {}
        self._loaded_text = "" if saved is None else as_text(saved["kind"], saved)
        self._text: Callable[[], str] = lambda: self._loaded_text
        self._replaced_bytes: bytes | None = None
        self._locks, self._writing, self._closed = ExitStack(), threading.Lock(), False
        run.journal.save = self._save_progress

    @contextmanager
    def keeping(
        self, kind: str, content: Content, outline: Content | None = None
    ) -> Iterator[None]:
        def text_of(part: Content) -> str:
            return as_text(kind, self.as_begun(part()))

        whole = partial(text_of, content)
        self._text = cache(partial(text_of, outline)) if outline else whole
        with self._locks:
            if self._path is None and self.output is not None and _is_file_or_absent(self.output):
                self._locks.enter_context(lock_record(self.output))
            try:
                yield
            except InconclusiveError as error:
                self._save_finished(whole)
                if self.run.open_jobs:
                    self._add_resume_hint(
                        error, "Later jobs are still open. To cancel them, run", " --cancel"
                    )
                raise
            except BaseException as error:
                self._save_interrupted(whole, error)
                raise
            self._save_finished(whole)

    def as_begun(self, content: Mapping[str, Any]) -> dict[str, Any]:
        """The content with the versions and the settings that the run began with."""
        kept = {key: {**content.get(key, {}), **old} for key, old in self._original.items()}
        return {**content, **kept}

    def close(self) -> None:
        """Stop saving, so that a thread past its deadline cannot overwrite a resumed run."""
        with self._writing:
            self._closed = True

    def _save_progress(self) -> None:
        with self._writing:
            if self._closed:
                raise TreeisoError("The run has stopped.")
            self._write(self._text())

    def _write(self, text: str) -> None:
        path = self._path or self._first_path()
        write_atomically(path, with_run(text, self.run))
        if self._path is None:
            self._path = path
            log(f"The record of this run is {os.fsdecode(path)}")

    def _first_path(self) -> PathLike:
        """The output, or the state folder if that is a pipe or holds paid results to keep."""
        output = self.output
        if output is None or not _is_file_or_absent(output) or check_replaceable(output, paid=True):
            return self._in_state_folder()
        with suppress(OSError):
            self._replaced_bytes = Path(output).read_bytes() or None
        return output

    def _in_state_folder(self) -> Path:
        folder, journal = state_folder(), self.run.journal
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise TreeisoError(
                f"Cannot keep the run's record in {describe(folder)}: "
                f"{str(error.strerror).lower()}. Give --output, or set XDG_STATE_HOME to a folder."
            ) from None
        path = folder.absolute() / f"{journal.started[:10]}-{journal.run}.json"
        self._locks.enter_context(lock_record(path))
        return path

    def _save_finished(self, text: Callable[[], str]) -> None:
        self.close()
        self.run.ended = True
        with _warning_if_unsaved():
            if self._path is not None:
                self._write(text())
        if self.output is not None and self.output != self._path:
            with _warning_if_unsaved():
                if check_replaceable(self.output, paid=True):
                    keep_a_copy(self.output)
                write_atomically(self.output, with_run(text(), self.run))

    def _save_interrupted(self, text: Callable[[], str], error: BaseException) -> None:
        self.close()
        if self._path is None:
            return
        journal = self.run.journal
        with _warning_if_unsaved():
            if self._loaded_text and journal.asked < len(journal.current):
                # A replay that has not caught up knows less than the record did.
                self._write(self._loaded_text)
            elif self._replaced_bytes is None or self.run.has_counts or self.run.open_jobs:
                self._write(text())
            else:
                output, self._path = self._path, self._in_state_folder()
                self._write(text())
                write_atomically(output, self._replaced_bytes)
        if isinstance(error, ProviderError):
            error.record = Path(self._path).absolute()
        unsure = [each for each in self.run.open_jobs if each.id is None]
        doubt = "".join(
            f"{each.may_exist_message} "
            for each in unsure
            if each.may_exist_message not in str(error)
        )
        if journal.entries:
            self._add_resume_hint(error, f"{doubt}Continue with")

    def _add_resume_hint(self, error: BaseException, lead: str, flag: str = "") -> None:
        advice = f"{lead}: {resume_command(self._path or '')}{flag}"
        if isinstance(error, TreeisoError):
            error.args = (f"{error} {advice}",)
        else:
            log(advice)


def _is_file_or_absent(path: PathLike) -> bool:
    return os.path.isfile(path) or not os.path.exists(path)


@contextmanager
def _warning_if_unsaved() -> Iterator[None]:
    """Turn a failure to save into a warning, so that a paid answer is still printed."""
    try:
        yield
    except TreeisoError as error:
        log(f"Warning: The result was not saved. {error}")
