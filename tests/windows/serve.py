"""In Windows's Python: loads the DLL as the plugin does, and runs it for tests/processing/wine.py until stdin closes.

Each run has a connection, over which the DLL's questions go to QGIS on Linux.
"""

import contextlib
import json
import os
import queue
import socket
import sys
import threading
from multiprocessing.connection import Listener
from pathlib import Path

from spatial_potential import native
from spatial_potential.errors import RunError


def in_thread(function, *arguments):
    threading.Thread(target=function, args=arguments, daemon=True).start()


def run(link):
    same = socket.socket(fileno=link.fileno())
    same.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Else a long message waits 40 ms for its header.
    same.detach()
    tool, arguments = link.recv()
    replies = queue.SimpleQueue()

    def ask(question):
        link.send(("question", question))
        kind, content = replies.get()
        if kind == "error":
            raise RunError(content)
        return content

    def listen():
        with link, contextlib.suppress(EOFError, OSError):
            while True:
                reply = link.recv()
                conversation.stop() if reply[0] == "stop" else replies.put(reply)

    conversation = native.Conversation(ask)
    in_thread(listen)
    try:
        link.send(("results", library.run(tool, arguments, conversation)))
    except RunError as error:
        link.send(("error", str(error)))


def accept():
    while True:
        in_thread(run, listener.accept())


assert sys.platform == "win32"
threading.stack_size(512 * 1024)  # Half of what Windows gives QGIS's tasks.
library = native.open_library(Path(native.__file__).parent, Path(os.environ["APPDATA"], "spatial_potential"))
listener = Listener(("127.0.0.1", 0), backlog=8, authkey=os.environ["LINK_KEY"].encode())
in_thread(accept)
print(json.dumps([listener.address[1], library.tools()]), flush=True)
sys.stdin.read()
