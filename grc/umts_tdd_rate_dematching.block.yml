id: umts_tdd_rate_dematching
label: TDD Rate Dematching
category: '[UMTS]/TDD'
flags: [python]

parameters:
-   id: config
    label: Configuration
    dtype: raw
    default: umts_uplink_config_0
    hide: part
-   id: capacities
    label: Capacities
    dtype: int_vector
    default: '[244, 488, 732, 976]'
-   id: trch
    label: TrCH
    dtype: raw
    default: '0'

inputs:
-   domain: stream
    dtype: float

outputs:
-   domain: stream
    dtype: float

asserts:
- |-
    ${ umts_grc.accepts(lambda: umts_grc.check_config(config, 'uplink') and umts.tdd_rate_dematching(config, capacities, trch)) }

templates:
    imports: |-
        from gnuradio import umts
        from gnuradio.umts import companion as umts_grc
    make: umts.tdd_rate_dematching(${config}, ${capacities}, ${trch})

documentation: |-
    Undoes TDD Rate Matching on one frame of a transport channel: it adds up repeated bits, and \
    puts zeros for punctured ones. Radio Frame Desegmentation can follow it.

    Configuration, Capacities and TrCH: as in the TDD Rate Matching block that it undoes.

    A packet has a float for each bit: positive is 0, negative is 1, and 0 is unknown. It carries \
    the transmitter's tags. A packet of the wrong length or with a missing tag ends the flowgraph \
    with an error.

file_format: 1
