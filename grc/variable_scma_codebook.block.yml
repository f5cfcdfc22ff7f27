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
  option_labels: [Built-in, File or chooser, Design method, OFDMA baseline]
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
  label: File or name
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
- id: qam
  label: QAM
  dtype: enum
  default: None
  options: [None, '2', '4', '6']
  option_labels: [For no code, QPSK, 16-QAM, 64-QAM]
  hide: ${ 'all' if source != 'ofdma' else 'part' if qam == 'None' else 'none' }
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
    self.${id} = ${id} = gr_scma.grc.ofdma_codebook(${rival}, ${qam})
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
  What each of J users may send: M codewords, each with a value for every one of K resources. The other SCMA blocks take this variable's ID, and size their ports from it.

  Expressions can use its users, resources, size, bits_per_codeword and bits_per_block, and noise_variance(ebn0_db).

  Source: a built-in codebook, a file, a design method, or the usual rival, OFDMA, in which each user has a resource of its own.
  Name: without a channel code, start with opt-balanced. With a code and outer iterations, take opt-coded, or on an uplink opt-coded-uplink. With a code and no feedback, take opt-coded-one-pass. opt-awgn and the opt-med codebooks do badly in fading.
  File or name: .json, .mat, .npy, .npz, .cb, MATLAB text or CSV. A relative path starts at the flowgraph's folder. To switch between codebooks of one shape while the flowgraph runs, enter the ID of a QT GUI Chooser of strings, which may be files or built-in names.
  Variable in the file, Axis order: leave these empty unless the error message asks for them.
  Same bit rate as: the SCMA codebook whose bits on a resource OFDMA is to match, with Gray-labelled QAM.
  QAM: without a code, the bit rate decides it. With a code, choose one, and add an SCMA OFDMA Code. 16-QAM is most often the best. `scma ber --baseline ofdma` tries all three on your link, and names the best.
  Method: a search runs when the flowgraph starts, and shows its progress. The result is cached in ~/.cache/gr-scma/designs, so the next start is instant. Until then the editor has random points of the right shape.
  Graph: which users share which resources: resources x users, such as 4x6 or peg-6x9, or a matrix such as 1 1 0; 0 1 1.
  M: the number of each user's codewords.
  Seed: the same one gives the same codebook.
  Save to: a codebook file to write at each start.

  The methods and their options:

  optimize: Moves all the points at once, for the best codebook on a channel or a coded link.
      objective: the least Eb/N0 on `awgn`, `rayleigh-downlink` or `rayleigh-uplink`, or `balanced` between the first two; the least on a `coded` link; or `med`, the largest minimum distance, which does badly in fading.
      equal_powers: give all users the same power.
      least_mpd: the least product distance to keep, at mean codeword energy 1, with every two codewords of a user differing on all its resources.
      start: a codebook to improve on. It sets the graph and M.
      seconds: the time limit in seconds. With `restarts` or `steps`, the other takes its share of this.
      ber: the bit error rate at which Eb/N0 is to be least.
      channel: the coded link's channel, or several with commas, to serve them all.
      antennas: the coded link's receive antennas, or several numbers with commas.
      code: the coded link's code, `ldpc` or `turbo`.
      ldpc_graph: `nr` for 5G's code, a matrix's file, or by default `matched`, which is designed in turn with the codebook.
      rate: the code's information bits over its transmitted bits.
      frame_bits: information bits in a word of the code.
      outer_iterations: rounds of detecting and decoding, of which 1 is no feedback. The default is the code's own.
      restarts: make this many descents, whatever the time. The origin records how many were made.
      steps: make this many steps on the detector's errors or the coded link, whatever the time.
      workers: how many processes. The default is one a core. With `restarts` it decides the result.

  downlink: Rotates one set of codewords for each user, so that the worst user is best off. https://doi.org/10.1109/ACCESS.2022.3207898
      constellation: the mother's points on each resource: `qam` on a grid, or `apsk` on rings.
      mother: start from this instead: a complex (N, M) matrix for N resources, or the first user of a codebook.
      algorithm: the paper's 2 gives each user the whole mother; its 3 gives all users of a resource the same row of it.
      joint: choose the rotations on the graph (the paper's problem 20). Otherwise choose them first, and assign them afterwards (its problem 15).
      epsilon: the least distance between the sums on a resource, at mean codeword energy 1. With `joint` the default is half of what is possible. Without, it is 0, and points then coincide: the paper's Codebooks 2 and 3 keep about 0.2.
      restarts: how many searches, each from a new mother.

  stokes: Makes a codebook for two polarizations, by rotating a solid's corners for each user. https://doi.org/10.1109/ACCESS.2022.3207898
      epsilon: the least distance between the sums on a resource, at mean codeword energy 1. The default is half of what is possible.
      restarts: how many searches, each from a new order of the points.

  dcsc: Gives the users of each resource points that add up to one large, even grid (QAM). https://doi.org/10.3390/electronics10172112
      split: how to divide the grid. `printed` follows the paper's Table 2 where that applies. `best` keeps each user's own codewords farthest apart.

  s-dcsc: Simplifies `dcsc` by dropping each resource's weakest user, for much faster detection. https://doi.org/10.3390/electronics10172112
      split: how to divide the grid. `printed` follows the paper's Table 2 where that applies. `best` keeps each user's own codewords farthest apart.

  power-imbalanced: Gives users different powers and phases, to keep their sums far apart. https://arxiv.org/abs/2010.03329
      kappa: the least product distance, at mean codeword energy 1. The default is 60% of the largest possible: 0.54 for M = 4.
      signature: a (K, J) matrix that replaces the graph. Entries with the same number i > 0 share a power and a phase, and 0 leaves a place empty. The default is the paper's for 4x6 and 5x10.
      population: the candidates in each generation.
      generations: how many in each search.
      restarts: how many independent searches.

  mutual-information: Maximises the bits that a block can carry, on a channel whose gains you know. https://doi.org/10.1155/2018/8910907
      snr_db: the signal-to-noise ratio in dB: the mean energy sent on a resource over N0.
      gains: the channel's complex gains: (J, K) for an uplink, (K,) for a downlink, or `dong` for a built-in set for 4x6. The default is 1 everywhere.
      powers: each user's power limit, (J,), linear. Only their ratios count, and the default is equal.
      iterations: how many passes over the users.
      restarts: how many searches, each from a random start.
      samples: the random blocks behind each step.

  gaussian-power: Deals a user's bits out to its resources, at the powers that would suit Gaussian signals. https://doi.org/10.1155/2018/8910907
      snr_db: the signal-to-noise ratio in dB: the mean energy sent on a resource over N0.
      gains: the channel's complex gains: (J, K) for an uplink, (K,) for a downlink, or `dong` for a built-in set for 4x6. The default is 1 everywhere.
      powers: each user's power limit, (J,), linear. Only their ratios count, and the default is equal.

  random: Draws random codewords, at equal powers for all users. https://doi.org/10.1155/2018/8910907

  block-code: Takes codewords from a Reed-Solomon code, with few points on a resource for fast detection. https://doi.org/10.1109/ACCESS.2023.3242697
      q: a user's points on a resource, a prime power. The default is the least with q^2 > M.
      b: the code's dimension: it has q^b words. The default is the least with q^b >= M.
      projections: where the q points lie: `qam` on a grid, or `apsk` on rings.
      labels: how bits are assigned: in `gray` order, or by `switching` pairs while that helps.
      snr_db: the signal-to-noise ratio in dB at which the M least confusable words are picked.

  muo: Pairs the points of a line or a grid across resources, and turns them for each user. https://doi.org/10.3390/electronics10172112
      generations: how long the evolutionary search for the turns runs.

  lds: Repeats one QAM symbol on each of a user's resources (low-density spreading).

  t-qam: Rotates a cubic lattice, so that its points on a resource are distinct and evenly spaced.

  l-qam: Takes the points of a cubic lattice, which has the fewest points on a resource.

  c-qam: Sends a point of a ring on one resource at a time, and zero on the others.

  ase: Finds the least average symbol energy for a given distance between codewords.

  star-qam: Puts points on rings, at equal powers and the ratio with the largest product distance.

  golden-angle: Deals a sunflower's spiral of points, and its negative, out to the resources.

  rotation-interleaving: Rotates a line of points on each resource, swapping inner and outer ones on every other.

file_format: 1
