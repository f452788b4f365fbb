# The three-cell soft handover of TR 25.870, 5.4.1.4, with both methods of TFCI power control.
#
# We are the serving RNC. Cells 1001 and 1002 are behind a drift RNC, which has the DSCH, so they send both TFCI fields.
# Cell 1003 is our own, and sends field 1 only. `join` and `leave` change the active set, and send the offsets of the
# report's table 3 by themselves.
name: three-cell handover
nodes:
  drift: {host: drift, iur: true}
  node-b-1: {host: node-b-1, behind: drift}
  node-b-2: {host: node-b-2, behind: drift}
  node-b-3: {host: node-b-3}

steps:
  # ---- Method 1: one offset for the whole handover ----
  - name: "method 1: 40 DCH and 12 DSCH combinations fit 6:4"
    join: {cell: 1001, split: hard, count: 40, count2: 12, po1: 3}
    expect: {tfci2_bits: 4}
  - name: one cell sends at PO1
    node: node-b-1
    link: {cell: 1001}
    expect:
      downlink: {code: hard-split, tfci2_bits: 4, sends_tfci2: true}
      power.offset_db: 3

  - name: a second cell, without TFCI2
    node: node-b-3
    join: {cell: 1003, no-dsch: true}
    expect: {cells: 2, senders: 1, tfci_po_db: 16.5}
  - name: the DSCH's cell makes up for it
    node: node-b-1
    link: {cell: 1001}
    expect: {power.offset_db: 16.5}
  - name: while the second keeps PO1, with DTX in field 2
    node: node-b-3
    encode: 25
    expect: {offset_db: 3, bits: 1x01x0x10x1x01x0x01x0x11x1x01x}

  - name: a third cell, with TFCI2
    join: 1002
    expect: {cells: 3, senders: 2, tfci_po_db: 7.25}
  - node: node-b-1
    link: {cell: 1001}
    expect: {power.offset_db: 7.25}
  - node: node-b-2
    link: {cell: 1002}
    expect: {power.offset_db: 7.25}
  - node: node-b-2
    encode: {cell: 1002, tfci: 25, tfci2: 2}
    expect: {offset_db: 7.25, bits: "100100110110010010110011011011"}

  - leave: 1002
  - node: node-b-3
    leave: 1003
  - name: out of handover, it is PO1 again
    node: node-b-1
    link: {cell: 1001}
    expect: {power.offset_db: 3}
  - leave: 1001

  # ---- Method 2: the DSCH's cell needs less while the UE names it as primary ----
  - name: "method 2: the same call, with enhanced DSCH power control"
    join: {cell: 1001, split: hard, count: 40, count2: 12, po1: 3, dsch-pc: on, ssdt-id: a}
  - node: node-b-3
    join: {cell: 1003, no-dsch: true}
  - join: {cell: 1002, ssdt-id: b}
    expect: {cells: 3, senders: 2, tfci_po_db: 7.25, tfci_po_primary_db: 1.75}
  - name: no cell is primary yet
    node: node-b-1
    link: {cell: 1001}
    expect:
      power: {primary: false, offset_db: 7.25}

  - name: the UE names the DSCH's cell
    node: node-b-1
    ssdt: {cell: 1001, ids: [a]}
    expect:
      power: {primary: true, offset_db: 1.75}
  - name: which changes nothing for the other
    node: node-b-2
    ssdt: {cell: 1002, ids: [a]}
    expect: {power.offset_db: 7.25}

  - name: the window passes
    wait: 10
  - name: the UE names the other cell
    node: node-b-1
    ssdt: {cell: 1001, ids: [b]}
    expect:
      power: {primary: false, offset_db: 7.25}
  - name: which has no DSCH to be primary for
    node: node-b-2
    ssdt: {cell: 1002, ids: [b]}
    expect: {power.offset_db: 7.25}

  - node: node-b-3
    leave: 1003
  - leave: 1002
  - leave: 1001
  - name: nothing is left
    node: node-b-1
    link: {rl: 0}
    expect: not-found
