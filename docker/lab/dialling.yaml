# Many Node Bs that dial one RNC, to load it: RNC=HOST:PORT docker stack deploy -c docker/lab/dialling.yaml node-bs
version: "3.8"

services:
  dialling-node-b:
    image: ${IMAGE:-tfcid}
    read_only: true
    cap_drop: [ALL]
    networks: [signalling]
    hostname: "dialling-node-b-{{.Task.Slot}}"
    command:
      - --set=profile=node-b
      - --set=nbap.connect=${RNC:?give the RNC as HOST:PORT}
      - --set=sctp.transport=${TRANSPORT:-auto}
    deploy:
      replicas: ${REPLICAS:-4}
      endpoint_mode: dnsrr

networks:
  signalling:
    driver: overlay
    attachable: true
