# Five robots find the meeting point with the least total distance, by the
# paper's Algorithm 4. Leave out `algorithm` for a much faster method.
name: rendezvous
agents:
  - {id: ant, input: [0, 0]}
  - {id: bee, input: [8, 1]}
  - {id: cat, input: [7, 6]}
  - {id: dog, input: [1, 7]}
  - {id: elk, input: [20, 15]}
topology: {kind: exponential}
task:
  kind: minimize
  algorithm: dual-averaging
  cost: {loss: distance}
  tolerance: 0.01
faults: {loss: 10%}
