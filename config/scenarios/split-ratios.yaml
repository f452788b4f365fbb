# Every ratio of flexible hard split, then logical split. Each is set up with both TFCSs as large as they can be.
# Works over Iub, over Iur with --iur, and against a node that is not a tfcid with --no-grpc.
name: each split ratio
variables:
  cell: 1001

steps:
  - name: hard split 9:1
    setup: {cell: $cell, split: hard, tfci2-bits: 1, count: 512, count2: 2}
  - link:
    expect:
      downlink: {code: hard-split, tfci2_bits: 1, count: 512, count2: 2, sends_tfci2: true}
  - encode: {tfci: 29, tfci2: 1}
    expect: {bits: "101101110110101100101011011010"}
  - decode: "101101110110101100101011011010"
    expect: {tfci: 29, tfci2: 1}
  - delete

  - name: hard split 8:2
    setup: {cell: $cell, split: hard, tfci2-bits: 2, count: 256, count2: 4}
  - link:
    expect:
      downlink: {code: hard-split, tfci2_bits: 2, count: 256, count2: 4, sends_tfci2: true}
  - encode: {tfci: 132, tfci2: 2}
    expect: {bits: "000101011100011100001010101000"}
  - decode: "000101011100011100001010101000"
    expect: {tfci: 132, tfci2: 2}
  - delete

  - name: hard split 7:3
    setup: {cell: $cell, split: hard, tfci2-bits: 3, count: 128, count2: 8}
  - link:
    expect:
      downlink: {code: hard-split, tfci2_bits: 3, count: 128, count2: 8, sends_tfci2: true}
  - encode: {tfci: 89, tfci2: 3}
    expect: {bits: "101101100001000111110011110111"}
  - decode: "101101100001000111110011110111"
    expect: {tfci: 89, tfci2: 3}
  - delete

  - name: hard split 6:4
    setup: {cell: $cell, split: hard, tfci2-bits: 4, count: 64, count2: 16}
  - link:
    expect:
      downlink: {code: hard-split, tfci2_bits: 4, count: 64, count2: 16, sends_tfci2: true}
  - encode: {tfci: 26, tfci2: 2}
    expect: {bits: "001100101110100111110001001111"}
  - decode: "001100101110100111110001001111"
    expect: {tfci: 26, tfci2: 2}
  - delete

  - name: hard split 5:5
    setup: {cell: $cell, split: hard, tfci2-bits: 5, count: 32, count2: 32}
  - link:
    expect:
      downlink: {code: hard-split, tfci2_bits: 5, count: 32, count2: 32, sends_tfci2: true}
  - encode: {tfci: 22, tfci2: 0}
    expect: {bits: "100000000010101010000000001010"}
  - decode: "100000000010101010000000001010"
    expect: {tfci: 22, tfci2: 0}
  - delete

  - name: hard split 4:6
    setup: {cell: $cell, split: hard, tfci2-bits: 6, count: 16, count2: 64}
  - link:
    expect:
      downlink: {code: hard-split, tfci2_bits: 6, count: 16, count2: 64, sends_tfci2: true}
  - encode: {tfci: 3, tfci2: 53}
    expect: {bits: "001010110010011111100011101100"}
  - decode: "001010110010011111100011101100"
    expect: {tfci: 3, tfci2: 53}
  - delete

  - name: hard split 3:7
    setup: {cell: $cell, split: hard, tfci2-bits: 7, count: 8, count2: 128}
  - link:
    expect:
      downlink: {code: hard-split, tfci2_bits: 7, count: 8, count2: 128, sends_tfci2: true}
  - encode: {tfci: 5, tfci2: 40}
    expect: {bits: "011010000110111000111000110000"}
  - decode: "011010000110111000111000110000"
    expect: {tfci: 5, tfci2: 40}
  - delete

  - name: hard split 2:8
    setup: {cell: $cell, split: hard, tfci2-bits: 8, count: 4, count2: 256}
  - link:
    expect:
      downlink: {code: hard-split, tfci2_bits: 8, count: 4, count2: 256, sends_tfci2: true}
  - encode: {tfci: 3, tfci2: 42}
    expect: {bits: "100110001011001001110111000111"}
  - decode: "100110001011001001110111000111"
    expect: {tfci: 3, tfci2: 42}
  - delete

  - name: hard split 1:9
    setup: {cell: $cell, split: hard, tfci2-bits: 9, count: 2, count2: 512}
  - link:
    expect:
      downlink: {code: hard-split, tfci2_bits: 9, count: 2, count2: 512, sends_tfci2: true}
  - encode: {tfci: 0, tfci2: 260}
    expect: {bits: "000010101111000010100000100100"}
  - decode: "000010101111000010100000100100"
    expect: {tfci: 0, tfci2: 260}
  - delete

  - name: logical split, with 4 bits of TFCI2
    setup: {cell: $cell, split: logical, tfci2-bits: 4, count: 64, count2: 16}
  - link:
    expect:
      downlink: {code: logical-split, tfci2_bits: 4, count: 64, count2: 16, sends_tfci2: true}
  - encode: {tfci: 24, tfci2: 14}
    expect: {bits: "011011111110111100101000101111"}
  - decode: "011011111110111100101000101111"
    expect: {tfci: 24, tfci2: 14}
  - delete
