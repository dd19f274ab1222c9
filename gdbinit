# framelab's commands for GDB. `make debug` loads this file by itself.
# While `framelab debug --wait` runs, `gdb -x gdbinit` attaches to its machine, from any folder.

python
import glob, os, sys

def start_framelab():
    # GDB does not tell a command file its own name, but it has the file open.
    folders = [os.path.dirname(os.path.realpath(link)) for link in glob.glob("/proc/self/fd/*")]
    for folder in [os.environ.get("FRAMELAB_ROOT", ""), *folders, os.getcwd()]:
        # The package is in `grader`. Installed from a wheel, this file is inside the package.
        for home in (os.path.join(folder, "grader"), os.path.join(folder, "..", "..")):
            if folder and os.path.isdir(os.path.join(home, "framelab", "gdbscripts")):
                sys.path.insert(0, os.path.normpath(home))
                from framelab.gdbscripts import session
                return session.start()
    print("gdbinit needs to be in framelab's folder, next to `grader`.")

start_framelab()
end
