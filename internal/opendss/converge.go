package opendss

import (
	"fmt"
	"math"
	"math/cmplx"
)

// The least limits on the iterations of a power flow and on the rounds of the
// controls. The engine's defaults are too few for large feeders.
const (
	iterations    = 300
	controlRounds = 100
)

// The engine's numbers for two of its control modes.
const controlsOff, controlsStatic = -1, 0

// tolerances are the changes of voltage, in per unit, at which a power flow stops.
// The first is far below the engine's default, the last, because differences are
// taken. But rounding alone moves the voltages of some circuits by more, as behind
// a switch on an ungrounded delta, and then the next is tried.
var tolerances = []float64{1e-8, 1e-6, 1e-5, 1e-4}

// flows solves the circuit that the engine holds.
type flows struct {
	first int // the tolerance to start from
}

// solveBase solves the base state, and then holds the controls.
func (f *flows) solveBase(load float64) (restless bool, err error) {
	options := fmt.Sprintf("set loadmodel=powerflow loadmult=%g maxiterations=%d maxcontroliter=%d",
		load*c.loadMult(), max(c.maxIterations(), iterations), max(c.maxControlIterations(), controlRounds))
	if c.controlMode() != controlsOff {
		options += " controlmode=static"
	}
	if err := execute(options); err != nil {
		return false, err
	}
	err = execute("solve")
	if loosest := tolerances[len(tolerances)-1]; err == nil && c.converged() == 0 {
		// The controls act only on a power flow that has converged.
		c.setTolerance(max(loosest, c.tolerance()))
		err = execute("solve")
	}
	restless = is(err, outOfRounds)
	if err != nil && !restless {
		return false, err
	}
	if err := execute("set controlmode=off"); err != nil {
		return false, err
	}
	return restless, f.solve()
}

func (f *flows) solve() error {
	for i := f.first; i < len(tolerances); i++ {
		before := complex(0, 0)
		if i > f.first {
			before = sourceMVA()
		}
		c.setTolerance(tolerances[i])
		if err := execute("solve"); err != nil {
			return err
		}
		// The engine takes voltages that are not numbers for converged.
		after := sourceMVA()
		if !finite(voltages()) || cmplx.IsNaN(after) {
			break
		}
		// Rounding leaves the power as it is. An iteration that is going nowhere
		// does not, though it may pass a loose test of the voltages by chance.
		if i > f.first && cmplx.Abs(after-before) > 1e-3*math.Max(cmplx.Abs(after), 0.01) {
			break
		}
		if c.converged() != 0 {
			f.first = min(i, 1) // which spares later flows the iterations, and is still tight
			return nil
		}
	}
	c.setInitialised(0) // or the next would start from here
	return ErrDiverged
}

// sourceMVA returns the power that the sources give.
func sourceMVA() complex128 {
	kVA := numbers(c.sourcePower, c.freeFloats)
	return complex(-kVA[0]/1e3, -kVA[1]/1e3)
}

// phasesPerPhase is 3 under CktModel=Positive, where one phase stands for three. The
// engine then takes the powers of one phase, and reports those of all.
func phasesPerPhase() float64 {
	const positiveSequence = 1
	if c.circuitModel() == positiveSequence {
		return 3
	}
	return 1
}
