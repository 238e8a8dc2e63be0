"""What real hosts have around them: a name server, other sources of names, and slow paths."""

import collections
import ctypes
import fcntl
import os
import queue
import select
import socket
import struct
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

CLONE_NEWNET, TUNSETIFF, IFF_TUN_NO_PI = 0x40000000, 0x400454CA, 0x1001
TYPE_A, NO_SUCH_NAME = 1, 3

# A source of names for nsswitch.conf, as mDNS is one. It knows the name in $NSS_NAME alone.
NSS_MODULE = r"""
#include <arpa/inet.h>
#include <netdb.h>
#include <nss.h>
#include <stdlib.h>
#include <string.h>

enum nss_status _nss_own_gethostbyname2_r(const char* name, int family, struct hostent* host,
                                          char* room, size_t size, int* error, int* host_error) {
  static __thread struct in_addr address;
  static __thread char* lists[2];
  *host_error = HOST_NOT_FOUND;
  if (family != AF_INET || strcmp(name, getenv("NSS_NAME")) != 0) return NSS_STATUS_NOTFOUND;
  inet_pton(AF_INET, getenv("NSS_ADDRESS"), &address);
  lists[0] = (char*)&address;
  *host = (struct hostent){getenv("NSS_NAME"), lists + 1, AF_INET, sizeof address, lists};
  return NSS_STATUS_SUCCESS;
}
"""


def inside(namespace, make):
    """Calls `make` on a thread that is in the namespace, where its sockets then stay."""
    def enter_and_make():
        with open(f"/proc/{namespace.holder.pid}/ns/net") as handle:
            assert ctypes.CDLL(None).setns(handle.fileno(), CLONE_NEWNET) == 0
        return make()
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(enter_and_make).result()


class Relay:
    """Reads packets from descriptors, and writes what `answer` makes of each after a delay."""

    delay = 0.0

    def __init__(self, *sources):
        self.sources = sources
        self.stopping = threading.Event()
        self.due = queue.SimpleQueue()
        self.threads = [threading.Thread(target=work) for work in (self._read, self._write)]
        for thread in self.threads:
            thread.start()

    def _read(self):
        while not self.stopping.is_set():
            for source in select.select(self.sources, [], [], 0.1)[0]:
                self.due.put((time.monotonic() + self.delay, self.answer(source)))
        self.due.put(None)

    def _write(self):
        for when, send in iter(self.due.get, None):
            if not self.stopping.wait(when - time.monotonic()):
                send()

    def close(self):
        self.stopping.set()
        for thread in self.threads:
            thread.join()
        for source in self.sources:
            source.close()


class NameServer(Relay):
    """Answers from `names`, and counts the look-ups of each name by each host."""

    def __init__(self, namespace, ip):
        self.names = {}
        self.asked = collections.Counter()
        listener = inside(namespace, lambda: socket.socket(type=socket.SOCK_DGRAM))
        listener.bind((ip, 53))
        super().__init__(listener)

    def answer(self, source):
        query, asker = source.recvfrom(512)
        labels, at = [], 12
        while query[at]:
            labels.append(query[at + 1:at + 1 + query[at]].decode())
            at += 1 + query[at]
        name, wants_v4 = ".".join(labels), query[at + 1:at + 3] == struct.pack("!H", TYPE_A)
        self.asked[name, asker[0]] += wants_v4
        ip = self.names.get(name)
        record = (struct.pack("!HHHIH", 0xC00C, TYPE_A, 1, 0, 4) + socket.inet_aton(ip)
                  if ip and wants_v4 else b"")
        header = struct.pack("!5H", 0x8180 | (0 if ip else NO_SUCH_NAME), 1, bool(record), 0, 0)
        return lambda: source.sendto(query[:2] + header + query[12:at + 5] + record, asker)


class SlowPath(Relay):
    """Joins two namespaces, at 10.78.0.1 and 10.78.0.2, with this round trip for every packet."""

    def __init__(self, near, far, round_trip):
        def device():
            made = os.fdopen(os.open("/dev/net/tun", os.O_RDWR), "r+b", buffering=0)
            fcntl.ioctl(made, TUNSETIFF, struct.pack("16sH", b"slow", IFF_TUN_NO_PI))
            return made
        self.delay = round_trip / 2
        ends = [inside(namespace, device) for namespace in (near, far)]
        for k, namespace in enumerate((near, far), 1):
            namespace.run("ip", "-batch", "-",
                          script=f"addr add 10.78.0.{k}/24 dev slow\nlink set slow up")
        super().__init__(*ends)

    def answer(self, source):
        packet = source.read(2048)
        return lambda: self.sources[source is self.sources[0]].write(packet)


def keep_names_private(net, only_in_nss=("", "")):
    """Has every later command on these hosts resolve names through the hub, and nowhere else.

    `only_in_nss` is a name and its address that the name server does not know.
    """
    folder = net.folder / "etc"
    folder.mkdir()
    sources = "files dns"
    if only_in_nss[0]:
        sources = "files own dns"
        subprocess.run(["cc", "-shared", "-fPIC", "-o", folder / "libnss_own.so.2", "-xc", "-"],
                       input=NSS_MODULE, text=True, check=True)
    files = {"resolv.conf": f"nameserver {net.hub_ip}\nsearch invalid\noptions timeout:20\n",
             "nsswitch.conf": f"hosts: {sources}\n", "hosts": "127.0.0.1 localhost\n"}
    for name, text in files.items():
        (folder / name).write_text(text)
    mounts = "".join(f'mount --bind "$0/{name}" /etc/{name} && ' for name in files)
    prefix = ["unshare", "--mount", "sh", "-c", mounts + 'exec "$@"', folder, "env",
              f"LD_LIBRARY_PATH={folder}", f"NSS_NAME={only_in_nss[0]}",
              f"NSS_ADDRESS={only_in_nss[1]}"]
    for namespace in (net.hub, *net.hosts):
        namespace.enter = lambda *command, enter=namespace.enter: enter(*prefix, *command)
