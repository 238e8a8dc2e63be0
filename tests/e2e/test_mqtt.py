"""pushsum mqtt, against a real Mosquitto."""

import json
import re
import shlex
import signal
import subprocess

import jinja2
import pytest
import yaml

from harness import BIN, ROOT, eventually, free_address, pushsum
from mosquitto import Broker
from own_ca import OwnCa

FIELDS = {"temperature": {"range": [-40, 60], "quantiles": [0.5]}, "humidity": {}}


@pytest.fixture
def start_broker(tmp_path):
    brokers = []

    def start(*args):
        brokers.append(Broker(tmp_path, *args))
        return brokers[-1]

    yield start
    for each in brokers:
        each.kill()


@pytest.fixture
def broker(start_broker):
    return start_broker()


@pytest.fixture
def pair(cluster_file, up):
    return lambda fields=FIELDS, **south: up(cluster_file(
        agents=[{"id": "north"}, {"id": "south", "input": south}], topology={"kind": "ring"},
        task={"kind": "summary", "fields": fields}))


def bridge(cluster, broker, *flags, ready="online"):
    process = cluster.spawn([BIN / "pushsum", "mqtt", "--address",
                             cluster.agents["north"]["address"], "--broker", broker.address,
                             "--publish", "out", *map(str, flags)])
    if ready:
        await_availability(broker, ready)
    return process


def await_availability(broker, word):
    eventually(lambda: broker.retained("out/availability") == word)


def published(broker, condition):
    def look():
        answer = json.loads(broker.retained("out") or "null")
        return answer and condition(answer) and answer
    return eventually(look)


def await_sums(broker, **sums):
    return published(broker, lambda answer: all(answer["fields"][name]["sum"] == total
                                                for name, total in sums.items()))


def test_readings_come_as_zigbee2mqtt_and_esphome_publish_them(pair, broker):
    cluster = pair(temperature=19)
    bridge(cluster, broker, "--subscribe", "zigbee2mqtt/north", "--subscribe", "esp/sensor/+/state",
           "--subscribe", "humidity=odd,topic")
    broker.publish("zigbee2mqtt/north", '{"battery":97,"humidity":61.5,"temperature":21.5,'
                   '"update":{"state":"idle"},"last_seen":"2024-01-01T00:00:00Z"}')
    answer = await_sums(broker, temperature=40.5, humidity=61.5)
    assert answer["fields"]["temperature"]["quantiles"] == {"0.5": 20.25}
    broker.publish("esp/sensor/temperature/state", "23.25")
    broker.publish("odd,topic", "50")
    await_sums(broker, temperature=42.25, humidity=50)
    broker.publish("zigbee2mqtt/north", '{"humidity":null}')
    await_sums(broker, temperature=42.25, humidity=None)


def test_garbled_messages_are_warned_of_and_change_nothing(pair, broker):
    cluster = pair()
    process = bridge(cluster, broker, "--subscribe", "#")
    broker.publish("temperature", 20)
    complaints = {"nan": "nan", '{"temperature": 2': "not a JSON object", b"\xff\x00\x1b[2J": "",
                  '{"temprature": 2}': "did you mean 'temperature'", "85": "outside the range",
                  "1" * 70_000: "longer than the limit"}
    for payload in complaints:
        broker.publish("temperature", payload)
    broker.publish("humidity", 50)
    await_sums(broker, temperature=20, humidity=50)
    eventually(lambda: all(words in cluster.log() for words in complaints.values()))
    assert process.poll() is None and "\x1b" not in cluster.log()
    # It does not take its own answers for readings.
    assert " out" not in cluster.log().replace("outside", "")


def test_it_survives_restarts_of_the_broker_and_of_the_agent(pair, broker):
    cluster = pair(temperature=1)
    bridge(cluster, broker, "--subscribe", "in")
    broker.publish("in", '{"temperature": 20, "humidity": 50}')
    await_sums(broker, temperature=21)

    broker.kill()
    broker.start()
    await_availability(broker, "online")
    await_sums(broker, temperature=21)

    cluster.kill("north")
    await_availability(broker, "offline")
    broker.publish("in", '{"temperature": 30}')
    cluster.restart("north")
    await_sums(broker, temperature=31, humidity=50)
    await_availability(broker, "online")


def test_it_may_start_before_both(pair, broker):
    cluster = pair(temperature=1)
    cluster.kill("north")
    broker.kill()
    bridge(cluster, broker, "--subscribe", "temperature=in", ready=None)
    eventually(lambda: "cannot connect to the broker" in cluster.log())
    broker.start()
    await_availability(broker, "offline")
    broker.publish("in", 20)
    cluster.restart("north")
    await_sums(broker, temperature=21)


@pytest.mark.parametrize("how, status", [(signal.SIGKILL, -9), (signal.SIGTERM, 0)])
def test_it_leaves_offline_behind_however_it_ends(pair, broker, how, status):
    process = bridge(pair(), broker)
    process.send_signal(how)
    assert process.wait(60) == status
    await_availability(broker, "offline")


def test_a_retained_reading_does_not_revive_a_field_that_expires(pair, broker):
    broker.publish("in", '{"temperature": 20, "humidity": 50}', "-r")
    bridge(pair({"temperature": {"expire": "1h"}, "humidity": {}}), broker, "--subscribe", "in")
    await_sums(broker, temperature=None, humidity=50)
    broker.publish("in", '{"temperature": 21}', "-r")
    await_sums(broker, temperature=21)


