"""Every layout that holds the invented measurement, with the format that must read it."""

from functools import partial

from tests.io.meters.layouts import (
    apps,
    bruel_kjaer,
    cirrus,
    convergence,
    larson_davis,
    low_cost,
    noisecapture,
    norsonic,
    nti,
    nvspl,
    rion,
    svantek,
    zero_one_db,
)
from tests.io.meters.layouts.survey import comma

FAMILIES = {
    "nti": {
        "xl2 log": nti.xl2_log,
        "xl2 rta log": nti.xl2_rta_log,
        "xl2 early rta log": partial(nti.xl2_rta_log, old=True, weighted=True),
        "xl2 report": nti.xl2_report,
        "xl2 rta report": nti.xl2_rta_report,
        "xl2 appended rta report": nti.xl2_appended_rta_report,
        "xl3 log": nti.xl3_log,
    },
    "convergence": {
        "sentry": convergence.convergence,
        "sentry french": partial(convergence.convergence, separator=";", number=comma),
        "sentry quoted": partial(convergence.convergence, quote='"', name="sentry.xls"),
    },
    "larson-davis": {
        "831": larson_davis.ld831,
        "831 italian": partial(larson_davis.ld831, language="it"),
        "831 french": partial(larson_davis.ld831, language="fr"),
        "831 intervals": larson_davis.ld831_intervals,
        "831 overall": larson_davis.ld_overall,
        "lxt resaved": larson_davis.lxt_resaved,
        "821": larson_davis.ld821,
    },
    "bruel-kjaer": {"2250 text": bruel_kjaer.bk_text, "2250 workbook": bruel_kjaer.bk_workbook},
    "svantek": {
        "svan logger": svantek.svan_logger,
        "svan two rows": svantek.svan_two_rows,
        "svan summary": svantek.svan_summary,
        "svan log": svantek.svan_log,
        "sv307": svantek.sv307,
        "sv200": svantek.sv200,
    },
    "nor145": {"nor145": norsonic.nor145},
    "nor140": {"nor140": norsonic.nor140, "nor140 overview": norsonic.nor140_overview},
    "cirrus": {
        "cirrus": cirrus.cirrus,
        "cirrus european": partial(cirrus.cirrus, european=True),
        "cirrus overall": cirrus.cirrus_summary,
    },
    "nvspl": {"nvspl": nvspl.nvspl, "nvspl recorder": partial(nvspl.nvspl, recorder=True)},
    "rion": {
        "rion table": rion.rion_table,
        "rion blocks": rion.rion_blocks,
        "rion samples": rion.rion_samples,
        "rion end samples": partial(rion.rion_samples, first=1),
    },
    "01db": {
        "duo": zero_one_db.duo,
        "dbtrait french": zero_one_db.dbtrait_french,
        "fusion": zero_one_db.fusion,
    },
    "decibel-x": {
        "decibel x": apps.decibel_x,
        "decibel x through excel": apps.decibel_x_through_excel,
        "decibel 10th": apps.decibel_10th,
    },
    "openoise": {"openoise 2018": apps.openoise_2018, "openoise": apps.openoise},
    "noisecapture": {
        "noisecapture": noisecapture.export,
        "noisecapture before 1.3": partial(noisecapture.track, weighted=True),
    },
    "low-cost": {
        "text logger": low_cost.text_logger,
        "named logger": partial(low_cost.text_logger, titles=low_cost.MODEL_TITLES),
        "sd card": low_cost.sd_card,
        "sd card by channel": partial(
            low_cost.sd_card, header=("Position", "Date", "Time", "Ch1_Value", "Ch1_unit")
        ),
    },
}
WRITERS = {name: write for family in FAMILIES.values() for name, write in family.items()}
FORMAT_OF = {name: format_ for format_, family in FAMILIES.items() for name in family}
