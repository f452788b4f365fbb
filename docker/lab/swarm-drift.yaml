sctp: {listen: 0.0.0.0, allow: [10.0.0.0/8, 127.0.0.0/8]}
fp: {listen: 0.0.0.0, allow: [10.0.0.0/8, 127.0.0.0/8]}
grpc: {listen: "0.0.0.0:50051"}
metrics: {listen: "0.0.0.0:9464"}

# One line for each replica.
cells:
  - {id: 1001, node_b: node-b-1}
  - {id: 1002, node_b: node-b-2}
  - {id: 1003, node_b: node-b-3}
