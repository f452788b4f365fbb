# C code for gRPC's standard services, and for the descriptors that reflection serves.

STANDARD_PROTOS := grpc/health/v1/health grpc/reflection/v1/reflection google/protobuf/descriptor

GENERATED += $(STANDARD_PROTOS:%=$(GEN)/%.pb-c.h)
net_OBJECTS += $(call objects_of,$(STANDARD_PROTOS:%=$(GEN)/%.pb-c.c))

$(STANDARD_PROTOS:%=$(GEN)/%.pb-c.h) $(STANDARD_PROTOS:%=$(GEN)/%.pb-c.c) &: $(call find_files,proto/grpc,-name '*.proto')
	@mkdir -p $(GEN)
	$(Q)protoc -Iproto -I/usr/include --c_out=$(GEN) $(STANDARD_PROTOS:=.proto)
