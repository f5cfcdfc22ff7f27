id: variable_scma_codebook
label: SCMA Codebook
category: '[SCMA]'
flags: [show_id, python]

parameters:
- id: source
  label: Source
  dtype: enum
  default: builtin
  options: [builtin, file, design, ofdma]
  option_labels: [Built-in, File, Design method, OFDMA baseline]
  hide: part
- id: builtin
  label: Name
  dtype: string
  default: opt-balanced
  options: [huawei, li-4x6, li-5x10, lei-2d, lei-3d, dong-awgn, dong-fixed, opt-balanced, opt-coded,
    opt-coded-uplink, opt-coded-one-pass, opt-awgn, opt-downlink, opt-uplink, opt-med-4x6,
    opt-med-4x6-equal, opt-med-5x10, opt-med-4x6-m8, opt-med-4x6-m16, dcsc, s-dcsc, block-code]
  hide: ${ 'none' if source == 'builtin' else 'all' }
- id: path
  label: File
  dtype: file_open
  hide: ${ 'none' if source == 'file' else 'all' }
- id: variable
  label: Variable in the file
  dtype: string
  hide: ${ 'part' if source == 'file' else 'all' }
- id: axes
  label: Axis order
  dtype: string
  hide: ${ 'part' if source == 'file' else 'all' }
- id: rival
  label: Same bit rate as
  dtype: raw
  default: '"huawei"'
  hide: ${ 'none' if source == 'ofdma' else 'all' }
- id: method
  label: Method
  dtype: string
  default: dcsc
  options: [optimize, downlink, stokes, dcsc, s-dcsc, power-imbalanced, mutual-information,
    gaussian-power, random, block-code, muo, lds, t-qam, l-qam, c-qam, ase, star-qam, golden-angle,
    rotation-interleaving]
  hide: ${ 'none' if source == 'design' else 'all' }
- id: graph
  label: Graph
  dtype: string
  default: 4x6
  hide: ${ 'none' if source == 'design' else 'all' }
- id: size
  label: M
  dtype: int
  default: '4'
  hide: ${ 'none' if source == 'design' else 'all' }
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: ${ 'all' if source != 'design' else 'none' if seed else 'part' }
- id: save
  label: Save to
  dtype: file_save
  hide: ${ 'all' if source != 'design' else 'none' if save else 'part' }
# From here to the blank line, tools/grc_options.py writes each method's options.
- id: optimize__objective
  label: objective
  dtype: string
  default: "balanced"
  hide: ${ 'all' if (source, method) != ('design', 'optimize') else 'part' if optimize__objective == 'balanced' else 'none' }
- id: optimize__equal_powers
  label: equal_powers
  dtype: bool
  default: "False"
  hide: ${ 'all' if (source, method) != ('design', 'optimize') else 'part' if optimize__equal_powers == False else 'none' }
- id: optimize__least_mpd
  label: least_mpd
  dtype: real
  default: "0.0"
  hide: ${ 'all' if (source, method) != ('design', 'optimize') else 'part' if optimize__least_mpd == 0.0 else 'none' }
- id: optimize__start
  label: start
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'optimize') else 'part' if optimize__start is None else 'none' }
- id: optimize__seconds
  label: seconds
  dtype: real
  default: "100.0"
  hide: ${ 'all' if (source, method) != ('design', 'optimize') else 'part' if optimize__seconds == 100.0 else 'none' }
- id: optimize__ber
  label: ber
  dtype: real
  default: "0.0001"
  hide: ${ 'all' if (source, method) != ('design', 'optimize') else 'part' if optimize__ber == 0.0001 else 'none' }
- id: optimize__channel
  label: channel
  dtype: string
  default: "awgn"
  hide: ${ 'all' if (source, method) != ('design', 'optimize') else 'part' if optimize__channel == 'awgn' else 'none' }
- id: optimize__antennas
  label: antennas
  dtype: raw
  default: "1"
  hide: ${ 'all' if (source, method) != ('design', 'optimize') else 'part' if optimize__antennas == 1 else 'none' }
- id: optimize__code
  label: code
  dtype: string
  default: "ldpc"
  hide: ${ 'all' if (source, method) != ('design', 'optimize') else 'part' if optimize__code == 'ldpc' else 'none' }
