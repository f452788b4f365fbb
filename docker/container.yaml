# The image's settings. Loopback cannot be reached from outside a container, so everything listens on the container's
# network; what the host publishes decides who gets there. Mount another file here, or add --set KEY=VALUE.
sctp:
  listen: 0.0.0.0
  allow: [10.0.0.0/8, 172.16.0.0/12, 192.168.0.0/16, 127.0.0.0/8]
fp:
  listen: 0.0.0.0
  allow: [10.0.0.0/8, 172.16.0.0/12, 192.168.0.0/16, 127.0.0.0/8]
grpc:
  listen: 0.0.0.0:50051
metrics:
  listen: 0.0.0.0:9464
