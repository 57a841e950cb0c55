package cases

import (
	"path/filepath"
	"testing"
)

func feederWithTable(t *testing.T, file, text string) string {
	t.Helper()
	dir := copied(t, release1+"/feeder")
	writeText(t, filepath.Join(dir, file), text)
	return dir
}

func TestOwnLoadShape(t *testing.T) {
	dir := feederWithTable(t, "load_shape.csv", "hour,percent_of_peak\n1,50\n2,80\n3,60\n")
	c := build(t, "feeder", dir, "pv", "none", "periods", 2, "profile", list{0.9, 1})
	same(t, "loads", [][]float64{c.Load, c.FeederLoad(c.DSOs[0].Feeder)}, [][]float64{{0.9, 1}, {0.5, 0.8}})
	c = build(t, "feeder", dir, "pv", "none")
	same(t, "a single period", c.FeederLoad(c.DSOs[0].Feeder), []float64{1})
	_, err := with(t, "feeder", dir, "pv", "none", "periods", 4).Build()
	wantError(t, err, "load_shape.csv has 3 hours, and the case needs 4")
}

func TestBadSetpoints(t *testing.T) {
	s := check(t, feederWithTable(t, "setpoints.csv", "id,p_mw\nabsent,1\n"))
	wantMessage(t, s.Warnings, `setpoints.csv:2: the feeder has no unit "absent"`)
	s = check(t, feederWithTable(t, "setpoints.csv", "id,p_mw,v_pu\na,1,\na,2,\nb,Inf,\nc,1,20\n"))
	for _, want := range []string{"already has a set-point on line 2", "must be finite", "must be in per unit"} {
		wantMessage(t, s.Problems, want)
	}
}
