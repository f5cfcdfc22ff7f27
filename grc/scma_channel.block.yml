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
    % if profile in ('file', 'rows'):
        profile=${ profile_file if profile == 'file' else profile_rows },
    % else:
        profile='${profile}',
    % endif
        coherence=${coherence}, doppler=${doppler},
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
  Multiplies the signal by gains, and then adds white Gaussian noise. Fading gains are random, with mean power 1.

  An uplink has a gain for each user and resource: connect it straight to the SCMA Encoder. The polarized models take the output of SCMA Stokes to Jones, and the others that of SCMA Superposition.

  The outputs are the received samples y, the gains, and the noise variance N0. Connect N0 to the decoder, and it follows a change on the very block. Outputs connect from the top: to use N0 without the gains, send the gains to a Null Sink.

  Every number but Antennas and the profile's may change while the flowgraph runs.

  Codebook: the ID of an SCMA Codebook variable.
  Model: AWGN is noise alone. Rayleigh fading has only scattered paths, Rician fading a direct one too, and Nakagami fading a depth of your choice. A tapped delay line (TDL) is a list of echoes. For AWGN on the Stokes vector, give the converter and the decoder the Direct mapping.
  Eb/N0: the energy of an information bit over the noise variance, in dB. A BER Sweep overrides it.
  Gains: a list of K complex values for a fixed downlink, or J such lists for a fixed uplink.
  Antennas: how many the receiver has. They fade independently.
  Same on all resources: whether a user's resources share one fading gain.
  Blocks in a fade: after so many, the gains or a TDL channel's echoes are drawn anew.
  K-factor: the direct path's power over the scattered power, in dB.
  Nakagami m: 0.5 or more. 1 is Rayleigh fading, and more is milder.
  Profile: the echoes of a TDL channel, from 5G or LTE, or your own. They give a gain for each subcarrier, with no interference between subcarriers.
  Profile file: a text table with a delay and a power in each row. The units are seconds and dB, unless a header such as delay_ns,power_dB names others.
  Profile rows: a list with a pair for each echo: its delay in seconds, and its power in dB.
  Delay spread: the root-mean-square spread of the echoes' delays, in seconds.
  Subcarrier spacing: of a TDL channel, in Hz.
  Subcarriers: a multiple of K. None is 72, rounded up to one.
  Resource mapping: whether a block's resources lie far apart in the band, or side by side.
  Doppler: the largest Doppler shift, in Hz. It changes the gains only within a fade.
  XPD: cross-polar discrimination, in dB: the power that stays on its polarization over the power that leaks to the other. None is 0 dB in fading, and no leakage in AWGN.
  Equal energy: scales polarized fading so that leakage adds no energy. Otherwise an XPD of 0 dB adds 3 dB.
  Stokes mapping: for a Stokes codebook, as the SCMA Stokes to Jones block has it.
  Estimation error: the variance of a complex Gaussian error on the gains output. The N0 output counts it as noise.
  Code rate: information bits over transmitted bits, so that Eb counts information bits.
  Seed: the same one gives the same noise and fading.

file_format: 1
