# 1.28 Mcps TDD with 8PSK: the TFCI coding IE picks the (24,5) or the (48,10) code.
# Works over Iub, and against a Node B that is not a tfcid with --no-grpc.
name: TDD with 8PSK
variables:
  cell: 2001

steps:
  - name: 32 combinations take the (24,5) code
    setup: {cell: $cell, tdd: 1.28, modulation: 8psk, tfci-coding: 16, count: 32}
    expect:
      fields: {lcrLink: any}
  - link:
    expect:
      downlink: {code: tdd-8psk, count: 32}
  - encode: 18
    expect: {bits: 001100 111100 110011 001100}
  - delete

  - name: 512 take the (48,10) code
    setup: {cell: $cell, tdd: 1.28, modulation: 8psk, tfci-coding: 32, count: 512}
  - encode: 309
    expect: {bits: 001101000111 100000110111 111110111111 100101110010}
  - name: which corrects eight errors
    decode: 110010110111 100000110111 111110111111 100101110010
    expect: {tfci: 309}
  - delete

  - name: six combinations do not fit one TFCI bit
    setup: {cell: $cell, tdd: 1.28, modulation: 8psk, tfci-coding: 4, count: 6}
    expect: failure
