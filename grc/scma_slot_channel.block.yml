id: scma_slot_channel
label: SCMA Slot Channel
category: '[SCMA]'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: slot
- id: model
  label: Fading
  dtype: enum
  default: tdl-uplink
  options: [awgn, rayleigh-uplink, rayleigh-downlink, fixed-uplink, fixed-downlink, rician-uplink,
    rician-downlink, nakagami-uplink, nakagami-downlink, tdl-uplink, tdl-downlink]
  option_labels: [AWGN, Rayleigh uplink, Rayleigh downlink, Fixed uplink, Fixed downlink, Rician
    uplink, Rician downlink, Nakagami uplink, Nakagami downlink, TDL uplink, TDL downlink]
- id: ebn0_db
  label: Eb/N0 (dB)
  dtype: real
  default: '10'
- id: payload_bits
  label: Payload bits
  dtype: raw
  default: None
- id: gains
  label: Gains
  dtype: raw
  default: None
  hide: ${ 'none' if model.startswith('fixed') else 'all' }
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }
- id: flat
  label: Same on all resources
  dtype: bool
  default: 'False'
  hide: ${ 'part' if model.startswith(('rayleigh', 'rician', 'nakagami')) else 'all' }
- id: bands
  label: Bands
  dtype: raw
  default: None
  hide: ${ 'part' if model.startswith(('rayleigh', 'rician', 'nakagami')) else 'all' }
- id: k_factor_db
  label: K-factor (dB)
  dtype: real
  default: '6'
  hide: ${ 'none' if model.startswith('rician') else 'all' }
- id: nakagami_m
  label: Nakagami m
  dtype: real
  default: '2'
  hide: ${ 'none' if model.startswith('nakagami') else 'all' }
- id: profile
  label: Profile
  dtype: enum
  default: tdl-c
  options: [tdl-a, tdl-b, tdl-c, tdl-d, tdl-e, epa, eva, etu, file, rows]
  option_labels: [TDL-A, TDL-B, TDL-C, TDL-D, TDL-E, EPA, EVA, ETU, File, Rows]
  hide: ${ 'none' if model.startswith('tdl') else 'all' }
- id: profile_file
  label: Profile file
  dtype: file_open
  default: ''
  hide: ${ 'none' if model.startswith('tdl') and profile == 'file' else 'all' }
- id: profile_rows
  label: Profile rows (s, dB)
  dtype: raw
  default: '[(0, 0), (1e-6, -3)]'
  hide: ${ 'none' if model.startswith('tdl') and profile == 'rows' else 'all' }
- id: delay_spread
  label: Delay spread (s)
  dtype: real
  default: '300e-9'
  hide: ${ 'none' if model.startswith('tdl') and profile.startswith('tdl') else 'all' }
- id: doppler
  label: Doppler (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if model.startswith('tdl') else 'all' }
- id: spacing
  label: Subcarrier spacing (Hz)
  dtype: real
  default: '15e3'
  hide: part
- id: cfo
  label: Carrier offset (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if cfo else 'part' }
- id: timing_offset
  label: Timing offset (s)
  dtype: real
  default: '0'
  hide: ${ 'none' if timing_offset else 'part' }
- id: phase_noise
  label: Phase noise (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if phase_noise else 'part' }
- id: clip_db
  label: Clipping (dB)
  dtype: raw
  default: None
  hide: ${ 'part' if clip_db is None else 'none' }
- id: waveform
  label: Waveform
  dtype: bool
  default: 'False'
  hide: ${ 'none' if waveform else 'part' }
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part

inputs:
- label: cells
  dtype: complex
  vlen: ${ gr_scma.grc.slot_of(slot).pilots.size }

outputs:
- label: y
  dtype: complex
  vlen: ${ gr_scma.grc.slot_of(slot).pilots[0].size * antennas }
- label: N0
  dtype: float
  optional: true
- label: gains
  dtype: complex
  vlen: ${ gr_scma.grc.slot_of(slot).pilots.size * antennas }
  optional: true

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.slot_channel(${slot}, '${model}', ${ebn0_db}, payload_bits=${payload_bits},
    % if model.startswith(('rayleigh', 'rician', 'nakagami')):
        flat=${flat}, bands=${bands},
    % endif
    % if model.startswith('fixed'):
        gains=${gains},
    % elif model.startswith('rician'):
        k_factor_db=${k_factor_db},
    % elif model.startswith('nakagami'):
        nakagami_m=${nakagami_m},
    % elif model.startswith('tdl'):
    % if profile in ('file', 'rows'):
        profile=${ profile_file if profile == 'file' else profile_rows },
    % else:
        profile='${profile}',
    % endif
        doppler=${doppler},
    % if profile.startswith('tdl'):
        delay_spread=${delay_spread},
    % endif
    % endif
        spacing=${spacing}, cfo=${cfo}, timing_offset=${timing_offset}, phase_noise=${phase_noise},
        clip_db=${clip_db}, waveform=${waveform}, antennas=${antennas}, seed=${seed})
  callbacks:
  - |-
    <%! from gr_scma.grc import changes %>\
    ${ changes('ebn0_db', 'payload_bits', 'gains', 'flat', 'bands', 'k_factor_db', 'nakagami_m',
        'delay_spread', 'doppler', 'spacing', 'cfo', 'timing_offset', 'phase_noise', 'clip_db',
        'waveform', 'seed', follows='slot') }

documentation: |-
  Fades each slot anew, and adds noise. The outputs are the received cells y, the noise variance N0 and the true gains, with an item for each slot. A tag tells the estimator the channel's statistics.

  An offset, phase noise or clipping runs the true OFDM waveform, in which subcarriers leak into each other. Every number but Antennas may change while the flowgraph runs.

  Slot: the ID of the SCMA Slot variable that the mapper has.
  Fading: as the SCMA Channel's Model. It must be of the slot's Link, and AWGN is a downlink. Only a tapped delay line (TDL) changes within a slot.
  Eb/N0: the energy of a payload bit over the noise variance, in dB. It counts the pilots' energy, so stronger pilots leave less for the data.
  Payload bits: a user's information bits in a slot, such as code.frame_bits. None is for a link without a code.
  Gains: a list of K complex values for a fixed downlink, or J such lists for a fixed uplink. With more antennas, each value is a list with one for each.
  Antennas: how many the receiver has. They fade independently.
  Same on all resources: whether the whole band has one fading gain.
  Bands: how many parts of the band fade apart. None is K.
  K-factor: the direct path's power over the scattered power, in dB.
  Nakagami m: 0.5 or more. 1 is Rayleigh fading, and more is milder.
  Profile: the echoes of a TDL channel, from 5G or LTE, or your own.

  Profile file: a text table with a delay and a power in each row. The units are seconds and dB, unless a header such as delay_ns,power_dB names others.

  Profile rows: a list with a pair for each echo: its delay in seconds, and its power in dB.
  Delay spread: the root-mean-square spread of the echoes' delays, in seconds.
  Doppler: the largest Doppler shift, in Hz.
  Subcarrier spacing: in Hz.
  Carrier offset: in Hz. An uplink user draws its own for each slot, within plus or minus this.
  Timing offset: how late a signal arrives, in seconds. An uplink user draws its own, from 0 to this.
  Phase noise: the linewidth of each transmitter's oscillator, in Hz.
  Clipping: how far a transmitter's peak power may exceed its mean, in dB. None is no limit.
  Waveform: runs the waveform even without those, so that echoes move within a symbol.
  Seed: the same one gives the same noise and fading.

file_format: 1
