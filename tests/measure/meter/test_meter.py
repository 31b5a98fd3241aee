import numpy as np
import pytest
import xarray as xr
from pytest import approx

from railnoise.core.binning import leq
from railnoise.core.errors import InputError
from railnoise.measure.levels.descriptors import overall_levels
from railnoise.measure.meter import levels, sound_levels
from scripts.conformance.check import RATE, noise, sine


def test_an_array_with_its_own_rate_needs_no_other():
    class Signal(np.ndarray):
        fs = 44_100

    history = sound_levels(sine(1000, 2, 44_100).view(Signal))
    assert history.LAeq.values == approx([94, 94], abs=0.01)
    assert history.LZpeak.values == approx([97.01, 97.01], abs=0.03)


@pytest.mark.parametrize(
    ("arguments", "keys", "cause"),
    [
        ((np.ones(99),), {}, "rate is missing"),
        ((np.ones(99), 4000), {}, "4000 Hz"),
        ((np.ones((2, 99)), RATE), {}, "not one channel"),
        (([], RATE), {}, "not one channel"),
        ((np.ones(99), RATE), {"step": 0.001}, "step"),
        ((np.ones(99), RATE), {"step": float("nan")}, "step"),
    ],
)
def test_what_cannot_be_metered_is_refused(arguments, keys, cause):
    with pytest.raises(InputError, match=cause):
        sound_levels(*arguments, **keys)


@pytest.mark.parametrize("rate", [11_025, 48_000])
def test_the_block_size_changes_nothing(monkeypatch, rate):
    pressure = noise(8, rate) * np.linspace(1, 0.01, 8 * rate)
    whole = sound_levels(pressure, rate, step=0.05)
    monkeypatch.setattr(levels, "_BLOCK", 777)
    xr.testing.assert_equal(sound_levels(pressure, rate, step=0.05), whole)


@pytest.mark.parametrize("step", [0.01, 0.125, 1, 60])
@pytest.mark.parametrize("rate", [22_050, 48_000])
def test_the_step_changes_no_overall_level(step, rate):
    pressure = np.r_[sine(1000, 1, rate, 60), sine(1000, 1.5, rate, 80)]
    history = sound_levels(pressure, rate, step=step)
    assert history.duration.values.sum() == approx(2.5)
    assert leq(history) == approx(10 * np.log10((1e6 + 1.5e8) / 2.5), abs=0.01)
    assert history.LASmax.max() == approx(10 * np.log10(1e8 - 99e6 * np.exp(-1.5)), abs=0.01)


@pytest.mark.parametrize("count", [1, 2, 100, 2400, 4800, 4801, 9999, 48_001])
def test_the_shortest_signals_give_one_row(count):
    history = sound_levels(noise(2)[:count], RATE)
    assert history.duration.values == approx([count / RATE], abs=1e-9)
    assert count < 100 or history.LZeq.item() == approx(94, abs=1)


def test_percentiles_come_from_fast_samples_and_not_from_rows():
    second = np.r_[sine(1000, 0.3, level=80), sine(1000, 0.7, level=70)]
    overall = overall_levels(sound_levels(np.tile(second, 10), RATE))
    # Every 1 s LAeq is 75.7 dB, while Fast nears 80 and 70 dB.
    top = 1e8 - 9e7 * np.exp(-0.3 / 0.125)
    assert overall.levels["L5"] == approx(10 * np.log10(top), abs=0.05)
    assert overall.levels["L95"] == approx(
        10 * np.log10(1e7 + (top - 1e7) * np.exp(-5.6)), abs=0.05
    )


@pytest.mark.parametrize(("rate", "top"), [(8000, 3150), (44_100, 16_000), (192_000, 20_000)])
def test_no_band_reaches_past_half_the_rate(rate, top):
    assert sound_levels(noise(0.2, rate), rate).band.values[[0, -1]].tolist() == [12.5, top]


