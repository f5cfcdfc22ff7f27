id: scma_channel
label: SCMA Channel
category: '[SCMA]'
flags: [python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: model
  label: Model
  dtype: enum
  default: awgn
  options: [awgn, rayleigh-uplink, rayleigh-downlink, fixed-uplink, fixed-downlink, polarized-awgn,
    polarized-rayleigh, rician-uplink, rician-downlink, nakagami-uplink, nakagami-downlink,
    tdl-uplink, tdl-downlink, stokes-awgn]
  option_labels: [AWGN, Rayleigh uplink, Rayleigh downlink, Fixed uplink, Fixed downlink, Polarized
    AWGN, Polarized Rayleigh, Rician uplink, Rician downlink, Nakagami uplink, Nakagami downlink,
    TDL uplink, TDL downlink, AWGN on the Stokes vector]
- id: ebn0_db
  label: Eb/N0 (dB)
  dtype: real
  default: '10'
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
  hide: ${ 'part' if 'rayleigh' in model or model.startswith(('rician', 'nakagami')) else 'all' }
- id: coherence
  label: Blocks in a fade
  dtype: int
  default: '1'
  hide: ${ 'none' if model.startswith('tdl') else 'all' if 'awgn' in model or 'fixed' in model else 'part' }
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
  options: [tdl-a, tdl-b, tdl-c, tdl-d, tdl-e, epa, eva, etu]
  option_labels: [TDL-A, TDL-B, TDL-C, TDL-D, TDL-E, EPA, EVA, ETU]
  hide: ${ 'none' if model.startswith('tdl') else 'all' }
- id: delay_spread
  label: Delay spread (s)
  dtype: real
  default: '300e-9'
  hide: ${ 'none' if model.startswith('tdl') and profile.startswith('tdl') else 'all' }
- id: spacing
  label: Subcarrier spacing (Hz)
  dtype: real
  default: '15e3'
  hide: ${ 'part' if model.startswith('tdl') else 'all' }
- id: subcarriers
  label: Subcarriers
  dtype: raw
  default: None
  hide: ${ 'part' if model.startswith('tdl') else 'all' }
- id: mapping
  label: Resource mapping
  dtype: enum
  default: spread
  options: [spread, adjacent]
  option_labels: [Spread, Adjacent]
  hide: ${ 'part' if model.startswith('tdl') else 'all' }
- id: doppler
  label: Doppler (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if model.startswith('tdl') else 'all' }
- id: xpd_db
  label: XPD (dB)
  dtype: raw
  default: None
  hide: ${ 'none' if 'polarized' in model else 'all' }
- id: equal_energy
  label: Equal energy
  dtype: bool
  default: 'False'
  hide: ${ 'none' if model == 'polarized-rayleigh' else 'all' }
- id: stokes_mapping
  label: Stokes mapping
  dtype: enum
  default: root
  options: [root, printed]
  option_labels: [Root (true Stokes), As printed by Lei]
  hide: ${ 'part' if 'polarized' in model else 'all' }
- id: estimation_error
  label: Estimation error
  dtype: real
  default: '0'
  hide: ${ 'all' if model == 'awgn' else 'none' if estimation_error else 'part' }
- id: rate
  label: Code rate
  dtype: real
  default: '1'
  hide: ${ 'part' if rate == 1 else 'none' }
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part

inputs:
- label: in
  dtype: complex
  vlen: ${ gr_scma.grc.book(codebook).resources * (gr_scma.grc.book(codebook).users if model.endswith('uplink') else 2 if model.startswith(('polarized', 'stokes')) else 1) }

# GRC numbers hidden stream ports too, so a port that is off becomes a message port.
outputs:
- label: y
  dtype: complex
  vlen: ${ gr_scma.grc.book(codebook).resources * (2 if model.startswith(('polarized', 'stokes')) else antennas) }
- label: gains
  dtype: ${ 'message' if model == 'awgn' else 'complex' }
  vlen: ${ gr_scma.grc.book(codebook).resources * (gr_scma.grc.book(codebook).users if model.endswith('uplink') else 1) * (4 if model.startswith(('polarized', 'stokes')) else antennas) }
  hide: ${ model == 'awgn' }
  optional: true
- label: N0
  dtype: float
  optional: true

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.channel(${codebook}, '${model}', ${ebn0_db},
        gains=${ gains if model.startswith('fixed') else None },
        estimation_error=${ 0 if model == 'awgn' else estimation_error },
    % if 'rayleigh' in model or model.startswith(('rician', 'nakagami')):
        flat=${flat}, coherence=${coherence},
    % endif
    % if model.startswith('rician'):
        k_factor_db=${k_factor_db},
    % elif model.startswith('nakagami'):
        nakagami_m=${nakagami_m},
    % elif model.startswith('tdl'):
        profile='${profile}', coherence=${coherence}, doppler=${doppler},
        spacing=${spacing}, subcarriers=${subcarriers}, mapping='${mapping}',
    % if profile.startswith('tdl'):
        delay_spread=${delay_spread},
    % endif
    % endif
    % if 'polarized' in model:
        xpd_db=${xpd_db}, equal_energy=${equal_energy}, stokes_mapping='${stokes_mapping}',
    % elif model == 'stokes-awgn':
        stokes_mapping='direct',
    % endif
        antennas=${antennas}, rate=${rate}, seed=${seed})
  callbacks:
  - |-
    <%! from gr_scma.grc import changes %>\
    ${ changes('ebn0_db', 'gains', 'flat', 'coherence', 'k_factor_db', 'nakagami_m',
        'delay_spread', 'spacing', 'subcarriers', 'doppler', 'xpd_db', 'equal_energy',
        'estimation_error', 'rate', 'seed', follows='codebook') }

documentation: |-
  Applies gains, then adds complex Gaussian noise. Fading gains have mean power 1.

  An uplink has a gain for each user and resource: connect it straight to the encoder. The polarized models take Jones vectors, and the others the superposition.
  AWGN on the Stokes vector also takes Jones vectors. Give the converter and the decoder the Direct mapping.

  Every number but Antennas may change while the flowgraph runs.

  Eb/N0: a BER Sweep overrides it. Connect N0 to the decoder, and it follows on the very block. Outputs connect from the top: to use N0 without the gains, send the gains to a Null Sink.
  Gains: a list of K values for a fixed downlink, or J such lists for a fixed uplink.
  Blocks in a fade: after so many, the gains or a TDL channel's taps are drawn anew. Doppler moves the taps only within a fade.
  K-factor: the line of sight's power over the scattered power.
  Nakagami m: 0.5 or more. 1 is Rayleigh fading, and more is milder.
  Profile: the taps of a TDL channel. They give a gain for each OFDM subcarrier, with no interference between subcarriers.
  Subcarriers: a multiple of K. None is 72, rounded up to one.
  XPD: a co-polar gain's power over a cross-polar one's. None is 0 dB in fading, and no leakage in AWGN.
  Equal energy: scales polarized fading so that leakage adds no energy. Otherwise an XPD of 0 dB adds 3 dB.
  Estimation error: variance of the complex Gaussian error on the gains output. The N0 output counts it as noise.
  Code rate: information bits over transmitted bits, so that Eb counts information bits.

file_format: 1
