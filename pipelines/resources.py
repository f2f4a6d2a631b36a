"""The resources through which assets reach the close or the group of their partition."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import dagster as dg

from lifecap.close.findings import Refusal
from lifecap.close.stage import Outcome
from lifecap.data_contracts.folder import ExtractFolder
from lifecap.pipelines.close import Close
from lifecap.pipelines.cluster.spreading import spreading
from lifecap.pipelines.control.restatement import Request
from lifecap.pipelines.instance import HOME
from lifecap.pipelines.jobs import FILES_TAG
from lifecap.pipelines.operations.closes import extracts_of
from lifecap.pipelines.operations.deliveries import survey
from lifecap.pipelines.operations.groups import file_of_group, landed_groups
from lifecap.pipelines.operations.liveness import alive
from lifecap.pipelines.operations.recording import folder_of_partition, leave_findings, recording_close, recording_group
from lifecap.pipelines.operations.settings import read_landing
from lifecap.pipelines.operations.standing import digest_of
from lifecap.pipelines.stages import STAGES
from lifecap.pipelines.store import Results
from lifecap.pipelines.watch import SOURCE_TAG, Subject, Watch, watched
from lifecap.pipelines.working_folder import open_close

if TYPE_CHECKING:
    from lifecap.data_contracts.group_file import GroupFile
    from lifecap.pipelines.group.publishing import PublishedGroup


class Closes:
    """Opens a close when a run first asks for it, and holds it until the run ends."""

    def __init__(self, out: Path, stack: ExitStack, watch: Watch, tags: Mapping[str, str] | None = None) -> None:
        self._out, self._stack, self._watch, self._tags = out, stack, watch, tags or {}
        self._open: dict[tuple[str, str], Close] = {}

    def adopt(self, close: Close) -> None:
        self._open[close.settings.entity, str(close.settings.valuation_date)] = close
        self._stack.enter_context(recording_close(close))
        self._stack.callback(self._watch.saw_close, close)

    def open(self, entity: str, quarter: str) -> Close:
        if (entity, quarter) not in self._open:
            try:
                self._stack.enter_context(spreading(self._out))
                close = self._stack.enter_context(open_close(self._folder(entity, quarter), self._out, STAGES))
                self._check_unchanged(close)
                self.adopt(close)
                self._stack.callback(leave_findings, close)
            except Exception as error:
                self._watch.saw_failure(error)
                raise
        return self._open[entity, quarter]

    def _folder(self, entity: str, quarter: str) -> ExtractFolder:
        extracts = Path(self._tags.get(SOURCE_TAG) or extracts_of(self._out, entity, quarter))
        return folder_of_partition(self._out, entity, quarter, extracts)

    def _check_unchanged(self, close: Close) -> None:
        """A copy may begin while the run waits in the queue."""
        if launched_for := self._tags.get(FILES_TAG):
            delivery = survey(close.folder.path, hash_of=close.file_hash)
            if digest_of(delivery.digests) != launched_for or delivery.obstacles:
                raise Refusal("The files changed after this run was launched. They will be run once they have settled.")


class Groups:
    """Publishes the group of a partition. It keeps what came of that, which Dagster would otherwise keep to itself."""

    def __init__(
        self, out: Path, watch: Watch, file: "GroupFile | None" = None, restating: Request | None = None
    ) -> None:
        self._out, self._watch, self._file, self._restating = out, watch, file, restating
        self.published: PublishedGroup | None = None
        self.failure: BaseException | None = None

    def publish(self, group: str, quarter: str) -> Outcome:
        # Imported here, so that a close doesn't wait for them.
        from lifecap.data_contracts.group_file import GroupFile
        from lifecap.pipelines.group.publishing import publish_group

        try:
            landed = {} if self._file else landed_groups(self._out, read_landing(self._out))[0]
            file = self._file or file_of_group(self._out, (group, quarter), landed)
            file = file or GroupFile(Results.of_group(self._out, group, quarter).group_file())
            found = (file.settings.group, str(file.settings.valuation_date))
            if found != (group, quarter):
                raise Refusal(f"{file.path} is of {found[0]} at {found[1]}, not {group} at {quarter}.")
            with recording_group(file, self._out):
                self.published = publish_group(file, self._out, self._restating)
        except Exception as error:
            self.failure = error
            self._watch.saw_failure(error)
            raise
        self._watch.saw_group(Subject(group, quarter, is_group=True, source=file.path), self.published)
        return self.published.outcome


def results_folder(instance: dg.DagsterInstance | None) -> Path:
    home = Path(instance.root_directory if instance else "").resolve()
    if home.name != HOME:
        raise dg.Failure(f"DAGSTER_HOME must be the {HOME} folder inside the results folder. `lifecap ui` sets it.")
    return home.parent


@contextmanager
def _watched(context: dg.InitResourceContext) -> Iterator[Watch]:
    """A run from the UI only raises its alerts. The sensors send them."""
    tags, run_id = (context.run.tags, context.run.run_id) if context.run else ({}, "")
    out, subject = results_folder(context.instance), Subject.of_run(tags)
    assert context.instance  # or there would be no results folder
    with alive(context.instance, run_id), watched(out, subject, run_id, send=False) as watch:
        yield watch


def _launch_tags(run: dg.DagsterRun | None) -> dict[str, str]:
    """A run that someone executes again from the UI inherits its tags, but is meant for the files as they now are."""
    return {key: each for key, each in run.tags.items() if key != FILES_TAG or not run.parent_run_id} if run else {}


@dg.resource(description="The closes in the results folder that holds this Dagster instance.")
def closes_resource(context: dg.InitResourceContext) -> Iterator[Closes]:
    with _watched(context) as watch, ExitStack() as stack:
        yield Closes(results_folder(context.instance), stack, watch, _launch_tags(context.run))


@dg.resource(description="The groups in the results folder that holds this Dagster instance.")
def groups_resource(context: dg.InitResourceContext) -> Iterator[Groups]:
    with _watched(context) as watch:
        yield Groups(results_folder(context.instance), watch)
