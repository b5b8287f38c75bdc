"""Start Jupyter kernels by forking, which spares each notebook about three seconds of imports.

Like an ordinary kernel, a forked one leads a process group of its own. A signal to that group reaches the kernel and
whatever its cells started, and nothing else.
"""

import multiprocessing
import os
import signal
import sys
import threading
import uuid

from jupyter_client import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner

CAN_FORK = sys.platform == "linux"  # macOS's own libraries do not survive a fork.
INLINE = "module://matplotlib_inline.backend_inline"


def end_with_parent() -> None:
    """Wait for the process that asked for this kernel to die, and follow it."""
    multiprocessing.parent_process().join()
    os.killpg(os.getpid(), signal.SIGKILL)


def serve(arguments: list[str], folder: str, environment: dict[str, str]) -> None:
    """Become an ordinary IPython kernel."""
    os.setsid()
    threading.Thread(target=end_with_parent, daemon=True).start()

    import matplotlib.pyplot
    from ipykernel.kernelapp import IPKernelApp

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    matplotlib.rcParams["backend"] = INLINE  # A kernel asks for it through a variable that matplotlib has read by now.
    # pyplot would redraw each figure after its cell, for a window that is not there, before the backend draws it.
    matplotlib.pyplot.install_repl_displayhook = lambda: None
    sys.argv[1:] = [*arguments, f"--IPKernelApp.parent_handle={os.getppid()}"]
    IPKernelApp.launch_instance()


class ForkingProvisioner(LocalProvisioner):
    """Jupyter's hook for the life of a kernel's process."""

    async def launch_kernel(self, cmd, *, cwd, env, **_):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["tools.preload"])
        self.process = context.Process(target=serve, args=(cmd[cmd.index("-f") :], str(cwd), env))
        self.process.start()
        return self.connection_info

    async def poll(self):
        return self.process.exitcode if self.process else 0

    async def wait(self):
        process, self.process = self.process, None
        process.join()
        return process.exitcode

    async def send_signal(self, signum):
        if await self.poll() is None:
            try:
                os.killpg(self.process.pid, signum)
            except ProcessLookupError:  # It has no group yet.
                os.kill(self.process.pid, signum)


class ForkingManager(AsyncKernelManager):
    """A kernel manager whose kernel is forked.

    It talks through Unix sockets. A TCP port is chosen before the kernel starts, and another test may take it first.
    """

    def __init__(self, **options):
        super().__init__(transport="ipc", ip=f"@kernel-{uuid.uuid4().hex}", **options)  # With @ they leave no file.
        self.provisioner = ForkingProvisioner(kernel_spec=self.kernel_spec, parent=self)
