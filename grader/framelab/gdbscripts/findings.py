"""`frames show`, `frames check` and `frames why`."""

from collections.abc import Iterator

from framelab.gdbscripts import journal, ledger
from framelab.gdbscripts.journal import Step
from framelab.gdbscripts.scene import Scene
from framelab.gdbscripts.story import Objection, Story
from framelab.model import wording
from framelab.model.frames import FRAME_SIZE, FrameSet
from framelab.model.judge import Unspecified, Violation

_CHANGES_SHOWN = 4


def show(scene: Scene) -> Iterator[str]:
    """The structure itself."""
    lines = list(scene.view.show(scene.snapshot))
    yield from lines or [f"The {scene.lab.name} lab has no structure to show."]
    if lines and (unread := scene.view.unread(scene.snapshot)):
        yield unread
    if lines and (scene.half_done or scene.wiped):
        yield f"Stopped {scene.place()}: the structure is not finished."


def fault(scene: Scene) -> Violation | None:
    """What the grader would say of the structure. Raises Unspecified if it could not judge."""
    if objection := _objection(scene):
        if isinstance(objection.reason, Violation):
            return objection.reason
        raise Unspecified(f"at {objection.step}: {objection.reason}")
    if scene.blind:
        return _fault_by_ledger(scene)
    try:
        scene.story.model.inspect(scene.snapshot)
    except Violation as violation:
        return violation
    return None


def _objection(scene: Scene) -> Objection | None:
    """An `init` that the journal had no room for may have made it a thing of the past."""
    return None if journal.is_full() else scene.story.objection


def _fault_by_ledger(scene: Scene) -> Violation | None:
    free = (
        scene.view.free(scene.snapshot) if scene.allocator and scene.view.unit == "frame" else None
    )
    if free is None:
        raise Unspecified(scene.blind)
    if extra := free - scene.holdings.free:
        frame = extra.span.start
        return Violation(
            "wrongly-free",
            f"The structure has {wording.frames(extra)} as free, but frame {frame:#x} is "
            f"{scene.holdings.whose(frame)}.",
            extra,
        )
    return None


def frames_at_fault(scene: Scene) -> FrameSet:
    """The frames that `frames check` would name, between two calls."""
    try:
        violation = fault(scene) if scene.settled else None
    except Unspecified:
        return FrameSet()
    return violation.frames if violation else FrameSet()


def check(scene: Scene) -> Iterator[str]:
    """The grader's invariants, now."""
    if scene.wiped and not journal.crash():
        yield f"Nothing to check yet: stopped {scene.place()}, which builds the structure."
        yield "`frames next` finishes the line."
        return
    try:
        violation = fault(scene)
    except Unspecified as reason:
        yield f"The grader cannot judge this: {reason}."
        return
    objection = _objection(scene)
    if objection:
        yield f"FAULT at {objection.step}"
    elif not scene.settled:
        yield (
            f"UNFINISHED: stopped {scene.place()}. The invariants hold between operations only; "
            "`frames next` finishes this one. Against what was true before it:"
        )
    else:
        yield f"{'FAULT' if violation else 'OK'}, {scene.place()}"
    if violation:
        yield f"  {violation.message}"
        if section := scene.lab.spec.sections.get(violation.rule):
            yield f"  Read: {scene.lab.handout}#{section}"
    elif scene.blind:
        yield f"  No frame is wrongly free. That is all that was checked, since {scene.blind}."
    else:
        yield "  The structure agrees with the model."
    if not objection and (unread := scene.view.unread(scene.snapshot)):
        yield f"  {unread}"


def why(scene: Scene, address: int) -> Iterator[str]:
    """An address's place in the map, its state, and what made it so."""
    frame, view = address // FRAME_SIZE, scene.view
    yield f"{address:#x} is in {view.unit} {frame:#x}."
    if view.unit == "frame" and (usable := ledger.usable_frames()):
        yield f"  Map:        {_region(usable, frame)}"

    story, expected = Story(scene.lab), None
    changes: list[tuple[Step, str]] = []
    for step in scene.tell(story):
        was, expected = expected, view.expected(story.model, frame)
        if step.command.verb == "init":
            changes, was = [], None
        if story.objection and story.objection.step is step and _names(story, frame):
            changes.append((step, "FAULT"))
        elif expected and expected != was:
            changes.append((step, expected))
    scene.story = story

    if scene.model_knows and expected and not scene.wiped:
        yield f"  State:      {expected}"
    elif scene.allocator and view.unit == "frame":
        yield f"  State:      {scene.holdings.whose(frame)}, by the kernel's ledger"
    if state := view.state(scene.snapshot, frame):
        yield f"  Structure:  {state}"
    yield from (f"              {line}" for line in view.record(scene.snapshot, frame))
    if not state and (unread := view.unread(scene.snapshot)):
        yield f"  Structure:  not seen. {unread}"
    if scene.blind:
        yield f"  History:    the latest is missing, since {scene.blind}"
    for index, (step, became) in enumerate(reversed(changes[-_CHANGES_SHOWN:])):
        yield f"  {'Before:' if index or scene.blind else 'Last:':12}{became}: {step}"
    if scene.half_done or scene.wiped:
        yield f"Stopped {scene.place()}: the structure is not finished."


def _names(story: Story, frame: int) -> bool:
    reason = story.objection.reason if story.objection else None
    return isinstance(reason, Violation) and frame in reason.frames


def _region(usable: FrameSet, frame: int) -> str:
    for index, run in enumerate(usable):
        span = f"region {index}, [{run.start * FRAME_SIZE:#x}, {run.stop * FRAME_SIZE:#x})"
        if frame < run.stop:
            return f"usable, in {span}" if frame in run else f"not usable: in the hole below {span}"
    return f"not usable: above the last region, which ends at {usable.span.stop * FRAME_SIZE:#x}"
