package matpower

import (
	"slices"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/mfile"
)

// Columns of the tables, counting from zero.
const (
	busID, busType, busPD, busQD, busGS, busBS = 0, 1, 2, 3, 4, 5
	busVM, busVA, busBaseKV, busVMax, busVMin  = 7, 8, 9, 11, 12

	genBus, genPG, genQG, genQMax, genQMin, genVG = 0, 1, 2, 3, 4, 5
	genStatus, genPMax, genPMin                   = 7, 8, 9
	genPC1, genPC2, genAPF                        = 10, 11, 20
	genRampAGC, genRamp10, genRamp30              = 16, 17, 18

	brFrom, brTo, brR, brX, brB, brRateA           = 0, 1, 2, 3, 4, 5
	brTap, brShift, brStatus, brAngMin, brAngMax   = 8, 9, 10, 11, 12
	costModel, costStartup, costShutdown, costSize = 0, 1, 2, 3
)

// Bus types and cost models.
const (
	pqBus, pvBus, referenceBus, isolatedBus = 1, 2, 3, 4
	piecewiseModel, polynomialModel         = 1, 2
)

// library holds MATPOWER's names for the columns. Files bind them by position,
// and the positions of the outputs are not those of the columns.
var library = func() mfile.Library {
	functions := map[string][]mfile.Constant{
		"idx_bus": slices.Concat(
			numbered(1, "PQ PV REF NONE"),
			numbered(1, "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN"),
		),
		"idx_brch": slices.Concat(
			numbered(1, "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS"),
			numbered(14, "PF QF PT QT MU_SF MU_ST"),
			numbered(12, "ANGMIN ANGMAX"),
			numbered(20, "MU_ANGMIN MU_ANGMAX"),
		),
		"idx_gen": slices.Concat(
			numbered(1, "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN"),
			numbered(22, "MU_PMAX MU_PMIN MU_QMAX MU_QMIN"),
			numbered(11, "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF"),
		),
		"idx_cost": slices.Concat(
			numbered(1, "PW_LINEAR POLYNOMIAL"),
			numbered(1, "MODEL STARTUP SHUTDOWN NCOST COST"),
		),
	}
	var all []mfile.Constant
	for _, outputs := range functions {
		all = append(all, outputs...)
	}
	return mfile.Library{Functions: functions, Scripts: map[string][]mfile.Constant{"define_constants": all}}
}()

func numbered(first int, names string) []mfile.Constant {
	var constants []mfile.Constant
	for i, name := range strings.Fields(names) {
		constants = append(constants, mfile.Constant{Name: name, Value: float64(first + i)})
	}
	return constants
}
