"""A real Jupyter kernel, and what its cells show."""

import os
from dataclasses import dataclass, field


@dataclass
class Shown:
    stdout: str = ""
    stderr: str = ""
    displays: list[dict] = field(default_factory=list)
    """All that was displayed or updated, in order, each by its MIME types."""
    value: dict = field(default_factory=dict)
    """The cell's last expression, by its MIME types."""
    error: str | None = None

    def take(self, message):
        kind, content = message["msg_type"], message["content"]
        if kind == "stream":
            setattr(self, content["name"], getattr(self, content["name"]) + content["text"])
        elif kind in ("display_data", "update_display_data"):
            self.displays.append(content["data"])
        elif kind == "execute_result":
            self.value = content["data"]
        elif kind == "error":
            self.error = f"{content['ename']}: {content['evalue']}"


class Kernel:
    def __enter__(self):
        from jupyter_client.manager import start_new_kernel

        environment = {k: v for k, v in os.environ.items() if k != "PYTEST_CURRENT_TEST"}
        self.manager, self.client = start_new_kernel(env=environment)
        return self

    def __exit__(self, *error):
        self.client.stop_channels()
        self.manager.shutdown_kernel(now=True)

    def run(self, cell, fails=False, interrupt_at=None):
        """Press the stop button when the cell prints `interrupt_at`."""
        shown = Shown()

        def take(message):
            shown.take(message)
            if interrupt_at and interrupt_at in message["content"].get("text", ""):
                self.manager.interrupt_kernel()

        self.client.execute_interactive(cell, output_hook=take, stop_on_error=False, timeout=300)
        assert bool(shown.error) == fails, shown.error or shown
        return shown
