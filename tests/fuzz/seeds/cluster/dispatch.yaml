agents:
  - {id: g1, demand: 40, generator: {quadratic: 0.004, linear: 2, min: 50, max: 200}}
  - {id: town, demand: 120}
topology: {kind: ring}
task: {kind: dispatch}
