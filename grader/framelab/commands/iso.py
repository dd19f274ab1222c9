"""`framelab iso`."""

import argparse
import shutil
import tempfile
from pathlib import Path

from framelab import options, paths
from framelab.build.image import Builder, Image
from framelab.build.toolchain import ARCHES
from framelab.commands import one_lab
from framelab.errors import FramelabError
from framelab.labs import Lab, parser_lab
from framelab.machine import grub
from framelab.submission import Submission, Unusable

_VOLUME_NAME_AT = 0x8028  # in an ISO 9660 image

_MENU = """\
set timeout=3
insmod all_video
"""
_ENTRY = """
menuentry "framelab: {title}" {{
    multiboot2 /{kernel}
    module2 --nounzip /{script}
    module2 --nounzip /font
    if [ "$grub_platform" = pc ]; then set gfxpayload=text; fi
}}
"""


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    options.add_tree(parser)
    add = parser.add_argument
    add("--lab", action="append", metavar="NAME", help="may repeat; default: bitmap")
    add("--solution", action="store_true", help="use the reference solutions")
    add("--arch", choices=ARCHES, default="x86_64", help="default: x86_64")
    add("--out", type=Path, metavar="FILE", help="default: build/framelab.iso")


def run(args: argparse.Namespace) -> int:
    """Write the image, and say how to boot it."""
    labs = [one_lab.named(name) for name in dict.fromkeys(args.lab or [None])]
    submission = Submission(args.tree.resolve(), args.solution)
    submission.check(labs)
    grub.require(grub.BIOS, grub.UEFI)
    out = args.out or paths.build_folder() / "framelab.iso"
    _refuse_to_overwrite(out)

    with tempfile.TemporaryDirectory(prefix="framelab-") as temporary:
        folder = Path(temporary).resolve()
        builder, tree = Builder(submission, args.arch, "check", folder), folder / "cd"
        tree.mkdir()
        (tree / "font").write_bytes(grub.font())
        entries = [entry for lab in labs for entry in _add_lab(builder, lab, tree)]
        grub.write_hybrid_iso(tree, _MENU + "".join(entries), folder / "iso")
        out.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(folder / "iso", out)

    print(f"Wrote {out}: {', '.join(lab.name for lab in labs)}, on {args.arch}.")
    print("It boots by BIOS, and by UEFI with Secure Boot off, from a CD or a USB stick.")
    print("docs/booting.md says how to try it in QEMU, and on a PC.")
    return 0


def _refuse_to_overwrite(out: Path) -> None:
    """Only an earlier image may be replaced: never a source file, and never a disk."""
    if not out.exists():
        return
    if out.is_file():
        with out.open("rb") as file:
            file.seek(_VOLUME_NAME_AT)
            if file.read(32).rstrip() == grub.VOLUME_NAME.encode() or not out.stat().st_size:
                return
    raise FramelabError(f"{out} exists, and is not an image that framelab wrote. Name another.")


def _add_lab(builder: Builder, lab: Lab, tree: Path) -> list[str]:
    """Put a lab's kernel and scripts in the tree, and return its entries in GRUB's menu."""
    image = _with_parser(builder, lab)
    shutil.copyfile(image.flat, tree / lab.name)
    startup = [line for line in lab.spec.startup if line != "boot"]
    scripts = {lab.name: ["reset real", "region spare", *startup]}
    if any(one.spec.parses_boot_maps for one in image.labs):
        scripts[lab.name].append("boot")
        # UEFI leaves many a PC without a keyboard that this kernel can read.
        scripts[f"{lab.name}, and your parser on this PC's map"] = ["boot parse"]

    entries = []
    for index, (title, lines) in enumerate(scripts.items()):
        script = tree / f"{lab.name}-{index}.txt"
        script.write_text("".join(f"{line}\n" for line in lines))
        entries.append(_ENTRY.format(title=title, kernel=lab.name, script=script.name))
    return entries


def _with_parser(builder: Builder, lab: Lab) -> Image:
    """The lab's kernel, with the student's parser too if that builds."""
    image, parser = builder.image([lab], "grub"), parser_lab()
    if not parser or parser == lab:
        return image
    try:
        return builder.image([lab, parser], "grub")
    except Unusable:
        print(f"The lab {parser.name} does not build, so {lab.name} goes without your parser.")
        return image
