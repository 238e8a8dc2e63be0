# Three generators and two loads agree on a price. It is 4: hydro runs at its
# limit of 100, gas gives 50, and diesel stays off.
name: microgrid
agents:
  - {id: hydro, generator: {quadratic: 0.005, linear: 1, max: 100}}
  - {id: gas, generator: {quadratic: 0.02, linear: 2, min: 10, max: 80}}
  - {id: diesel, generator: {quadratic: 0.05, linear: 5, max: 40}}
  - {id: town, demand: 110}
  - {id: mill, demand: 40}
topology: {kind: ring}
task: {kind: dispatch}
faults: {loss: 30%}
