"""HTTP requests and a headless browser, for the programs' web ports."""

import http.client
import json
import socket
from collections import namedtuple

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from harness import eventually

Reply = namedtuple("Reply", "status headers text")


def request(address, path, body=None, headers=None):
    """A GET, or with a body a POST; anything but text is sent as JSON."""
    connection = http.client.HTTPConnection(address.removeprefix("http://"), timeout=60)
    if body is not None:
        headers = {"Content-Type": "application/json", **(headers or {})}
        body = body if isinstance(body, (str, bytes)) else json.dumps(body)
    try:
        connection.request("GET" if body is None else "POST", path, body, headers or {})
        reply = connection.getresponse()
        return Reply(reply.status, reply.headers, reply.read().decode())
    finally:
        connection.close()


def get_json(address, path):
    reply = request(address, path)
    assert reply.status == 200, reply.text
    return json.loads(reply.text)


def connect(address):
    host, port = address.removeprefix("http://").rsplit(":", 1)
    return socket.create_connection((host, int(port)), timeout=60)


def is_listening(address):
    try:
        connect(address).close()
    except ConnectionError:
        return False
    return True


def proxied(cluster, sender, recipient):
    """A link as the proxy has it, asked without the dashboard."""
    links = cluster.json("fault", "list")["links"]
    return next(link for link in links if (link["from"], link["to"]) == (sender, recipient))


def kill_coordinator(cluster):
    """Also waits for its port, which closes only with the last of its threads."""
    cluster.kill("coordinator")
    eventually(lambda: not is_listening(cluster.info["dashboard"]))


def listen_everywhere(cluster, *flags):
    """Restarts the coordinator with its dashboard on 0.0.0.0, as in a container."""
    url = cluster.info["dashboard"]
    kill_coordinator(cluster)
    cluster.restart("coordinator", "--dashboard", "0.0.0.0:" + url.rsplit(":", 1)[1],
                    "--insecure", *flags)
    eventually(lambda: is_listening(url))
    cluster.wait()


def start_browser():
    """Chromium, unable to reach anything but 127.0.0.1."""
    options = webdriver.ChromeOptions()
    for flag in ("headless=new", "no-sandbox", "disable-gpu", "disable-dev-shm-usage",
                 "window-size=1440,1100", "no-first-run", "no-proxy-server", "disable-sync",
                 "disable-background-networking", "disable-component-update",
                 "disable-extensions", "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)