- id: optimize__ldpc_graph
  label: ldpc_graph
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'optimize') else 'part' if optimize__ldpc_graph is None else 'none' }
- id: optimize__rate
  label: rate
  dtype: real
  default: "0.5"
  hide: ${ 'all' if (source, method) != ('design', 'optimize') else 'part' if optimize__rate == 0.5 else 'none' }
- id: optimize__frame_bits
  label: frame_bits
  dtype: int
  default: "960"
  hide: ${ 'all' if (source, method) != ('design', 'optimize') else 'part' if optimize__frame_bits == 960 else 'none' }
- id: optimize__outer_iterations
  label: outer_iterations
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'optimize') else 'part' if optimize__outer_iterations is None else 'none' }
- id: optimize__restarts
  label: restarts
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'optimize') else 'part' if optimize__restarts is None else 'none' }
- id: optimize__steps
  label: steps
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'optimize') else 'part' if optimize__steps is None else 'none' }
- id: optimize__workers
  label: workers
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'optimize') else 'part' if optimize__workers is None else 'none' }
- id: downlink__constellation
  label: constellation
  dtype: string
  default: "qam"
  hide: ${ 'all' if (source, method) != ('design', 'downlink') else 'part' if downlink__constellation == 'qam' else 'none' }
- id: downlink__mother
  label: mother
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'downlink') else 'part' if downlink__mother is None else 'none' }
- id: downlink__algorithm
  label: algorithm
  dtype: int
  default: "2"
  hide: ${ 'all' if (source, method) != ('design', 'downlink') else 'part' if downlink__algorithm == 2 else 'none' }
- id: downlink__joint
  label: joint
  dtype: bool
  default: "True"
  hide: ${ 'all' if (source, method) != ('design', 'downlink') else 'part' if downlink__joint == True else 'none' }
- id: downlink__epsilon
  label: epsilon
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'downlink') else 'part' if downlink__epsilon is None else 'none' }
- id: downlink__restarts
  label: restarts
  dtype: int
  default: "12"
  hide: ${ 'all' if (source, method) != ('design', 'downlink') else 'part' if downlink__restarts == 12 else 'none' }
- id: stokes__epsilon
  label: epsilon
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'stokes') else 'part' if stokes__epsilon is None else 'none' }
- id: stokes__restarts
  label: restarts
  dtype: int
  default: "8"
  hide: ${ 'all' if (source, method) != ('design', 'stokes') else 'part' if stokes__restarts == 8 else 'none' }
- id: dcsc__split
  label: split
  dtype: string
  default: "printed"
  hide: ${ 'all' if (source, method) != ('design', 'dcsc') else 'part' if dcsc__split == 'printed' else 'none' }
- id: s_dcsc__split
  label: split
  dtype: string
  default: "printed"
  hide: ${ 'all' if (source, method) != ('design', 's-dcsc') else 'part' if s_dcsc__split == 'printed' else 'none' }
- id: power_imbalanced__kappa
  label: kappa
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'power-imbalanced') else 'part' if power_imbalanced__kappa is None else 'none' }
- id: power_imbalanced__signature
  label: signature
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'power-imbalanced') else 'part' if power_imbalanced__signature is None else 'none' }
- id: power_imbalanced__population
  label: population
  dtype: int
  default: "50"
  hide: ${ 'all' if (source, method) != ('design', 'power-imbalanced') else 'part' if power_imbalanced__population == 50 else 'none' }
- id: power_imbalanced__generations
  label: generations
  dtype: int
  default: "50"
  hide: ${ 'all' if (source, method) != ('design', 'power-imbalanced') else 'part' if power_imbalanced__generations == 50 else 'none' }
- id: power_imbalanced__restarts
  label: restarts
  dtype: int
  default: "4"
  hide: ${ 'all' if (source, method) != ('design', 'power-imbalanced') else 'part' if power_imbalanced__restarts == 4 else 'none' }
- id: mutual_information__snr_db
  label: snr_db
  dtype: real
  default: "2.0"
  hide: ${ 'all' if (source, method) != ('design', 'mutual-information') else 'part' if mutual_information__snr_db == 2.0 else 'none' }
- id: mutual_information__gains
  label: gains
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'mutual-information') else 'part' if mutual_information__gains is None else 'none' }
- id: mutual_information__powers
  label: powers
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'mutual-information') else 'part' if mutual_information__powers is None else 'none' }
- id: mutual_information__iterations
  label: iterations
  dtype: int
  default: "8"
  hide: ${ 'all' if (source, method) != ('design', 'mutual-information') else 'part' if mutual_information__iterations == 8 else 'none' }
