"""A mail server and a webhook on loopback, which keep what they are sent."""

import email
import email.policy
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

from tests.support.processes import free_port


class MailReceiver:
    """An SMTP server, for a ``with`` statement. It refuses the addresses in ``refused``."""

    def __init__(self, **options):
        self.port = free_port()
        #: Each mail, parsed. ``get_content()`` gives its text.
        self.mails = []
        self.refused = set()
        #: What it answers to a mail's text.
        self.answer = "250 OK"
        #: What makes the standalone service send here.
        self.env = {"PREMIS_EMAIL_HOST": "127.0.0.1", "PREMIS_EMAIL_PORT": str(self.port)}
        self._controller = Controller(
            self, "127.0.0.1", self.port, server_hostname="localhost", ready_timeout=60, **options
        )

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *error):
        self._controller.stop()

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refused:
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        content = envelope.content.replace(b"\r\n", b"\n")
        self.mails.append(email.message_from_bytes(content, policy=email.policy.default))
        return self.answer


class WebhookReceiver:
    """An HTTP server, for a ``with`` statement. It answers with ``status``.

    While ``answering`` is cleared, it takes requests and keeps their senders waiting.
    """

    SECRET = "s3cr3t-of-the-hook"

    def __init__(self):
        #: The JSON of each POST, and the method and path of every request.
        self.posts, self.requests = [], []
        self.status = 200
        self.answering = threading.Event()
        self.answering.set()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _WebhookHandler)
        self._server.receiver = self
        self.url = f"http://127.0.0.1:{self._server.server_port}/hooks/{self.SECRET}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *error):
        self.answering.set()
        self._server.shutdown()
        self._server.server_close()

    @property
    def events(self):
        """The identifiers of the failures in each POST."""
        return [[row["event"] for row in post["failures"]] for post in self.posts]


class _WebhookHandler(BaseHTTPRequestHandler):
    def do_POST(self):
        assert self.headers["Content-Type"] == "application/json"
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.receiver.posts.append(json.loads(body))
        self.do_GET()

    def do_GET(self):
        receiver = self.server.receiver
        receiver.requests.append((self.command, self.path))
        receiver.answering.wait()
        try:
            self.send_response(receiver.status, self.path)  # Some servers repeat the path.
            self.send_header("Location", f"{self.path}/moved")
            self.end_headers()
            self.wfile.write(self.path.encode())
        except ConnectionError:
            pass  # The sender was killed, or has given up.

    def log_message(self, *arguments):
        pass
