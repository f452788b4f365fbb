# A gap of five slots that spans two frames, in a pattern of four frames that runs twice.
# Works over Iub, over Iur with --iur, and against a node that is not a tfcid with --no-grpc.
name: compressed mode
variables:
  cell: 1001

steps:
  - setup:
      cell: $cell
      split: hard
      tfci2-bits: 3
      count: 128
      gap-pattern: {tgsn: 13, tgl1: 5, tgpl1: 4, method: sf/2}
  - compressed-mode:
      after: 50
      start-gaps: {tgcfn: 0, tgprc: 2}

  - name: no gap before the pattern starts
    encode: {tfci: 89, tfci2: 3, at: -1}
    expect: {bits: 10 11 01 10 00 01 00 01 11 11 00 11 11 01 11}
  - name: slots 13 and 14 are idle
    encode: {tfci: 89, tfci2: 3, at: 0}
    expect: {bits: 1011 0110 0001 0001 1111 0011 1101 1100 xxxx xxxx xxxx xxxx xxxx}
  - name: then slots 0 to 2
    encode: {tfci: 89, tfci2: 3, at: 1}
    expect: {bits: xxxx xxxx xxxx xxxx 1011 0110 0001 0001 1111 0011 1101 1100}
  - name: the rest of the pattern has no gap
    encode: {tfci: 89, tfci2: 3, at: 2}
    expect: {bits: 10 11 01 10 00 01 00 01 11 11 00 11 11 01 11}
  - name: the second pattern decodes
    decode: {bits: xxxx xxxx xxxx xxxx 1011 0110 0001 0001 1111 0011 1101 1100, at: 5}
    expect: {tfci: 89, tfci2: 3}
  - name: and there is no third
    encode: {tfci: 89, tfci2: 3, at: 8}
    expect: {bits: 10 11 01 10 00 01 00 01 11 11 00 11 11 01 11}

  - name: a gap with no slot left in its frame for the TFCI is refused
    ue: second
    setup:
      cell: $cell
      gap-pattern: {tgsn: 0, tgl1: 14, tgpl1: 4}
    expect: {outcome: failure, cause: invalid-cm-settings}