@pytest.mark.parametrize("seed", range(4))
def test_starting_amid_an_idling_engine_adds_nothing_to_quiet_bands(seed):
    tones = ((15.3, 85), (31.1, 80), (47.9, 72), (63.7, 70))
    engine = sum(sine(hertz, 5, level=level, phase=seed * hertz) for hertz, level in tones)
    pressure = engine + noise(5, level=20, seed=seed)
    running = sound_levels(pressure, RATE).isel(time=4)
    started = sound_levels(pressure[4 * RATE :], RATE).isel(time=0)
    assert started.LZeq_band.values[7:] == approx(running.LZeq_band.values[7:], abs=3)
    for name in ("LAeq", "LApeak", "LAFmax", "LAFmin", "LAImax", "LASmin"):
        assert started[name].item() == approx(running[name].item(), abs=0.6), name


def test_a_bang_in_the_first_second_does_not_raise_the_start():
    pressure = noise(2, level=50)
    pressure[RATE // 2 : RATE // 2 + 960] += sine(4000, 0.02, level=100)
    history = sound_levels(pressure, RATE, step=0.1)
    assert history.LAImax.values[:4] == approx(history.LAeq.values[0], abs=0.7)
    assert history.LAImax.max() == approx(100 + 1.0 - 3.6, abs=0.1)


def test_digital_silence_is_no_sound_and_no_minimum():
    history = sound_levels(np.r_[sine(1000, 2), np.zeros(6 * RATE), sine(1000, 2)], RATE)
    assert np.isneginf(history.LAeq.values[2:8]).all()
    assert leq(history) == approx(94 + 10 * np.log10(0.4), abs=0.01)
    assert np.nanmin(history.LAFmin.values) == approx(94, abs=0.02)


def test_silence_leaves_no_subnormal_numbers_to_slow_the_filters():
    from railnoise.measure.meter.chain import Chain

    chain = Chain(8000, True, np.zeros(8000, np.float32), 0)
    click = np.r_[1, np.zeros(799_999)].astype(np.float32)
    chain.run(click, np.arange(0, 800_001, 800))
    sizes = np.abs(chain._states)
    assert sizes[sizes > 0].min() > 1e-150


def test_samples_that_are_not_numbers_spoil_only_their_row():
    pressure = sine(1000, 4)
    pressure[[60_000, 60_001, 60_002]] = np.nan, np.inf, 1e30
    history = sound_levels(pressure, RATE)
    assert history.LAeq.values == approx([94, np.nan, 94, 94], abs=0.01, nan_ok=True)
    assert not history.overload.any()


@pytest.mark.parametrize("faulty", [1, 240])
def test_faulty_first_samples_are_not_taken_for_a_loud_past(faulty):
    horn = sum(sine(hertz, 2, phase=hertz) for hertz in (311.1, 370.3, 466.2)) + noise(2, level=10)
    horn[:faulty] = 0
    history = sound_levels(horn, RATE)
    assert history.LAFmax.values[0] == approx(history.LAFmax.values[1], abs=0.5)


@pytest.mark.parametrize("fade", [0.005, 0.02, 0.07])
def test_a_recording_that_fades_in_starts_without_a_click(fade):
    pressure = sine(21.3, 1, phase=1.0) + sine(33.1, 1, level=85) + noise(1, level=0)
    pressure *= np.minimum(1, np.arange(RATE) / (fade * RATE))
    after_silence = sound_levels(np.r_[np.zeros(RATE), pressure], RATE)
    assert sound_levels(pressure, RATE).LApeak.item() < after_silence.LApeak.values[1] + 2


@pytest.mark.parametrize("step", [0.1, 1])
def test_digital_silence_is_left_out_of_percentiles(step):
    pressure = np.r_[sine(1000, 6, level=60), np.zeros(8 * RATE), sine(1000, 6, level=70)]
    overall = overall_levels(sound_levels(pressure, RATE, step=step))
    assert (overall.levels["L10"], overall.levels["L90"]) == approx((70, 60), abs=0.02)


def test_a_steady_tone_of_a_few_cycles_reads_alike_on_every_detector():
    history = sound_levels(sine(1000, 0.02), RATE)
    for name in ("LAFmax", "LASmax", "LAImax"):
        assert history[name].item() == approx(94, abs=0.1), name
