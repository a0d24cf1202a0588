import pytest

import inpnet

MODEL = """\
[JUNCTIONS]
;ID  Elev  Demand  Pattern
 A   10    5       Day   ;the mill
 B   20    3             ;the school
 C   14    2
[RESERVOIRS]
 R   30
[TANKS]
 T   50  3  0  6  12  0
[PIPES]
 P1  A  B  1000  200  120  4  Open  ;laid 1962
 ; the old main
 P2  B  C  500   150  110  0  Open
 P3  A  C  700   150  100  0  CV
 P4  C  T  300   200  120  0  Open
[PUMPS]
 U   R  A  HEAD Duty
[DEMANDS]
 B   3  Day  ;homes
 B   1       ;shops
[STATUS]
 P2  Open  ;checked
[PATTERNS]
;daily use
 Day  0.5  1.5  1
[CURVES]
 Duty  20  35
[CONTROLS]
 LINK P2 CLOSED AT TIME 1  ;repair
 LINK U CLOSED IF NODE T ABOVE 5.5
[RULES]
RULE low
IF TANK T LEVEL BELOW 1  ;nearly empty
THEN PUMP U STATUS IS OPEN
AND PIPE P2 STATUS IS OPEN
[QUALITY]
 A   0    ;a default
 B   0.4
[SOURCES]
 A   CONCEN  1  Day
[TIMES]
 Duration  3:00
[REPORT]
 Nodes  A  T  ;of interest
 Links  P2
[OPTIONS]
 Units    LPS
 Quality  Trace T
[COORDINATES]
 C   100  200  ;surveyed
 A   0    0
 B   100  100  ;estimated
 R   -10  0
 T   100  300
[VERTICES]
 P1  50   0
 P1  100  0  ;corner
[LABELS]
 5  5  "Tower"  T
[END]
"""


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "model.inp").write_text(MODEL)
    return path


@pytest.fixture
def network(path):
    return inpnet.read(path)
