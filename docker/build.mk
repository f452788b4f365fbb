# The image and the lab. The image is made from the Debian package, whose rules are in packaging/.

.PHONY: image lab lab-up lab-down swarm
image: ## Build the Docker images: tfcid, and tfcid-rnc with a shell
	$(Q)docker/build-images

lab: image ## Start the Docker lab, run the demo, a bring-up and the handover in it, restart a Node B, and clean up
	$(Q)docker/lab/lab check

lab-up: image ## Start the Docker lab and leave it running
	$(Q)docker/lab/lab up

lab-down: ## Stop the Docker lab and remove its state
	$(Q)docker/lab/lab down

swarm: image ## Deploy the lab on this host's swarm, run the handover in it, and clean up
	$(Q)docker/lab/swarm-check
