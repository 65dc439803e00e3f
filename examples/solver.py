"""The plainest FMCW solver: the strongest beat of each ramp. It is here to be scored, as docs/testing.md shows."""
import sys

import numpy as np

LIGHT_MPS, CARRIER_HZ, BANDWIDTH_HZ, RAMP_S = 299_792_458, 24.125e9, 240e6, 0.008
PADDING = 16

print("t_s,range_m,velocity_mps")
for index, triangle in enumerate(np.load(sys.argv[1])):
    ramps = triangle.reshape(2, -1)
    samples = ramps.shape[1]
    ramps = (ramps - ramps.mean(axis=1, keepdims=True)) * np.hanning(samples)
    frequencies_hz = np.fft.fftfreq(PADDING * samples, RAMP_S / samples)
    up_hz, down_hz = frequencies_hz[abs(np.fft.fft(ramps, PADDING * samples)).argmax(axis=1)]
    range_m = LIGHT_MPS * RAMP_S * (up_hz - down_hz) / (4 * BANDWIDTH_HZ)
    velocity_mps = LIGHT_MPS * (up_hz + down_hz) / (4 * CARRIER_HZ)
    print(f"{(2 * index + 1) * RAMP_S:.3f},{range_m:.4f},{velocity_mps:.4f}")
