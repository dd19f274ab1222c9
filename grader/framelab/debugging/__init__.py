"""The host's half of `framelab debug`. GDB's half is framelab.gdbscripts.session.

plan, culprit   which lines the kernel is to run, and where GDB stops first
replay          such lines as one word, in place of a secret seed
server          answers GDB's half, which finds it by way of `rendezvous`
machine         builds and boots; `transcript` shows what the kernel says
relay           stands between GDB and the emulator's `stub`, which speak in `packets`
history         takes a recorded run backwards
"""
