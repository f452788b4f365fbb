# A call goes over to hard split 7:3 in exactly the committed frame. A cancelled change leaves no trace.
# Works over Iub, over Iur with --iur, and against a node that is not a tfcid with --no-grpc.
name: a reconfiguration at a CFN
variables:
  cell: 1001

steps:
  - name: a speech call
    setup: {cell: $cell}

  - name: prepare a change, and think better of it
    prepare: {split: logical, tfci2-bits: 4}
  - link:
    expect: {downlink.code: fdd, pending: any}
  - cancel
  - link:
    expect: {downlink.code: fdd, pending: null}

  - name: prepare hard split 7:3, with a DSCH
    prepare: {split: hard, tfci2-bits: 3, count: 128, count2: 8}
  - name: commit it half a second ahead
    commit: {after: 50}
  - name: the frame before is not split
    link: {at: -1}
    expect:
      downlink: {code: fdd, count: 6}
  - name: the committed frame is
    encode: {tfci: 89, tfci2: 3, at: 0}
    expect: {bits: "101101100001000111110011110111"}

  - wait: {at: 0}
  - link:
    expect:
      downlink: {code: hard-split, tfci2_bits: 3, count: 128, count2: 8, sends_tfci2: true}
      pending: null

  - name: shrink the uplink TFCS at once
    reconfigure: {unsync: true, ul-count: 4}
  - link:
    expect: {uplink.count: 4}

  - delete
  - link:
    expect: not-found
