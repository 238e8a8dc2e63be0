"""A user's own CA, run with the openssl command, that will sign anything."""

import subprocess
import time

DAY = 24 * 3600
AS_A_CA = "basicConstraints=critical,CA:TRUE\nkeyUsage=keyCertSign\n"
P256 = "ec -pkeyopt ec_paramgen_curve:P-256"
SETTINGS = """[ca]
default_ca=own
[own]
database=index
new_certs_dir=.
rand_serial=yes
default_md=sha256
unique_subject=no
policy=any
[any]
commonName=supplied
"""


def openssl(*args, cwd=None):
    done = subprocess.run(["openssl", *map(str, args)], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def name_of(stem):
    """The DNS name for the files of this stem: agent-north is north.agent.pushsum."""
    return ".".join(reversed(stem.split("-", 1))) + ".pushsum"


class OwnCa:
    """A root, or with `parent` an intermediate. Times are seconds from now.

    A `kind` of key is what follows -newkey in `openssl req`.
    """

    def __init__(self, folder, parent=None, end=900 * DAY, kind=P256):
        folder.mkdir()
        self.folder = folder
        self.root = parent.root if parent else folder / "ca.crt"
        self.is_root = parent is None
        (folder / "settings").write_text(SETTINGS)
        (folder / "index").touch()
        (parent or self)._sign(folder / "ca", folder.name, AS_A_CA, -900 * DAY, end, kind)

    def _sign(self, stem, common_name, extensions, start, end, kind, digest="sha256"):
        key, crt = f"{stem}.key", f"{stem}.crt"
        (self.folder / "extensions").write_text(extensions)
        openssl("req", "-newkey", *kind.split(), "-noenc", "-keyout", key, "-subj",
                f"/CN={common_name}", "-out", "request", cwd=self.folder)
        dates = [time.strftime("%Y%m%d%H%M%SZ", time.gmtime(time.time() + t)) for t in (start, end)]
        signer = ["-selfsign"] if stem == self.folder / "ca" else ["-cert", "ca.crt"]
        openssl("ca", "-batch", "-notext", "-config", "settings", "-keyfile", "ca.key", *signer,
                "-startdate", dates[0], "-enddate", dates[1], "-extfile", "extensions", "-in",
                "request", "-out", crt, "-md", digest, cwd=self.folder)

    def issue(self, certs, *stems, names=None, common_name="someone", start=-300 * DAY,
              end=300 * DAY, usage="serverAuth,clientAuth", kind=P256, digest="sha256"):
        """Writes each STEM.crt and STEM.key, and the root as ca.crt, into `certs`."""
        certs.mkdir(exist_ok=True)
        (certs / "ca.crt").write_text(self.root.read_text())
        for stem in stems:
            listed = f"DNS:{name_of(stem)}" if names is None else names
            extensions = f"extendedKeyUsage={usage}\n" + (listed and f"subjectAltName={listed}\n")
            self._sign(certs / stem, common_name, extensions, start, end, kind, digest)
            if not self.is_root:
                with open(certs / f"{stem}.crt", "a") as chain:
                    chain.write((self.folder / "ca.crt").read_text())
        return certs
