# Three sensors with explicit links, one of them very poor. The mean is 17.666...
name: greenhouse
agents:
  - {id: north, input: 21.5}
  - {id: south, input: 19.0}
  - {id: shed, input: 12.5}
topology:
  links: [north -> south, south <-> shed, shed -> north]
faults:
  seed: 7
  loss: 0.3
  links:
    north -> south: {loss: 0.9, delay: 20ms}
    south -> shed: {pattern: "0010"}
