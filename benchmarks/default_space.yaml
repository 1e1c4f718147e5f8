# The part of the full space in which `--config default` is tuned.
framework: annealing
initializer: [unsplit_RI, unsplit_SPT, unsplit_VSPT, unsplit_NEH]
decoder: [arrival, mirrored, from_bottleneck]
improver: soft_paths
annealing.high_price: [0.03, 1]
move.*change: 0
move.cut: [2, 4, 8, 16]
move.merge: [2, 4, 8, 16]
move.shift: [2, 4, 8, 16]
soft_paths.partners: 2
