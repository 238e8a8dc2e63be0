"""The Compose example in examples/sensors."""

import json

from default_ports import holding_default_ports
from docker_engine import BASE_PORT, Fleet, docker
from harness import ROOT, eventually
from mosquitto import retained


def test_killing_a_container_changes_the_count(image, base_image, monkeypatch):
    monkeypatch.setenv("PUSHSUM_BROKER_PORT", str(BASE_PORT))
    fleet = Fleet(ROOT / "examples" / "sensors", image)
    fleet.compose("build", "--force-rm", "broker", timeout=1800,
                  environment={"PUSHSUM_BASE": base_image})

    def until(count, members):
        def look():
            answer = json.loads(retained(["-p", BASE_PORT], "greenhouse/north") or "null")
            return answer and (answer["fields"]["temperature"]["count"],
                               answer["members"]) == (count, members)
        eventually(look)

    with holding_default_ports(), fleet:
        until(4, 4)
        docker("kill", fleet.container("sensor-south"))
        until(3, 4)
        docker("kill", fleet.container("agent-west"))
        until(2, 3)
        docker("start", fleet.container("sensor-south"), fleet.container("agent-west"))
        until(4, 4)
