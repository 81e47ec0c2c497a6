"""The guards. Every request here goes to a server that the test started."""

import http.client
import signal
import socket
import time

import pytest
from driver import Server, User
from playwright.sync_api import expect
from studies_to_upload import SENTENCE, patients

WEBSOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def status(server, path, headers, method="GET"):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    connection.request(method, path, headers=headers)
    code = connection.getresponse().status
    connection.close()
    return code


@pytest.mark.parametrize(
    ("end", "headers", "accepted"), [("", {}, 200), ("websocket/", WEBSOCKET, 101)]
)
def test_a_request_needs_the_token_and_this_host_and_origin(server, end, headers, accepted):
    path, own = f"/{server.token}/{end}", f"http://127.0.0.1:{server.port}"
    assert status(server, path, {**headers, "Origin": own}) == accepted
    for wrong in (f"/{end}", f"/{server.token[:-1]}/{end}", f"/{server.token}x/{end}"):
        assert status(server, wrong, headers) == 403
    for origin in ("http://example.invalid", "null", f"http://127.0.0.1:{server.port + 1}"):
        assert status(server, path, {**headers, "Origin": origin}) == 403
    assert status(server, path, {**headers, "Host": f"example.invalid:{server.port}"}) == 403


def test_the_last_slash_of_the_address_may_be_left_out(server, user):
    user.page.goto(server.address.removesuffix("/"))
    expect(user.page.get_by_role("button", name="Type counts")).to_be_visible()


def test_it_listens_on_loopback_only(monkeypatch):
    from pyrmcpv._app import server

    addresses = []
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr("tempfile.tempdir", None)
    monkeypatch.setattr(
        "uvicorn.Server.run",
        lambda _, sockets: addresses.extend(map(socket.socket.getsockname, sockets)),
    )
    server.serve(0, open_browser=False)
    assert [host for host, _ in addresses] == ["127.0.0.1"]


def test_an_upload_above_the_limit_is_refused(server, user):
    too_large = 200 * 10**6 + 1
    assert status(server, f"/{server.token}/", {"Content-Length": str(too_large)}, "POST") == 413
    with (path := user.folder / "large.csv").open("wb") as file:
        file.truncate(too_large)
    user.page.set_input_files("#file", path)
    expect(user.page.get_by_role("alert")).to_contain_text("larger than 200 MB")


def test_a_file_that_was_not_uploaded_cannot_be_read(user):
    private = user.folder / "private.csv"
    private.write_text("confidential,b\n1,2\n")
    claim = [{"name": "a.csv", "size": 1, "type": "", "datapath": str(private)}]
    user.page.evaluate("claim => Shiny.setInputValue('file', claim)", claim)
    user.page.wait_for_timeout(2000)  # a file that is read appears well within this time
    assert "confidential" not in "".join(user.received)


def opened(browser, server, folder):
    user = User(browser, server, folder)
    user.upload(patients())
    user.columns("Biopsy", "CT", "MRI")
    user.sees_counts(SENTENCE)
    assert server.stored()
    return user


def test_uploads_are_deleted_when_the_page_closes(browser, tmp_path):
    with Server(tmp_path) as server:
        opened(browser, server, tmp_path).page.context.close()
        for _ in range(600):
            if not server.stored():
                break
            time.sleep(0.1)
        assert server.stored() == []


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_uploads_are_deleted_when_the_server_stops(browser, tmp_path, how):
    with Server(tmp_path) as server:
        user = opened(browser, server, tmp_path)
        server.process.send_signal(how)
        server.process.wait(60)
        assert list(server.temporary.iterdir()) == []
        expect(user.page.get_by_role("alert")).to_contain_text("pyrmcpv has stopped")
        expect(user.check).to_be_hidden()
        assert "Traceback" not in server.new_errors()
        user.page.context.close()
