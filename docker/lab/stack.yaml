# The lab as a Swarm stack: docker stack deploy -c docker/lab/stack.yaml lab
# The Node Bs are replicas of one service. Slot N is the host node-b-N, and has cell 1000 + N.
# Nothing is published, since Swarm cannot publish on loopback alone.
version: "3.8"

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  networks: [signalling]

services:
  rnc:
    <<: *confined
    image: ${RNC_IMAGE:-tfcid-rnc}
    init: true
    command: [sleep, infinity]
    volumes: [{type: tmpfs, target: /tmp}]

  drift:
    <<: *confined
    image: ${IMAGE:-tfcid}
    configs: [{source: drift, target: /etc/tfcid/tfcid.yaml}]
    deploy:
      endpoint_mode: dnsrr # a virtual address would hide the RNC's from the node

  node-b:
    <<: *confined
    image: ${IMAGE:-tfcid}
    hostname: "node-b-{{.Task.Slot}}"
    configs: [{source: node-b, target: /etc/tfcid/tfcid.yaml}]
    volumes: [{type: volume, source: state, target: /var/lib/tfcid}]
    deploy:
      replicas: 3
      endpoint_mode: dnsrr

configs:
  drift:
    file: swarm-drift.yaml
  node-b:
    file: swarm-node-b.yaml.tmpl
    template_driver: golang

volumes:
  state:
    name: "{{.Service.Name}}-{{.Task.Slot}}"

networks:
  signalling:
    driver: overlay
    internal: true