- id: mutual_information__restarts
  label: restarts
  dtype: int
  default: "4"
  hide: ${ 'all' if (source, method) != ('design', 'mutual-information') else 'part' if mutual_information__restarts == 4 else 'none' }
- id: mutual_information__samples
  label: samples
  dtype: int
  default: "1000"
  hide: ${ 'all' if (source, method) != ('design', 'mutual-information') else 'part' if mutual_information__samples == 1000 else 'none' }
- id: gaussian_power__snr_db
  label: snr_db
  dtype: real
  default: "2.0"
  hide: ${ 'all' if (source, method) != ('design', 'gaussian-power') else 'part' if gaussian_power__snr_db == 2.0 else 'none' }
- id: gaussian_power__gains
  label: gains
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'gaussian-power') else 'part' if gaussian_power__gains is None else 'none' }
- id: gaussian_power__powers
  label: powers
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'gaussian-power') else 'part' if gaussian_power__powers is None else 'none' }
- id: block_code__q
  label: q
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'block-code') else 'part' if block_code__q is None else 'none' }
- id: block_code__b
  label: b
  dtype: raw
  default: "None"
  hide: ${ 'all' if (source, method) != ('design', 'block-code') else 'part' if block_code__b is None else 'none' }
- id: block_code__projections
  label: projections
  dtype: string
  default: "qam"
  hide: ${ 'all' if (source, method) != ('design', 'block-code') else 'part' if block_code__projections == 'qam' else 'none' }
- id: block_code__labels
  label: labels
  dtype: string
  default: "switching"
  hide: ${ 'all' if (source, method) != ('design', 'block-code') else 'part' if block_code__labels == 'switching' else 'none' }
- id: block_code__snr_db
  label: snr_db
  dtype: real
  default: "10.0"
  hide: ${ 'all' if (source, method) != ('design', 'block-code') else 'part' if block_code__snr_db == 10.0 else 'none' }
- id: muo__generations
  label: generations
  dtype: int
  default: "30"
  hide: ${ 'all' if (source, method) != ('design', 'muo') else 'part' if muo__generations == 30 else 'none' }

value: ${ gr_scma.grc.codebook_value(locals()) }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  var_make: |-
    <%! from gr_scma.grc import design_arguments %>\
    % if source == 'design':
    self.${id} = ${id} = gr_scma.grc.design(${method}, ${graph}, ${size}, seed=${seed}, save=${save}${design_arguments()})
    % elif source == 'ofdma':
    self.${id} = ${id} = gr_scma.grc.ofdma_codebook(${rival})
    % elif source == 'file':
    self.${id} = ${id} = gr_scma.load_codebook(${path}, variable=${variable}, axes=${axes})
    % else:
    self.${id} = ${id} = gr_scma.load_codebook(${builtin})
    % endif
  callbacks:
  - |-
    <%! from gr_scma.grc import remake %>\
    ${ remake('builtin', 'path') }

