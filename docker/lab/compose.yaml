# The lab: a test RNC, a drift RNC and three Node Bs on a private network. Use it through ./lab.
version: "2.4"

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  rnc:
    <<: *confined
    image: tfcid-rnc
    init: true
    command: [sleep, infinity]
    tmpfs: [/tmp]

  drift:
    <<: *confined
    image: tfcid
    command:
      - "--set=cells=[{id: 1001, node_b: nodeb-1}, {id: 1002, node_b: nodeb-2}, {id: 1003, node_b: nodeb-3}]"
    ports: ["127.0.0.1:${DRIFT_PORT-50060}:50051"]

  nodeb-1:
    <<: *confined
    image: tfcid
    command: ["--set=cells=[{id: 1001}]", --set=state.path=/var/lib/tfcid/links.db]
    volumes: ["nodeb-1:/var/lib/tfcid"]
    ports: ["127.0.0.1:${NODEB_1_PORT-50061}:50051"]

  nodeb-2:
    <<: *confined
    image: tfcid
    command: ["--set=cells=[{id: 1002}]", --set=state.path=/var/lib/tfcid/links.db]
    volumes: ["nodeb-2:/var/lib/tfcid"]
    ports: ["127.0.0.1:${NODEB_2_PORT-50062}:50051"]

  nodeb-3:
    <<: *confined
    image: tfcid
    command: ["--set=cells=[{id: 1003}]", --set=state.path=/var/lib/tfcid/links.db]
    volumes: ["nodeb-3:/var/lib/tfcid"]
    ports: ["127.0.0.1:${NODEB_3_PORT-50063}:50051"]

volumes:
  nodeb-1:
  nodeb-2:
  nodeb-3:
