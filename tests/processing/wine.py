"""Runs the algorithms in the Windows DLL, while this QGIS answers its questions. scripts/test-windows.sh sets it up."""

import contextlib
import json
import os
import pickle
import secrets
import socket
import subprocess
from multiprocessing.connection import Client
from unittest import mock

from harness import BUILD, ROOT
from qgis.core import QgsApplication


class Dll:
    """A context, for the life of one Windows Python."""

    def __enter__(self):
        self.key = secrets.token_hex()
        self.python = subprocess.Popen(
            ["wine", os.environ["WINDOWS_PYTHON"], ROOT / "tests/windows/serve.py"],
            env={**os.environ, "LINK_KEY": self.key, "PYTHONPATH": str(BUILD / "unzipped")},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,  # Under Wine, Python does not start with a file for a stream.
        )
        self.port, self.tools = json.loads(self.python.stdout.readline())
        return self

    def __exit__(self, *_):
        self.python.stdin.close()
        assert self.python.wait(30) == 0

    def in_use(self):
        library = QgsApplication.processingRegistry().providerById("potential").library
        return mock.patch.object(library, "run", self.run)

    def run(self, tool, arguments, conversation):
        from spatial_potential.errors import RunError
        from spatial_potential.native import Ask

        failure = None
        conversation.callbacks.ask = Ask(0)  # It is not used here, and would keep the run's layers alive.
        with Client(("127.0.0.1", self.port), authkey=self.key.encode()) as link:
            with socket.socket(fileno=os.dup(link.fileno())) as same:
                same.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            link.send((tool, arguments))
            while True:
                if conversation.callbacks.stop:
                    with contextlib.suppress(OSError):
                        link.send(("stop", None))
                if not link.poll(0.02):
                    continue
                kind, content = link.recv()
                if kind == "results":
                    return content
                if kind == "error":
                    raise failure or RunError(content)
                try:
                    reply = pickle.dumps(("answer", conversation.answer(content)))
                except Exception as error:
                    failure, reply = failure or error, pickle.dumps(("error", str(error)))
                if conversation.callbacks.stop:
                    link.send(("stop", None))
                link.send_bytes(reply)
