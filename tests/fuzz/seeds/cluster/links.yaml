name: greenhouse
x-site: &site {weight: 2, input: [1, 2]}
agents:
  - {id: north, <<: *site}
  - {id: "no", input: [19, 0.5], address: south.lan:7400}
  - {id: null, input-file: shed.txt}
topology:
  links: [north -> no, no <-> null, null -> north]
  membership: fixed
  heartbeat: 50ms
  give-up: 2s
task: {kind: average, algorithm: robust, tolerance: 1e-6}
faults:
  loss: 30%
  burst: 3
  links:
    north -> no: {pattern: "0010", delay: 20ms, jitter: 1ms, max-gap: 5, duplicate: 0.1}
coordinator: {dashboard: "[::1]:7380"}
