"""Run a student's cells in a kernel that is allowed to hang or die.

This guards against accidents. It is not a sandbox: the code has the user's rights.
"""

import base64
import contextlib
import os
import queue
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import psutil
from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

from coursework import CourseworkError
from coursework.results import Output

MOST_MEMORY = 2_000_000_000
_MOST_TIMEOUTS = 5
_MOST_TEXT = 5000
_MOST_OUTPUTS = 12
_SECONDS_TO_STOP = 5.0
_NAMESPACES = (
    'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
)
_SVG = re.compile("<svg.*?</svg>", re.DOTALL)


@dataclass
class Outcome:
    """What came of one cell."""

    ok: bool = False
    """True only if the kernel itself replied that the cell ran to its end."""
    outputs: list[Output] = field(default_factory=list)
    trouble: str = ""
    """What to tell the instructor, if it had to be stopped or ended the kernel."""


@dataclass
class Kernel:
    """A running Python. Once it has ``ended``, no further cell succeeds."""

    manager: KernelManager
    client: BlockingKernelClient
    seconds: float
    timeouts: int = 0
    ended: bool = False

    def run(self, code: str) -> Outcome:
        """Run a cell and keep the beginning of what it shows."""
        return self._execute(code, silent=False)

    def run_hidden(self, code: str) -> Outcome:
        """Run a cell so that it leaves no names, history or output behind."""
        outcome = self._execute(f"exec({code!r}, dict(globals()))", silent=True)
        return Outcome(outcome.ok, [], outcome.trouble)

    def _execute(self, code: str, silent: bool) -> Outcome:
        outcome = Outcome()
        if self.ended:
            return outcome
        request = self.client.execute(
            code, silent=silent, allow_stdin=False, stop_on_error=False
        )
        reply = self._wait(request, outcome, self.seconds)
        if reply is None and not self.ended:
            self.timeouts += 1
            outcome.trouble = f"was stopped after {self.seconds:g} s"
            self.manager.interrupt_kernel()
            reply = self._wait(request, outcome, _SECONDS_TO_STOP)
            self.ended = reply is None or self.timeouts >= _MOST_TIMEOUTS
        if reply is not None:
            if any(p.get("source") == "ask_exit" for p in reply.get("payload", [])):
                self._end(outcome, "ended the kernel")
            outcome.ok = reply.get("status") == "ok" and not outcome.trouble
        if self.ended:
            outcome.trouble += ", and no later cell was run"
        return outcome

    def _end(self, outcome: Outcome, why: str) -> None:
        self.ended, outcome.trouble = True, outcome.trouble or why

    def _wait(
        self, request: str, outcome: Outcome, seconds: float
    ) -> dict[str, Any] | None:
        """Gather a cell's outputs until its reply comes, or there is no hope of one."""
        deadline = time.monotonic() + seconds
        reply, idle = None, False
        while not (reply and idle) and time.monotonic() < deadline:
            if message := _take(self.client.iopub_channel, request, 0 if idle else 0.1):
                idle |= message["content"].get("execution_state") == "idle"
                _record(outcome.outputs, message["msg_type"], message["content"])
            if message := _take(self.client.shell_channel, request, 0.1 if idle else 0):
                reply = message["content"]
                deadline = time.monotonic() + _SECONDS_TO_STOP
            if not reply and not self.manager.is_alive():
                self._end(outcome, "ended the kernel")
            elif self._memory() > MOST_MEMORY:
                self._end(outcome, f"took more than {MOST_MEMORY / 1e9:g} GB of memory")
            if self.ended:
                break
        return reply

    def _memory(self) -> int:
        try:
            pid = vars(self.manager.provisioner)["pid"]
            return psutil.Process(pid).memory_info().rss
        except psutil.Error:
            return 0


@contextlib.contextmanager
def start(seconds: float) -> Iterator[Kernel]:
    """A fresh kernel of this very Python, working in an empty temporary folder."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.mkdir(work := os.path.join(folder, "work"))
        manager = KernelManager(
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            connection_file=os.path.join(folder, "kernel.json"),
            transport="ipc" if os.name == "posix" else "tcp",
        )
        manager.start_kernel(
            cwd=work,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            extra_arguments=["--HistoryManager.enabled=False"],
            env={
                **os.environ,
                "IPYTHONDIR": folder,
                "MPLBACKEND": "module://matplotlib_inline.backend_inline",
                "OPENBLAS_NUM_THREADS": "1",
                "PIP_NO_INDEX": "1",  # a stray %pip must not change this environment
            },
        )
        client = manager.blocking_client()
        try:
            client.start_channels(hb=False)
            try:
                client.wait_for_ready(timeout=120)
            except RuntimeError as error:
                raise CourseworkError(f"Python would not start: {error}") from None
            yield Kernel(manager, client, seconds)
        finally:
            client.stop_channels()
            manager.shutdown_kernel(now=True)


def _take(channel: Any, request: str, seconds: float) -> dict[str, Any] | None:
    """The next message on a channel, if it comes in time and answers this request."""
    try:
        message = channel.get_msg(timeout=seconds)
    except (queue.Empty, ValueError):  # nothing, or text that cannot be decoded
        return None
    return message if message["parent_header"].get("msg_id") == request else None


def _record(outputs: list[Output], kind: str, content: dict[str, Any]) -> None:
    data = content.get("data", {}) if kind in ("display_data", "execute_result") else {}
    if kind == "error":
        text = f"{content['ename']}: {content['evalue']}".removesuffix(": ")
        outputs.append(Output("error", _shortened(text)))
    elif kind == "stream" and outputs and outputs[-1].kind == "text":
        outputs[-1] = Output("text", _shortened(outputs[-1].data + content["text"]))
    elif len(outputs) >= _MOST_OUTPUTS:
        return
    elif kind == "stream":
        outputs.append(Output("text", _shortened(content["text"])))
    elif "image/png" in data:
        outputs.append(Output("image/png", str(data["image/png"])))
    elif drawings := _SVG.findall(
        f"{data.get('text/html')}{data.get('image/svg+xml')}"
    ):
        outputs += map(_picture, drawings[:_MOST_OUTPUTS])
    elif "text/plain" in data:
        outputs.append(Output("text", _shortened(f"{data['text/plain']}\n")))


def _picture(svg: str) -> Output:
    """Inline SVG, such as ``hhsis.book.show`` makes, as an image that stands alone."""
    if "xmlns=" not in svg:
        svg = svg.replace("<svg", f"<svg {_NAMESPACES}", 1)
    data = svg.replace("var(--hh-paper)", "white").encode(errors="replace")
    return Output("image/svg+xml", base64.b64encode(data).decode())


def _shortened(text: str) -> str:
    return text if len(text) <= _MOST_TEXT else f"{text[:_MOST_TEXT]}\n[cut short]"