def test_an_average_takes_a_number_or_one_key(cluster_file, up, broker):
    cluster = up(cluster_file(agents=[{"id": "north", "input": "none"}, {"id": "s", "input": 10}],
                              topology={"kind": "ring"}))
    bridge(cluster, broker, "--subscribe", "bare", "--subscribe", "temperature=object")
    for topic, payload, mean in [("bare", 20, 15), ("object", '{"a": 1, "temperature": 30}', 20)]:
        broker.publish(topic, payload)
        published(broker, lambda answer: answer["values"] == pytest.approx([mean], rel=1e-9))


def test_discovery_templates_pick_their_numbers_whatever_the_names(pair, broker):
    odd = 'a/+ "}} {{ 7*7 }}\\ é'
    bridge(pair({odd: {"quantiles": [0.5]}, "empty": {"quantiles": [0.5]}}, **{odd: 19.5}), broker,
           "--discovery")
    answer = published(broker, lambda answer: answer["members"] == 2)
    shown = {}
    for topic, payload in broker.all_retained("homeassistant/#").items():
        assert re.fullmatch(r"homeassistant/sensor/\w+/\w+/config", topic, re.ASCII)
        sensor = json.loads(payload)
        assert (sensor["state_topic"], sensor["availability_topic"]) == ("out", "out/availability")
        template = jinja2.Template(sensor["value_template"], undefined=jinja2.StrictUndefined)
        shown[sensor["name"]] = template.render(value_json=answer)
    assert len(shown) == 15 and shown["members"] == "2" and shown[f"{odd} count"] == "1"
    assert shown[f"{odd} mean"] == shown[f"{odd} quantile 0.5"] == "19.5"
    assert shown["empty mean"] == shown["empty quantile 0.5"] == "None"


def test_a_weak_key_for_the_broker_is_named(pair, broker, tmp_path):
    certs = OwnCa(tmp_path / "ca").issue(tmp_path / "certs", "client", kind="rsa:1024")
    cluster = pair()
    bridge(cluster, broker, "--broker-ca", certs / "ca.crt", "--broker-cert", certs / "client.crt",
           "--broker-key", certs / "client.key", ready=None)
    eventually(lambda: "key too small" in cluster.log())


def test_a_password_from_a_file_and_tls(pair, start_broker, tmp_path):
    certs = OwnCa(tmp_path / "ca").issue(tmp_path / "certs", "broker", "client",
                                         names="IP:127.0.0.1")
    subprocess.run(["mosquitto_passwd", "-c", "-b", tmp_path / "users", "north", "s3 cret"],
                   check=True)
    broker = start_broker(
        f"password_file {tmp_path}/users\ncafile {certs}/ca.crt\ncertfile {certs}/broker.crt\n"
        f"keyfile {certs}/broker.key\nrequire_certificate true",
        ["-u", "north", "-P", "s3 cret", "--cafile", certs / "ca.crt", "--cert",
         certs / "client.crt", "--key", certs / "client.key"])
    cluster = pair()

    def attempt(password, authority):
        (tmp_path / "secret").write_text(password + "\n")
        return bridge(cluster, broker, "--subscribe", "temperature=in", "--username", "north",
                      "--password-file", tmp_path / "secret", "--broker-ca", authority,
                      "--broker-cert", certs / "client.crt", "--broker-key", certs / "client.key",
                      ready=None)

    stranger = OwnCa(tmp_path / "other").root
    for password, authority, words in [("wrong", certs / "ca.crt", "not authorised"),
                                       ("s3 cret", stranger, "verify failed")]:
        process = attempt(password, authority)
        eventually(lambda: words in cluster.log())
        process.terminate()
        assert process.wait(60) == 0
    attempt("s3 cret", certs / "ca.crt")
    await_availability(broker, "online")
    broker.publish("in", 20)
    await_sums(broker, temperature=20)
    assert "s3 cret" not in cluster.log()


@pytest.mark.parametrize("flags, words", [
    ([], "--subscribe, --publish or both"),
    (["--publish", "a/#"], "not an MQTT topic"),
    (["--subscribe", "a/#/b"], "not an MQTT topic"),
    (["--subscribe", "a", "--discovery"], "needs --publish"),
    (["--publish", "a", "--username", "u", "--password-file", "absent"], "absent"),
    (["--publish", "a", "--broker-ca", "absent"], "absent")])
def test_bad_flags_are_explained(flags, words):
    assert words in pushsum("mqtt", "--address", free_address(), "--broker", free_address(), *flags,
                            code=2).stderr


def test_an_unknown_field_names_the_nearest(pair, broker):
    error = pair().run("mqtt", "north", "--broker", broker.address, "--subscribe", "humidty=in",
                       code=2).stderr
    assert "did you mean 'humidity'" in error


def test_the_compose_example_works_without_its_containers(up, broker, cluster_file):
    """Runs its sensors' and bridges' own commands, with only the addresses replaced."""
    folder = ROOT / "examples" / "sensors"
    services = yaml.safe_load((folder / "compose.yaml").read_text())["services"]
    sections = yaml.safe_load((folder / "cluster.yaml").read_text())
    addresses = {agent.pop("address"): agent["id"] for agent in sections["agents"]}
    cluster = up(cluster_file(**sections))
    host, port = broker.address.split(":")
    local = {"pushsum": BIN / "pushsum", "sensor": folder / "sensor", "broker": host, "1883": port,
             "broker:1883": broker.address,
             **{address: cluster.agents[id]["address"] for address, id in addresses.items()}}
    assert set(addresses) == {f"{name}:7400" for name in services if name.startswith("agent-")}
    running = {name: cluster.spawn([local.get(word, word)
                                    for word in shlex.split(service["command"])])
               for name, service in services.items() if name.startswith(("sensor-", "bridge-"))}

    def count():
        answer = json.loads(broker.retained("greenhouse/north") or "null")
        return answer and answer["fields"]["temperature"]["count"]

    eventually(lambda: count() == 4)
    running["sensor-south"].kill()
    eventually(lambda: count() == 3)