documentation: |-
  The codewords of J users on K resources, M for each user. The other SCMA blocks take this variable's ID, and size their ports from it.

  Name: without a channel code, start with opt-balanced. With a code and outer iterations, take opt-coded, or on an uplink opt-coded-uplink. With a code and no feedback, take opt-coded-one-pass. opt-awgn and the opt-med codebooks have no diversity, and do badly in fading. To switch between codebooks of one shape while the flowgraph runs, enter the ID of a QT GUI Chooser of strings.

  File: .json, .mat, .npy, .npz, .cb, MATLAB text or CSV. Leave the variable and the axis order empty unless the error message asks for them.

  OFDMA baseline: each user on a resource of its own, with Gray QAM, at the bits a resource of another codebook.

  Design method: a search runs when the flowgraph starts, and shows its progress. The result is cached in ~/.cache/gr-scma/designs, so the next start is instant. Until then the editor has random points of the right shape. A graph is resources x users, such as 4x6 or peg-6x9, or a matrix such as 1 1 0; 0 1 1. Save to writes a codebook file at each start.

  Expressions can use its users, resources, size, bits_per_codeword and bits_per_block, and noise_variance(ebn0_db).

  The methods and their options:

  optimize: Optimises all the points at once, and beats the papers' methods.
      objective: med, awgn, rayleigh-downlink, rayleigh-uplink, balanced between awgn and the downlink, or coded. The best MED has no diversity, and does badly in fading.
      equal_powers: give all users the same power.
      least_mpd: at mean codeword energy 1, with full diversity.
      start: a codebook to improve on. It sets the graph and M.
      seconds: the time limit. With `restarts` or `steps`, the other takes its share of this.
      ber: the error rate at which Eb/N0 is to be least.
      channel: of the coded link: a name, or several with commas, to serve them all.
      antennas: of the coded link; or several numbers with commas.
      code: of the coded link, ldpc or turbo.
      ldpc_graph: nr, a file, or by default matched, which is designed in turn with the codebook.
      rate: of the code.
      frame_bits: in a code word.
      outer_iterations: 1 is no feedback. The default is the code's own.
      restarts: this many descents, whatever the time. The origin records how many were made.
      steps: this many steps on the decoder's errors or the coded link, whatever the time.
      workers: processes. The default is one a core. With `restarts` it decides the result.

  downlink: Rotates a Tabu-searched mother codebook for the largest MED-U of the worst user (Lei).
      constellation: qam or apsk, which the Tabu search orders on each resource.
      mother: start from this instead: an (N, M) matrix, or the first user of a codebook.
      algorithm: Lei's 2 gives each user the whole mother; 3 gives each resource one row.
      joint: solve (20) on the graph. Otherwise solve (15), and assign afterwards.
      epsilon: least distance on a resource. The default for (20) is half of what is possible. For (15) it is 0, and points then coincide: Lei's Codebooks 2 and 3 keep about 0.2.
      restarts: searches, each from a new mother.

  stokes: Rotates a tetrahedron or a cube in Stokes space, for two polarizations (Lei).
      epsilon: least distance on a resource. The default is half of what is possible.
      restarts: searches, each from a new mother.

  dcsc: Splits one large QAM among the users of each resource (Hou).
      split: printed takes the paper's Table 2 where it applies; best, the largest CW-MED.

  s-dcsc: DCSC without each resource's weakest user, which decodes much faster (Hou).
      split: printed takes the paper's Table 2 where it applies; best, the largest CW-MED.

  power-imbalanced: Evolves Star-QAM powers and phases for the largest exact MED with MPD >= kappa (Li).
      kappa: least MPD at energy 1. The default is 60% of the largest possible: 0.54 for M = 4.
      signature: a (K, J) matrix that replaces the graph. Entry i > 0 places the i-th signature value. The default is Li's own for 4x6 and 5x10.
      population: candidates in each generation.
      generations: in each search.
      restarts: independent searches.

  mutual-information: Climbs the mutual information of codewords G·b on a known channel (Dong).
      snr_db: mean energy sent on a resource over N0.
      gains: the channel, (J, K) or (K,), or `dong` for his (B.1). The default is AWGN.
      powers: each user's power limit. Only their ratios count, and the default is equal.
      iterations: passes over the users.
      restarts: searches, each from a random start.
      samples: Monte Carlo draws behind each step.

  gaussian-power: Deals a user's bits to its resources, at the powers of iterative water-filling (Dong).
      snr_db: mean energy sent on a resource over N0.
      gains: the channel, (J, K) or (K,), or `dong` for his (B.1). The default is AWGN.
      powers: each user's power limit. Only their ratios count, and the default is equal.

  random: Codewords G·b with a Gaussian G, at equal powers (Dong).

  block-code: Takes codewords from a Reed-Solomon code, with few points on each resource (Chege).
      q: points on a resource, a prime power. The default is the least with q^2 > M.
      b: the code's dimension. The default is the least with q^b >= M.
      projections: qam or apsk.
      labels: gray, or switching for binary switching.
      snr_db: at which the cutoff rate picks the M words to keep.

  muo: Pairs a PAM or a QAM across resources, and turns it for each user (Hou's MUO).
      generations: of the search for the turns.

  lds: One QAM symbol, repeated on each resource.

  t-qam: A cubic lattice, rotated so that its projections are distinct and evenly spaced.

  l-qam: A cubic lattice, unrotated, which has the fewest projections.

  c-qam: A PSK ring on one resource at a time, and zero on the others.

  ase: The least average symbol energy for a given distance between codewords.

  star-qam: Li's Star-QAM mother with equal powers, at the ring ratio with the largest MPD.

  golden-angle: A golden-angle spiral dealt out to the resources, and its negative.

  rotation-interleaving: One PAM, rotated on each resource, with inner and outer points exchanged on every other.

file_format: 1
