# Every key of an uplink in version 1 of the format.
version: 1
uplink:
  name: mobile
  scrambling_code: 123456
  slot_format: 2
  beta_c: 11
  beta_d: 14
  min_sf: 16
  max_codes: 1
  puncturing_limit: 0.8
  rate_matching_rule: samsung-lgic
  tpc: "110"
  trch:
    - {name: dtch, tti_ms: 20, crc: 16, coding: conv1/3, rm: 180, formats: [0x244, 1x244], data: pn15}
  tfcs: [[0], [1]]
  compressed_mode:
    - {method: sf/2, pattern: ref-11-7-4}
