import pytest

from optdesign.physics.handbook import intake_pipe_dn, receiver_rules_m3


@pytest.mark.parametrize(
    ("l_s", "size"),
    [(1, 65), (25, 65), (26, 80), (105, 100), (200, 125), (400, 150), (401, 200), (1600, 300)],
)
def test_intake_pipe(l_s, size):
    assert intake_pipe_dn(l_s / 1e3) == size


def test_a_larger_compressor_never_gets_a_smaller_intake():
    sizes = [intake_pipe_dn(l_s / 1e3) for l_s in range(1, 20_000, 7)]
    assert sizes == sorted(sizes)


def test_rules_of_thumb_for_500_cfm_and_100_hp_at_100_psig():
    gallons = [m3 * 264.172 for m3 in receiver_rules_m3(0.235974, 74_570, 689_476, 101_325).values()]
    assert gallons == pytest.approx([623.4, 1246.8, 479.2, 394.0, 500, 400], abs=0.1)
