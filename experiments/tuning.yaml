# yaml-language-server: $schema=schema.json
name: tuning
description: A grid for each method that has parameters, on the library's tuning instances alone. Each grid holds the method's default.
instances: tuning
methods:
  - slr: {m: [10, 15], r: [0.02, 0.05], c: [1e-4, 1e-2], exact_every: [3, 5]}
  - subgradient: {step: [2, 4, 7, 10, 14, 18, 24, 32], decay: [0.5, 1]}
  - atc: {rho: [0.25, 1, 4, 16], growth: [1.05, 1.2], inner: [1, 4]}
  - hgd: {weight: [0.5, 1], decay: [0, 0.5, 1]}
  - bids: {points: [4, 8, 12, 16, 24, 32]}
  - slr-level: {step: [2, 4, 8], zeta: [0.5, 0.7]}
  - admm: {rho: [2.5, 10, 40], exact_every: [5, 10]}
  - bundle: {reach: [1.25, 5, 20], accept: [0.1, 0.3]}
  - dantzig-wolfe: {box: [0.1, 0.3, 1], tolerance: [1e-4, 1e-3]}
  - benders: {spread: [0, 0.03, 0.1, 0.3], lossless: [true, false]}
stop: {gap: 1e-6, iterations: 400}
recovery: own
reports: [tuning]
