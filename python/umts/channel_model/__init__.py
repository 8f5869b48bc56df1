"""What happens between the antennas: multipath fading, a frequency offset and noise."""
