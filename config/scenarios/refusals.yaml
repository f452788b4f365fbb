# Requests that a node must refuse, and what clause 10 of TS 25.433 and TS 25.423 has it say.
# Works over Iub, over Iur with --iur, and against a node that is not a tfcid with --no-grpc.
name: the refusals
variables:
  cell: 1001

steps:
  - name: hard split leaves TFCI1 no bit
    setup: {cell: $cell, split: hard, tfci2-bits: 10}
    expect: {outcome: failure, cause: [semantic-error, requested-configuration-not-supported]}
  - name: six combinations do not fit two bits
    setup: {cell: $cell, split: hard, tfci2-bits: 8, count: 6}
    expect: failure
  - name: a pattern is started that was never given
    setup:
      cell: $cell
      start-gaps: {tgcfn: 0}
    expect: failure

  - name: an unknown IE with criticality reject
    setup: {cell: $cell}
    edit:
      set:
        ie60000: {criticality: reject, raw: "00"}
    expect:
      outcome: failure
      cause: abstract-syntax-error-reject
      diagnostics: [{ie: 60000, criticality: reject, missing: false}]
  - name: a mandatory IE is missing
    setup: {cell: $cell}
    edit: {remove: dchs}
    expect:
      outcome: failure
      cause: abstract-syntax-error-reject
      diagnostics: [{missing: true}]
  - name: an IE comes twice
    setup: {cell: $cell}
    edit: {repeat: dlDpch}
    expect: {outcome: failure, cause: abstract-syntax-error-falsely-constructed-message}

  - name: an unknown IE with criticality notify is only reported
    setup: {cell: $cell}
    edit:
      set:
        ie60000: {criticality: notify, raw: "00"}
    expect:
      diagnostics: [{ie: 60000, criticality: notify}]
  - name: a link is added that exists
    add: {cell: $cell, rl: 0}
    expect: {outcome: failure, cause: rl-already-activated-or-allocated}
  - name: a commit with nothing prepared
    commit: {cfn: 0}
    expect: {outcome: error-indication, cause: message-not-compatible-with-receiver-state}
  - name: a prepare that leaves TFCI1 no bit
    prepare: {split: hard, tfci2-bits: 10}
    expect: failure
  - name: an unknown procedure
    delete:
    edit:
      set: {procedure.code: 200}
    expect:
      outcome: error-indication
      fields: {diagnostics.procedure.code: 200}
  - name: a message that is cut short
    send: 000f40
    expect: {outcome: error-indication, cause: transfer-syntax-error}

  - name: none of it has changed the link
    link:
    expect: {downlink.code: fdd, pending: null}
