package describe

import (
	"math"
	"math/cmplx"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
)

// use is what a line carries at its worse end, in MVA: as power, and as current at 1 pu.
type use struct{ power, current float64 }

// loading takes a rating of power, which may be +Inf, and one of current, which may be zero.
func loading(powerMVA, currentMVA float64, steps []use) (l result.Loading) {
	switch {
	case currentMVA > 0:
		l.CurrentLimitMVA = &currentMVA
	case math.IsInf(powerMVA, 1):
		return l
	}
	l.LoadingPct = series(steps, func(u use) float64 {
		return 100 * max(share(u.power, powerMVA), share(u.current, currentMVA))
	})
	return l
}

// share returns part/whole, and zero of nothing.
func share(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}

func lineLoading(net *grid.Transmission, l int, steps []grid.TransmissionState) result.Loading {
	line := net.Lines[l]
	if !net.AC {
		return loading(line.LimitMW, 0, series(steps, func(s grid.TransmissionState) use { return use{power: math.Abs(s.FlowMW[l])} }))
	}
	return loading(line.LimitMW, line.CurrentMVA, series(steps, func(s grid.TransmissionState) use {
		near, far := s.V[line.From]/line.Tap, s.V[line.To]
		sent := complex(s.FlowMW[l], s.FlowMvar[l])
		lost := complex(line.R*s.CurrentSquared[l], line.SeriesX*s.CurrentSquared[l]-line.B/2*(near*near+far*far))
		atFrom, atTo := cmplx.Abs(sent), cmplx.Abs(sent-lost*complex(net.BaseMVA, 0))
		return use{max(atFrom, atTo), max(share(atFrom, s.V[line.From]), share(atTo, far))}
	}))
}

// branchLoading leaves the charging out of the power, as (6)-(7) do, but not out of the current.
func branchLoading(f *grid.Feeder, l int, steps []grid.FeederState) result.Loading {
	br := f.Branches[l]
	charging := func(v float64) complex128 { return complex(0, f.BaseMVA*br.B/2*v*v) }
	return loading(br.LimitMVA, br.CurrentMVA, series(steps, func(s grid.FeederState) use {
		from, to := s.V[br.From], s.V[br.To]
		sent := complex(s.FlowMW[l], s.FlowMvar[l])
		received := sent - complex(br.R, br.X)*complex(f.BaseMVA*s.CurrentSquared[l], 0)
		return use{
			power:   max(cmplx.Abs(sent), cmplx.Abs(received)),
			current: max(share(cmplx.Abs(sent-charging(s.Ratio[l]*from)), from), share(cmplx.Abs(received+charging(to)), to)),
		}
	}))
}
