"""MATPOWER's names for the columns of a case's tables, counted from 0.

``case.bus[:, PD]`` is every bus's real load. The columns of DC lines begin with ``DC_``.
"""

# Bus types
PQ = 1
PV = 2
REF = 3
NONE = 4  # isolated

# Cost models
PW_LINEAR = 1
POLYNOMIAL = 2

# case.bus
BUS_I = 0  # bus number
BUS_TYPE = 1
PD = 2  # MW
QD = 3  # MVAr
GS = 4  # MW drawn at 1 p.u.
BS = 5  # MVAr injected at 1 p.u.
BUS_AREA = 6
VM = 7  # p.u.
VA = 8  # degrees
BASE_KV = 9
ZONE = 10
VMAX = 11  # p.u.
VMIN = 12  # p.u.
LAM_P = 13  # $/MWh; the results begin here
LAM_Q = 14
MU_VMAX = 15
MU_VMIN = 16

# case.gen
GEN_BUS = 0  # bus number
PG = 1  # MW
QG = 2  # MVAr
QMAX = 3
QMIN = 4
VG = 5  # p.u.
MBASE = 6  # MVA
GEN_STATUS = 7  # in service if positive
PMAX = 8
PMIN = 9
PC1 = 10  # the capability curve, up to QC2MAX
PC2 = 11
QC1MIN = 12
QC1MAX = 13
QC2MIN = 14
QC2MAX = 15
RAMP_AGC = 16
RAMP_10 = 17
RAMP_30 = 18
RAMP_Q = 19
APF = 20
MU_PMAX = 21  # the results begin here
MU_PMIN = 22
MU_QMAX = 23
MU_QMIN = 24

# case.branch
F_BUS = 0  # bus number
T_BUS = 1  # bus number
BR_R = 2  # p.u.
BR_X = 3  # p.u.
BR_B = 4  # p.u.
RATE_A = 5  # MVA; 0 is no limit
RATE_B = 6
RATE_C = 7
TAP = 8  # 0 stands for 1
SHIFT = 9  # degrees
BR_STATUS = 10  # 0 is out of service
ANGMIN = 11  # degrees
ANGMAX = 12  # degrees
PF = 13  # MW; the results begin here
QF = 14
PT = 15
QT = 16
MU_SF = 17
MU_ST = 18
MU_ANGMIN = 19
MU_ANGMAX = 20

# case.gencost and case.dclinecost
MODEL = 0
STARTUP = 1
SHUTDOWN = 2
NCOST = 3  # number of coefficients or points
COST = 4  # first of the coefficients (highest power first) or of the pairs (MW, $/h)

# case.dcline
DC_F_BUS = 0
DC_T_BUS = 1
DC_BR_STATUS = 2
DC_PF = 3
DC_PT = 4
DC_QF = 5
DC_QT = 6
DC_VF = 7
DC_VT = 8
DC_PMIN = 9
DC_PMAX = 10
DC_QMINF = 11
DC_QMAXF = 12
DC_QMINT = 13
DC_QMAXT = 14
DC_LOSS0 = 15  # MW
DC_LOSS1 = 16  # MW lost per MW sent
DC_MU_PMIN = 17  # the results begin here
DC_MU_PMAX = 18
DC_MU_QMINF = 19
DC_MU_QMAXF = 20
DC_MU_QMINT = 21
DC_MU_QMAXT = 22
