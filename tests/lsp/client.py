"""A small language client, for the tests and the benchmark of `nwp lsp`."""
import json
import os
import queue
import subprocess
import threading
from pathlib import Path
from typing import Any, Callable

Json = Any
PATIENCE = 120  # seconds; it only turns a hang into a failure


class Refused(Exception):
    """The server answered with an error."""

    def __init__(self, error: Json) -> None:
        super().__init__(error["message"])
        self.code: int = error["code"]


class Client:
    def __init__(self, nwp: str, folder: Path) -> None:
        self.folder = folder
        self.process = subprocess.Popen([nwp, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        env={**os.environ, "XDG_CACHE_HOME": str(folder / ".cache")})
        self.versions: dict[str, int] = {}
        self.unread: list[Json] = []
        self._incoming: queue.Queue[Json] = queue.Queue()
        self._last_id = 0
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self) -> None:
        assert self.process.stdout
        while header := self.process.stdout.readline():
            self.process.stdout.readline()
            self._incoming.put(json.loads(self.process.stdout.read(int(header.split(b":")[1]))))
        self._incoming.put(None)

    def initialize(self, capabilities: Json = None) -> Json:
        result = self.request("initialize", {"rootUri": self.folder.as_uri(), "capabilities": capabilities or {}})
        self.notify("initialized", {})
        return result

    def close(self) -> int:
        """Hangs up, and returns the server's exit status."""
        assert self.process.stdin and self.process.stdout
        self.process.stdin.close()
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()
            self._reader.join()
            self.process.stdout.close()

    def send(self, body: bytes) -> None:
        assert self.process.stdin
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self, wanted: Callable[[Json], bool]) -> Json:
        """The first message that is wanted. The others are kept."""
        at = 0
        while True:
            if at == len(self.unread):
                message = self._incoming.get(timeout=PATIENCE)
                if message is None:
                    raise EOFError(f"the server ended with status {self.process.wait()}")
                self.unread.append(message)
            if wanted(self.unread[at]):
                return self.unread.pop(at)
            at += 1

    def notify(self, method: str, params: Json = None) -> None:
        self.send(json.dumps({"jsonrpc": "2.0", "method": method, "params": params}).encode())

    def start(self, method: str, params: Json = None) -> int:
        self._last_id += 1
        self.send(json.dumps({"jsonrpc": "2.0", "id": self._last_id, "method": method, "params": params}).encode())
        return self._last_id

    def finish(self, request: int | None) -> Json:
        reply = self.receive(lambda message: "method" not in message and message["id"] == request)
        if "error" in reply:
            raise Refused(reply["error"])
        return reply["result"]

    def request(self, method: str, params: Json = None) -> Json:
        return self.finish(self.start(method, params))

    def uri(self, name: str) -> str:
        return (self.folder / name).as_uri()

    def open(self, name: str, text: str) -> None:
        self.versions[name] = self.versions.get(name, 0) + 1
        self.notify("textDocument/didOpen", {
            "textDocument": {"uri": self.uri(name), "languageId": "nwp", "version": self.versions[name], "text": text}})

    def change(self, name: str, *changes: Json) -> None:
        self.versions[name] += 1
        self.notify("textDocument/didChange", {
            "textDocument": {"uri": self.uri(name), "version": self.versions[name]}, "contentChanges": changes})

    def diagnostics(self, name: str) -> Json:
        """The next diagnostics for the present version of a document."""
        def is_current(message: Json) -> bool:
            params = message["params"] if message.get("method") == "textDocument/publishDiagnostics" else {}
            return (params.get("uri"), params.get("version")) == (self.uri(name), self.versions[name])
        return self.receive(is_current)["params"]["diagnostics"]
