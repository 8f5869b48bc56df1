# Every key of a downlink in version 1 of the format.
version: 1
extends: rmc-12.2
cell: {scrambling_code: 37, start_sfn: 8}
common:
  cpich: {power_db: -9}
  sch: -13
  pccpch: {power_db: -13, data: pn15}
  pich: {power_db: -16}
  ocns: true
  test_model_1: null
dpch:
  - name: ue1
    slot_format: 11
    codes: [9]
    power_db: -14
    offset: 3
    secondary_scrambling: 1
    positions: flexible
    tfci: true
    puncturing_rule: r1-00-0174
    rate_matching_rule: samsung-lgic
    tfci_offset_db: 1
    tpc_offset_db: 2
    pilot_offset_db: 3
    tpc: "011"
    trch:
      - name: dtch
        tti_ms: 20
        crc: 12
        coding: conv1/2
        rm: 200
        formats: [0x244, 1x244]
        tf_sequence: [1, 0]
        data: {file: payload.bin, base64: Z2Fw}
      - {name: dcch, tti_ms: 40, crc: 8, coding: turbo, formats: [0x100, 1x100], data: ones}
    tfcs: [[0, 0], [0, 1], [1, 0], [1, 1]]
    compressed_mode:
      - method: sf/2
        frame_type: B
        tgcfn: 8
        tgsn: 4
        tgl1: 7
        tgl2: 5
        tgd: 30
        tgpl1: 8
        tgpl2: 16
        tgprc: 3
        alternative_scrambling: true
        boost_db: auto
      - {method: puncturing, pattern: single-frame-3, tgcfn: 12, tgpl1: 8, boost_db: 1.5, active: false}
