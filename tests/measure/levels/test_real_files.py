from pytest import approx


def test_a_real_day_of_one_second_levels(run, corpus):
    log = corpus / "convergence/noisemonitor_laeq1s.csv"
    result = run("levels", log, "--day-start", "00:00", "--json").json
    found = result["overall"] | result["days"][0]
    expected = {"LAeq": 49.74, "L10": 52.19, "L90": 42.89, "Lday": 50.65, "Lnight": 47.60}
    assert {key: found[key] for key in expected} == approx(expected, abs=0.011)


def test_eleven_real_days_of_one_minute_levels(run, corpus):
    result = run("levels", corpus / "convergence/noisemonitor_laeq1m.csv", "--json").json
    assert result["overall"]["LAeq"] == approx(50.76, abs=0.011)


def test_the_meter_s_summary_gives_the_maxima_that_it_did_not_log(corpus, run):
    files = sorted((corpus / "larson-davis").glob("821*"))
    overall = run("levels", *files, "--json").json["overall"]
    assert (overall["LAFmax"], overall["LASmax"], overall["Lmax"]) == (63.0, 57.4, 63.0)
    cut = run("levels", *files, "--exclude", "2024-11-20 16:00/16:00:30/x", "--json").json
    assert cut["overall"]["LAFmax"] is None
