"""Frame after frame, against the command."""

import halfwin
import numpy as np
import pytest


@pytest.mark.parametrize("temporal", ["still", "moving"])
@pytest.mark.parametrize("noise", [None, 6])
def test_the_commands_bits(command, noisy, temporal, noise):
    frames = np.array([noisy((50, 70, 3)) for _ in range(4)])
    flags = f"--raw rgb24 --size 70x50 --temporal {temporal} --noise {noise or 'auto'}"
    expected = command(f"denoise - - {flags}", frames.tobytes())[0]
    video = halfwin.Video(temporal, noise)
    for _ in range(2):
        assert b"".join(video.denoise(frame).tobytes() for frame in frames) == expected
        assert 5 < video.noise < 7
        video.reset()
    assert halfwin.denoise(frames, noise, stack=True, temporal=temporal).tobytes() == expected

    apart = halfwin.denoise(frames, noise, stack=True, channels_apart=True, temporal=temporal)
    assert apart.tobytes() == command(f"denoise - - {flags} --channels-apart", frames.tobytes())[0]


def test_another_shape_starts_afresh_and_a_frame_may_be_its_own_output(noisy):
    video = halfwin.Video(noise=6)
    for shape, is_fresh in [
        ((40, 40), True),
        ((40, 40), False),
        ((30, 40), True),
        ((30, 50), True),
    ]:
        frame = noisy(shape)
        alone = halfwin.denoise(frame, 6)
        assert video.denoise(frame, out=frame) is frame
        assert (frame == alone).all() == is_fresh


def test_it_is_refused_where_there_are_no_frames_before(noisy):
    with pytest.raises(ValueError, match="stack=True"):
        halfwin.denoise(noisy((8, 8)), temporal="still")
    with pytest.raises(ValueError, match="use Video"):
        halfwin.Stream.denoise(5, temporal="still").push([1, 2, 3])
    with pytest.raises(ValueError, match="off, still, moving"):
        halfwin.Video("fast")


def test_specks_and_stripes_give_the_commands_bits(command, noisy):
    columns = np.random.default_rng(1).integers(0, 30, 70, np.uint8)
    frames = np.array([noisy((50, 70), sigma=2) + columns for _ in range(3)])
    frames[:, 10, 20] = 255
    flags = "--raw gray --size 70x50 --specks --stripes both"
    expected = command(f"denoise - - {flags}", frames.tobytes())[0]
    video = halfwin.Video("off", specks=True, stripes="both")
    assert b"".join(video.denoise(frame).tobytes() for frame in frames) == expected
    assert video.specks_mended == 1
    assert halfwin.denoise(frames[0], specks=True, stripes="both").tobytes() == expected[: 70 * 50]

    stream, spreads = halfwin.Stream.denoise(0, stripes="columns"), []
    for frame in frames:
        lines = [line for line in map(stream.push, frame) if line is not None] + stream.flush()
        spreads.append(np.std(lines[30:]))
    assert spreads[0] > 8 and max(spreads[1:]) < 4
