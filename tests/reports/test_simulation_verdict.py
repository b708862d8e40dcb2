from optdesign.evaluation.simulation import simulate
from optdesign.reports.simulation import simulation_document
from optdesign.study.demand import Consumer
from tests.evaluation.simulation.plants import station, unit


def tripped(flow_m3_s, units=2, **keys):
    return simulation_document(simulate(*station([unit()] * units, flow_m3_s, 8, **keys), trip=True))


def test_hours_without_pressure_do_not_read_as_a_pass():
    # 30 s at 0.0999 m³/s takes 2.997 m³, or 0.375 bar, which 0.0001 m³/s puts back in 29,970 s.
    # The user is short while more than 0.8 m³ is missing: 22 s on the way down, and 21,970 s on the way up.
    document = tripped(0.0999, need_pag=6.9e5)
    assert '"user" by 0.27 bar for 6.11 h' in document.verdict and "at cut-in after 8.33 h" in document.verdict
    assert "passes" not in document.verdict and document.tone == "warn"


def test_a_clean_trip_gives_its_recovery_time():
    verdict = tripped(0.08).verdict
    assert "passes the trip" in verdict and "after 150 s. Every consumer keeps its pressure." in verdict


def test_a_failed_trip_gives_its_dips_too():
    verdict = tripped(0.08, units=1).verdict
    assert "never recovers" in verdict and '"user" by 6 bar permanently' in verdict


def test_a_tool_that_ran_at_its_mean_qualifies_the_verdict():
    tool = Consumer(name="cabinet", flow_m3_s=0.4, pressure_pag=6e5, load_factor=0.15)
    simulation = simulate(*station([unit()] * 2, 0.06, 8, consumers=(tool,)))
    document = simulation_document(simulation)
    assert "At mean flows, every" in document.verdict and document.tone == "warn"
    assert '"cabinet" was run at its mean of 3.6 m³/min, but draws 24 m³/min' in document.verdict
    assert simulation.to_dict()["consumers"][0]["at_mean_flow"]
