# Four rooms, each with a simulated sensor, an agent and a bridge between the two, and one
# MQTT broker. docs/guides/sensors.md says what to try. The dashboard is at http://127.0.0.1:7380.
#
# Nothing here uses TLS or a password, so ports are published on 127.0.0.1 only. No container
# restarts by itself, so that one that you kill stays dead.

x-confined: &confined
  pull_policy: never
  read_only: true
  cap_drop: [ALL]
  # Do not ask the outside world for a peer that is down.
  dns: [127.0.0.1]
  security_opt: ["no-new-privileges:true"]

x-program: &program
  <<: *confined
  image: ${PUSHSUM_IMAGE:-pushsum}
  volumes: ["./cluster.yaml:/etc/pushsum/cluster.yaml:ro,z"]

x-sensor: &sensor
  <<: *confined
  image: ${PUSHSUM_IMAGE:-pushsum}-mosquitto
  stop_signal: SIGKILL

services:
  coordinator:
    <<: *program
    build:
      context: ../..
      dockerfile: docker/Dockerfile
      args:
        BASE: ${PUSHSUM_BASE:-debian:12-slim}
    command: pushsum-coordinator --config /etc/pushsum/cluster.yaml --insecure
      --listen 0.0.0.0:7300 --dashboard 0.0.0.0:7380
    ports: ["127.0.0.1:7300:7300", "127.0.0.1:7380:7380"]

  broker:
    <<: *confined
    image: ${PUSHSUM_IMAGE:-pushsum}-mosquitto
    build:
      context: .
      args:
        BASE: ${PUSHSUM_BASE:-debian:12-slim}
    ports: ["127.0.0.1:${PUSHSUM_BROKER_PORT:-1883}:1883"]

  sensor-north:
    <<: *sensor
    command: sensor broker 1883 north 17
  bridge-north:
    <<: *program
    command: pushsum mqtt --address agent-north:7400 --broker broker:1883
      --subscribe sensors/north --publish greenhouse/north
  agent-north:
    <<: *program
    command: pushsum-agentd --config /etc/pushsum/cluster.yaml --insecure
      --listen 0.0.0.0:7400 --id north

  sensor-east:
    <<: *sensor
    command: sensor broker 1883 east 20
  bridge-east:
    <<: *program
    command: pushsum mqtt --address agent-east:7400 --broker broker:1883
      --subscribe sensors/east --publish greenhouse/east
  agent-east:
    <<: *program
    command: pushsum-agentd --config /etc/pushsum/cluster.yaml --insecure
      --listen 0.0.0.0:7400 --id east

  sensor-south:
    <<: *sensor
    command: sensor broker 1883 south 24
  bridge-south:
    <<: *program
    command: pushsum mqtt --address agent-south:7400 --broker broker:1883
      --subscribe sensors/south --publish greenhouse/south
  agent-south:
    <<: *program
    command: pushsum-agentd --config /etc/pushsum/cluster.yaml --insecure
      --listen 0.0.0.0:7400 --id south

  sensor-west:
    <<: *sensor
    command: sensor broker 1883 west 21
  bridge-west:
    <<: *program
    command: pushsum mqtt --address agent-west:7400 --broker broker:1883
      --subscribe sensors/west --publish greenhouse/west
  agent-west:
    <<: *program
    command: pushsum-agentd --config /etc/pushsum/cluster.yaml --insecure
      --listen 0.0.0.0:7400 --id west
