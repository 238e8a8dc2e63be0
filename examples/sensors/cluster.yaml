# Four rooms whose sensors publish over MQTT. compose.yaml runs it.
name: greenhouse
agents:
  - {id: north, address: "agent-north:7400"}
  - {id: east, address: "agent-east:7400"}
  - {id: south, address: "agent-south:7400"}
  - {id: west, address: "agent-west:7400"}
topology: {kind: complete}
task:
  kind: summary
  fields:
    # The sensors sometimes report 85, as a DS18B20 does after a power dip.
    temperature: {range: [-40, 60], expire: 5s, quantiles: [0.5]}
    humidity: {range: [0, 100], expire: 5s}
