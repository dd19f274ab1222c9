"""Copy-on-write, as the host judges it: what each address space must map, and must read."""

from dataclasses import dataclass, replace

from framelab.model.frames import FRAME_SIZE, FrameSet, run_of
from framelab.model.judge import Unspecified, Violation, expect_field, expect_status
from framelab.model.language import Command, Reply, number

from .model import REFS_MAX, FrameDb, frame_set

_FIRST_PAGE = 0x400000
_PRESENT, _WRITABLE, _USER, _COW = 0x1, 0x2, 0x4, 0x200
_ADDRESS = 0x000F_FFFF_FFFF_F000
_SET_BY_THE_CPU = 0x60  # accessed and dirty

User = tuple[int, int]  # an owner, and the virtual address of its page


@dataclass
class Page:
    """One page of one address space."""

    frame: int
    rights: int  # _WRITABLE, _COW or neither
    value: int = 0
    other_bits: int = _PRESENT | _USER

    @property
    def entry(self) -> int:
        """What its page table must hold."""
        return self.frame * FRAME_SIZE | self.rights | self.other_bits


class Spaces(FrameDb):
    """The frame database with the address spaces of spaces.c."""

    def __init__(self, arch: str, usable: FrameSet) -> None:
        super().__init__(arch, usable)
        self.spaces: dict[int, dict[int, Page]] = {}

    def on_mmap(self, command: Command, reply: Reply) -> None:
        pages = self._pages(command.number(0))
        self._take(_user_of(command), command, reply)
        if reply.ok:
            rights = 0 if command.options.get("access") == "ro" else _WRITABLE
            pages[command.number(1)] = Page(number(reply.words[0]) // FRAME_SIZE, rights)

    def on_fork(self, command: Command, reply: Reply) -> None:
        parent, child = self._pages(command.number(0)), self._pages(command.number(1))
        _expect_copies(reply, 0, "a fork copies nothing")
        for index, page in sorted(parent.items()):
            entries = [number(word) for word in reply.field(f"page{index}").split(",")]
            last = not any(f"page{later}" in reply.fields for later in parent if later > index)
            if not self._share(page, f"For page {index}", entries, reply, last):
                return
            child[index] = replace(page)

    def on_read(self, command: Command, reply: Reply) -> None:
        space, index = command.number(0), command.number(1)
        page = self._pages(space).get(index)
        if not page:
            raise Unspecified("that page is not mapped")
        why = f"that is what it last had in page {index}, whatever other spaces have written"
        expect_field(f"The word that space {space} read", reply.number("value"), page.value, why)

    def on_write(self, command: Command, reply: Reply) -> None:
        space, index = command.number(0), command.number(1)
        page = self._pages(space).get(index)
        if not page or not page.rights:
            what = "read-only, and not ENTRY_COW" if page else "not mapped"
            expect_status(reply, "invalid", f"page {index} is {what}")
            _expect_copies(reply, 0, "the write is refused")
        elif page.rights == _COW:
            self._resolve(page, _user_of(command), command, reply)
        _expect_after_fault(f"For page {index}, space {space}'s", reply, page)
        if page and reply.ok:
            page.value = command.number(2)

    def on_cowshare(self, command: Command, reply: Reply) -> None:
        page = self._made_up(command)
        _expect_copies(reply, 0, "a fork copies nothing")
        self._share(page, "Afterwards", [reply.number("parent"), reply.number("child")], reply)

    def on_cowfault(self, command: Command, reply: Reply) -> None:
        page, virtual = self._made_up(command), command.number(3)
        if not page.rights:
            expect_status(reply, "invalid", "the entry is not ENTRY_COW")
            _expect_copies(reply, 0, "the write is refused")
        elif page.rights != _COW or page.frame not in self.refs:
            raise Unspecified("no fork leaves such an entry, or no write faults on it")
        else:
            self._resolve(page, (command.number(2), virtual - virtual % FRAME_SIZE), command, reply)
        _expect_after_fault("Afterwards, the", reply, page)

    def on_exit(self, command: Command, reply: Reply) -> None:
        space = command.number(0)
        shared = [page.frame for page in self._pages(space).values() if page.frame in self.refs]
        expect_status(reply, "ok", f"space {space} has a reference to each frame that it drops")
        for frame in shared:
            self.drop(frame)
        del self.spaces[space]
        self.judge_release(space, reply, frame_set(shared) & self.free)

    def _made_up(self, command: Command) -> Page:
        """The page that a command's ADDRESS and BITS describe."""
        frame, bits = self.address(command.arguments[0])[0] // FRAME_SIZE, command.number(1)
        rights = bits & (_WRITABLE | _COW)
        if rights == _WRITABLE | _COW:
            raise Unspecified("no page is both ENTRY_WRITABLE and ENTRY_COW")
        return Page(frame, rights, other_bits=bits - rights)

    def _share(
        self, page: Page, where: str, entries: list[int], reply: Reply, last: bool = True
    ) -> bool:
        """Judge one cow_share(), and say if it succeeded. The reply has the `last` one's status."""
        if self.refs.get(page.frame) == REFS_MAX:
            expect_status(reply, "no-memory", f"frame {page.frame:#x} has REFS_MAX references")
            _expect_entry(f"{where}, the parent's", entries[0], page.entry, _UNCHANGED)
            _expect_entry(f"{where}, the child's", entries[1], 0, _UNCHANGED)
            return False
        if last:
            expect_status(reply, "ok", f"frame {page.frame:#x} can have another reference")
        why = (
            "A write by either side must fault, and the handler must know to allow it."
            if page.rights
            else "The page is read-only, and must never become writable."
        )
        page.rights = page.rights and _COW
        self.add_references(page.frame, 1)
        for whose, entry in zip(("the parent's", "the child's"), entries, strict=False):
            _expect_entry(f"{where}, {whose}", entry, page.entry, why)
        return True

    def _resolve(self, page: Page, user: User, command: Command, reply: Reply) -> None:
        old, others = page.frame, self.refs.get(page.frame, 1) - 1
        if not others:
            why = f"the writer has the only reference to frame {old:#x}, and so keeps it"
            expect_status(reply, "ok", why)
            _expect_copies(reply, 0, why)
            self.refs.pop(old, None)
            self.users[old] = user
        elif not self.free:
            expect_status(reply, "no-memory", "a copy is needed, and no frame is free")
            _expect_copies(reply, 0, "there is no frame to copy to")
            return
        else:
            why = f"frame {old:#x} is {self.whose(old)}, so the writer needs a copy of its own"
            expect_status(reply, "ok", why)
            _expect_copies(reply, 1, why)
            if not reply.words:
                message = f"The entry still leads to frame {old:#x}, but {why}."
                raise Violation("still-shared", message, run_of(old, 1))
            self._take(user, command, reply)
            page.frame = number(reply.words[0]) // FRAME_SIZE
            for end, frame, which in (("from", old, "shared"), ("to", page.frame, "entry's new")):
                what, why = f"frame_copy()'s `{end}`", f"that is the {which} frame"
                expect_field(what, reply.number(end), frame * FRAME_SIZE, why)
            self.drop(old)
        page.rights = _WRITABLE

    def _take(self, user: User, command: Command, reply: Reply) -> None:
        """Judge the frame that a command got, as if by `alloc`."""
        options = {"owner": str(user[0]), "page": str(user[1])}
        self.on_alloc(replace(command, arguments=(), options=options), reply)

    def _pages(self, space: int) -> dict[int, Page]:
        pages = self.spaces.setdefault(space, {})
        if any(page.frame not in self.held for page in pages.values()):
            raise Unspecified(f"space {space} still maps a frame that was freed")
        return pages


_UNCHANGED = "A call that fails changes nothing."


def _user_of(command: Command) -> User:
    """From a command's SPACE and PAGE."""
    return command.number(0), _FIRST_PAGE + command.number(1) * FRAME_SIZE


def _expect_after_fault(whose: str, reply: Reply, page: Page | None) -> None:
    why = "Once the page is the writer's own, the write must succeed." if reply.ok else _UNCHANGED
    _expect_entry(whose, reply.number("entry"), page.entry if page else 0, why)


def _expect_copies(reply: Reply, due: int, because: str) -> None:
    expect_field("The number of calls to frame_copy()", reply.number("copies"), due, because)


def _expect_entry(whose: str, found: int, due: int, why: str) -> None:
    differing = (found ^ due) & ~_SET_BY_THE_CPU
    if differing & ~(_ADDRESS | _WRITABLE | _COW) and found and due:
        why = "Only the address, ENTRY_WRITABLE and ENTRY_COW may change: keep the other bits."
    if differing:
        raise Violation(
            "wrong-entry",
            f"{whose} entry is {_describe(found)}, but should be "
            f"{_describe(due | found & _SET_BY_THE_CPU)}. {why}",
        )


def _describe(entry: int) -> str:
    if not entry & _PRESENT:
        return f"{entry:#x} (not present)"
    rights = [name for name, bit in (("WRITABLE", _WRITABLE), ("COW", _COW)) if entry & bit]
    frame = (entry & _ADDRESS) // FRAME_SIZE
    return f"{entry:#x} (frame {frame:#x}, {' and '.join(rights) or 'read-only'})"
