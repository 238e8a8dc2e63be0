agents: 8
inputs: index
topology: {kind: random, degree: 2, seed: 3}
