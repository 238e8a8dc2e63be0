# Written by `pushsum compose`, which replaces it and files/ when run again.
#
# Every program runs with --insecure: whoever can reach one can read it and
# change its inputs. Ports are published on 127.0.0.1 only.
# `pushsum compose --tls` uses mutual TLS instead.

x-program: &program
  image: ${PUSHSUM_IMAGE:-pushsum}
  pull_policy: never
  read_only: true
  cap_drop: [ALL]
  # Do not ask the outside world for a peer that is down.
  dns: [127.0.0.1]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-health: &health
  interval: 5s
  timeout: 10s
  retries: 6
  start_period: 60s

services:
  coordinator:
    <<: *program
    build:
      context: ".."
      dockerfile: docker/Dockerfile
      args:
        BASE: ${PUSHSUM_BASE:-debian:12-slim}
    command: [pushsum-coordinator,
      "--config", /etc/pushsum/shared/cluster.yaml,
      "--listen", "0.0.0.0:7300",
      "--insecure",
      "--dashboard", "0.0.0.0:7380"]
    healthcheck:
      <<: *health
      test: [CMD, pushsum, health, "127.0.0.1:7300"]
    ports: ["127.0.0.1:7300:7300", "127.0.0.1:7380:7380"]
    volumes:
      - ./files/shared:/etc/pushsum/shared:ro,z

  proxy:
    <<: *program
    command: [pushsum-proxy,
      "--config", /etc/pushsum/shared/cluster.yaml,
      "--listen", "0.0.0.0:7301",
      "--insecure"]
    healthcheck:
      <<: *health
      test: [CMD, pushsum, health, "127.0.0.1:7301"]
    ports: ["127.0.0.1:7301:7301"]
    volumes:
      - ./files/shared:/etc/pushsum/shared:ro,z

  agent-north:
    <<: *program
    command: [pushsum-agentd,
      "--config", /etc/pushsum/shared/cluster.yaml,
      "--listen", "0.0.0.0:7400",
      "--insecure",
      "--id=north",
      "--state-dir", /var/lib/pushsum,
      "--input-file", /etc/pushsum/own/input]
    healthcheck:
      <<: *health
      test: [CMD, pushsum, health, "127.0.0.1:7400"]
    ports: ["127.0.0.1:7400:7400"]
    volumes:
      - ./files/shared:/etc/pushsum/shared:ro,z
      - ./files/agent-north:/etc/pushsum/own:ro,z
      - agent-north:/var/lib/pushsum

  agent-south:
    <<: *program
    command: [pushsum-agentd,
      "--config", /etc/pushsum/shared/cluster.yaml,
      "--listen", "0.0.0.0:7400",
      "--insecure",
      "--id=south",
      "--state-dir", /var/lib/pushsum,
      "--input-file", /etc/pushsum/own/input]
    healthcheck:
      <<: *health
      test: [CMD, pushsum, health, "127.0.0.1:7400"]
    ports: ["127.0.0.1:7401:7400"]
    volumes:
      - ./files/shared:/etc/pushsum/shared:ro,z
      - ./files/agent-south:/etc/pushsum/own:ro,z
      - agent-south:/var/lib/pushsum

  agent-east:
    <<: *program
    command: [pushsum-agentd,
      "--config", /etc/pushsum/shared/cluster.yaml,
      "--listen", "0.0.0.0:7400",
      "--insecure",
      "--id=east",
      "--state-dir", /var/lib/pushsum,
      "--input-file", /etc/pushsum/own/input]
    healthcheck:
      <<: *health
      test: [CMD, pushsum, health, "127.0.0.1:7400"]
    ports: ["127.0.0.1:7402:7400"]
    volumes:
      - ./files/shared:/etc/pushsum/shared:ro,z
      - ./files/agent-east:/etc/pushsum/own:ro,z
      - agent-east:/var/lib/pushsum

  agent-west:
    <<: *program
    command: [pushsum-agentd,
      "--config", /etc/pushsum/shared/cluster.yaml,
      "--listen", "0.0.0.0:7400",
      "--insecure",
      "--id=west",
      "--state-dir", /var/lib/pushsum,
      "--input-file", /etc/pushsum/own/input]
    healthcheck:
      <<: *health
      test: [CMD, pushsum, health, "127.0.0.1:7400"]
    ports: ["127.0.0.1:7403:7400"]
    volumes:
      - ./files/shared:/etc/pushsum/shared:ro,z
      - ./files/agent-west:/etc/pushsum/own:ro,z
      - agent-west:/var/lib/pushsum

  agent-roof:
    <<: *program
    command: [pushsum-agentd,
      "--config", /etc/pushsum/shared/cluster.yaml,
      "--listen", "0.0.0.0:7400",
      "--insecure",
      "--id=roof",
      "--state-dir", /var/lib/pushsum,
      "--input-file", /etc/pushsum/own/input]
    healthcheck:
      <<: *health
      test: [CMD, pushsum, health, "127.0.0.1:7400"]
    ports: ["127.0.0.1:7404:7400"]
    volumes:
      - ./files/shared:/etc/pushsum/shared:ro,z
      - ./files/agent-roof:/etc/pushsum/own:ro,z
      - agent-roof:/var/lib/pushsum

  agent-cellar:
    <<: *program
    command: [pushsum-agentd,
      "--config", /etc/pushsum/shared/cluster.yaml,
      "--listen", "0.0.0.0:7400",
      "--insecure",
      "--id=cellar",
      "--state-dir", /var/lib/pushsum,
      "--input-file", /etc/pushsum/own/input]
    healthcheck:
      <<: *health
      test: [CMD, pushsum, health, "127.0.0.1:7400"]
    ports: ["127.0.0.1:7405:7400"]
    volumes:
      - ./files/shared:/etc/pushsum/shared:ro,z
      - ./files/agent-cellar:/etc/pushsum/own:ro,z
      - agent-cellar:/var/lib/pushsum

  agent-porch:
    <<: *program
    command: [pushsum-agentd,
      "--config", /etc/pushsum/shared/cluster.yaml,
      "--listen", "0.0.0.0:7400",
      "--insecure",
      "--id=porch",
      "--state-dir", /var/lib/pushsum,
      "--input-file", /etc/pushsum/own/input]
    healthcheck:
      <<: *health
      test: [CMD, pushsum, health, "127.0.0.1:7400"]
    ports: ["127.0.0.1:7406:7400"]
    volumes:
      - ./files/shared:/etc/pushsum/shared:ro,z
      - ./files/agent-porch:/etc/pushsum/own:ro,z
      - agent-porch:/var/lib/pushsum

  agent-kitchen:
    <<: *program
    command: [pushsum-agentd,
      "--config", /etc/pushsum/shared/cluster.yaml,
      "--listen", "0.0.0.0:7400",
      "--insecure",
      "--id=kitchen",
      "--state-dir", /var/lib/pushsum,
      "--input-file", /etc/pushsum/own/input]
    healthcheck:
      <<: *health
      test: [CMD, pushsum, health, "127.0.0.1:7400"]
    ports: ["127.0.0.1:7407:7400"]
    volumes:
      - ./files/shared:/etc/pushsum/shared:ro,z
      - ./files/agent-kitchen:/etc/pushsum/own:ro,z
      - agent-kitchen:/var/lib/pushsum

volumes:
  agent-north:
  agent-south:
  agent-east:
  agent-west:
  agent-roof:
  agent-cellar:
  agent-porch:
  agent-kitchen:
